<script lang="ts">
  import { type Decomposition, describeInformation } from "../../../common/model/decomposition.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Notices from "../../controls/Notices.svelte";
  import { panelsOf } from "../../methods/panels.ts";
  import LineChart from "../../plots/LineChart.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { counted, short } from "../../../common/text/format.ts";
  import FitWarnings from "./FitWarnings.svelte";

  const { recording, decomposition }: { recording: RecordingView; decomposition: Decomposition } = $props();

  const { components, rank, rankNote, sampleCount, converged, iterations, seconds, history, warnings, score, seed } =
    $derived(decomposition);
  const method = $derived(app.method(decomposition.method));
  const Panel = $derived(panelsOf(decomposition)?.fit);
</script>

<FitWarnings {decomposition} />
<div class="pair">
  <section class="card stack">
    <h2>{method?.name ?? "Imported"}: {counted(components.length, "component")}</h2>
    <dl class="facts">
      <dt>Rank</dt>
      <dd>{rank} ({rankNote})</dd>
      <dt>Data</dt>
      <dd>{counted(sampleCount, "sample")}</dd>
      {#if method}
        <dt>Time</dt>
        <dd>{short(seconds, 2)} s</dd>
      {/if}
      {#if iterations}
        <dt>Solver</dt>
        <dd>{converged ? "Converged" : "Not converged"} after {counted(iterations, "iteration")}</dd>
      {/if}
      {#if method?.repeats?.includes("starts")}
        <dt>Seed</dt>
        <dd>{seed}</dd>
      {/if}
      {#if decomposition.information}<dt>Mutual information</dt>
        <dd>{describeInformation(decomposition.information)}</dd>{/if}
    </dl>
    <Notices lines={warnings} />
  </section>
  {#if history.length > 1}
    <section class="card">
      <LineChart
        label="Convergence"
        height={170}
        lines={[{ x: [...history.keys()], y: history }]}
        x={{ title: "Iteration", isWhole: true }}
        y={{ title: method?.criterion ?? "Criterion", isLog: history.every((value) => value > 0) }}
      />
    </section>
  {/if}
</div>

{#if Panel}<Panel {recording} {decomposition} />{/if}

{#if score}
  <section class="card stack">
    <h2>Against the truth of this simulation</h2>
    <p>
      The maps are {short(score.meanAngleDegrees, 2)}° off on average{#if score.amariIndex !== null}; the Amari index is {short(
          score.amariIndex,
          2,
        )}{/if}.
    </p>
    <ul class="sources small">
      {#each score.sources as { name, componentId, cosine }, index (index)}
        <li class="row">
          <span class="clip grow">{name}</span><span class="muted">
            {componentId === null ? "not found" : `IC ${componentId}, cosine ${cosine?.toFixed(3)}`}
          </span>
        </li>
      {/each}
    </ul>
  </section>
{/if}

<style>
  .pair {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(320px, 1fr));
    gap: 12px;
  }
  .sources {
    columns: 300px;
    column-gap: 32px;
  }
</style>
