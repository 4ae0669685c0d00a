<script lang="ts">
  import type { Decomposition } from "../../common/model/decomposition.ts";
  import { call } from "../state/api.ts";
  import { trialsKey } from "../state/data.svelte.ts";
  import { query } from "../state/query.svelte.ts";
  import OfferTrialModel from "./OfferTrialModel.svelte";

  const { decomposition }: { decomposition: Decomposition } = $props();

  const overlap = query(
    () => (decomposition.trialModel ? undefined : trialsKey() && [trialsKey(), decomposition.fingerprint]),
    () => call("evoked.overlap"),
  );
</script>

{#if overlap.value && !overlap.isLoading}
  <div class="row small" role="status">
    <span class="grow">{overlap.value}</span>
    <OfferTrialModel />
  </div>
{/if}

<style>
  div {
    padding: 3px 10px;
    background: var(--warning);
  }
</style>
