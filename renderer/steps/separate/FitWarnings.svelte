<!-- What must be known wherever a decomposition is used. -->
<script lang="ts">
  import type { Decomposition } from "../../../common/model/decomposition.ts";
  import { app } from "../../state/app.svelte.ts";
  import { isOutOfDate } from "../../state/data.svelte.ts";
  import { job } from "../../state/job.svelte.ts";

  const { decomposition }: { decomposition: Decomposition } = $props();

  const limit = $derived(decomposition.parameters.maxIterations);

  /** The same seed retraces the same steps, and then goes further. */
  async function goOn(): Promise<void> {
    const { method, parameters, seed } = decomposition;
    const changes = {
      method,
      seed,
      parameters: { ...parameters, maxIterations: Math.min(1e6, Math.max(1000, 4 * Number(limit))) },
    };
    if (await app.edit("Allow more iterations", ({ separate }) => Object.assign(separate, changes)))
      await job.decompose();
  }
</script>

{#if !decomposition.converged}
  <p class="row" role="status">
    <span class="grow"><b>Not converged.</b> Components may still be mixed.</span>
    {#if limit}<button disabled={job.isRunning} onclick={goOn}>Continue the fit</button>{/if}
  </p>
{/if}
{#if isOutOfDate()}
  <p class="row" role="status">
    <span class="grow"><b>Out of date.</b> The data or their preparation have changed since this fit.</span>
    <button disabled={job.isRunning} onclick={() => job.decompose()}>Decompose again</button>
  </p>
{/if}

<style>
  p {
    padding: 4px 10px;
    background: var(--warning);
  }
</style>
