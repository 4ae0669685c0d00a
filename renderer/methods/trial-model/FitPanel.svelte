<script lang="ts">
  import type { StartKind, TrialModelDetails } from "../../../common/model/details/trial-model.ts";
  import { short } from "../../../common/text/format.ts";
  import Eigenvalues from "../napca/Eigenvalues.svelte";
  import type { FitPanelProps } from "../panels.ts";
  import LeftOutTrials from "./LeftOutTrials.svelte";

  const { decomposition }: FitPanelProps = $props();

  const START_NAMES: Record<StartKind, string> = { ica: "ICA", "innovation-ica": "Innovation ICA", random: "Random" };

  const details = $derived(decomposition.details as TrialModelDetails);
  const { explainedShare, coreConsistency, degeneratePairs, starts, bestStart, truncation } = $derived(details);
</script>

<section class="card stack">
  <h2>Trial model</h2>
  <dl class="facts">
    <dt>Explains</dt>
    <dd>{(100 * explainedShare).toFixed(1)}% of the trials' power in the evoked subspace, noise included</dd>
    {#if coreConsistency !== undefined}
      <dt>Core consistency</dt>
      <dd>
        {short(coreConsistency)}%
        <span class="muted">(near 100 where the model suits the trials, below 50 where not)</span>
      </dd>
    {/if}
    {#if truncation}
      <dt>Order</dt>
      <dd>
        {truncation.isTooLarge ? "Too low for these shifts" : "High enough"}: exact shifts would change the latencies by
        {short(1000 * truncation.latencyChangeSeconds, 2)} ms
      </dd>
    {/if}
    {#if degeneratePairs.length}
      <dt>Degenerate</dt>
      <dd>Components {degeneratePairs.map((pair) => pair.join(" and ")).join("; ")} largely cancel each other</dd>
    {/if}
  </dl>
  <table>
    <thead><tr><th>Start</th><th>Explains</th><th>Iterations</th><th>Outcome</th></tr></thead>
    <tbody>
      {#each starts as { kind, explainedShare, iterations, converged }, index (index)}
        <tr class:kept={index === bestStart}>
          <td>{START_NAMES[kind]}</td>
          <td>{(100 * explainedShare).toFixed(3)}%</td>
          <td>{iterations}</td>
          <td>{converged ? "settled" : "stopped"}{index === bestStart ? ", kept" : ""}</td>
        </tr>
      {/each}
    </tbody>
  </table>
  <p class="muted small">
    {#if details.hasShifts}Each start runs briefly, and the best is then refined.{/if} If no other start explains as much
    as the one that was kept, try more starts.
  </p>
</section>
<LeftOutTrials model={decomposition.trialModel!} limit={details.residualLimit} />
<Eigenvalues spectrum={details.subspace} />

<style>
  .kept {
    font-weight: 600;
  }
</style>
