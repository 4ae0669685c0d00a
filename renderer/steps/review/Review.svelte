<script lang="ts">
  import type { RecordingView } from "../../../common/api/views.ts";
  import { app } from "../../state/app.svelte.ts";
  import { currentDecomposition, data } from "../../state/data.svelte.ts";
  import { job } from "../../state/job.svelte.ts";
  import Compare from "./compare/Compare.svelte";
  import Components from "./Components.svelte";

  const { recording }: { recording: RecordingView } = $props();

  let isComparing = $state(false);
  let tab = $state<string>();

  const decomposition = $derived(currentDecomposition());
</script>

<div class="step">
  {#if decomposition}
    {#key decomposition.fingerprint}
      {#if isComparing}
        <Compare {recording} {decomposition} onclose={() => (isComparing = false)} />
      {:else}
        <Components {recording} {decomposition} bind:tab oncompare={() => (isComparing = true)} />
      {/if}
    {/key}
  {:else if app.current.decompositionId === null}
    <div class="empty">
      <h2>Nothing to review yet</h2>
      <p>
        {job.status?.running && job.status.kind === "decompose"
          ? "The components will appear here when the fit has ended."
          : `Decompose the recording with ${app.method(app.pipeline.separate.method)?.name}, or choose another method under Separate.`}
      </p>
      <button class="primary" disabled={job.isRunning} onclick={() => job.decompose()}>Decompose</button>
    </div>
  {:else}
    <p class="empty">{data.decomposition.error ?? "Loading…"}</p>
  {/if}
</div>
