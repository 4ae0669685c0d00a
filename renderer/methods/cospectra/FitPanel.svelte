<script lang="ts">
  import { type CospectraDetails, type Dimension, signatureAlong } from "../../../common/model/details/second-order.ts";
  import { extremes } from "../../../common/math/statistics.ts";
  import Heatmap, { type HeatAxis } from "../../plots/Heatmap.svelte";
  import { counted, short } from "../../../common/text/format.ts";
  import type { FitPanelProps } from "../panels.ts";
  import {
    aboutMean,
    axesOf,
    frequencyAxis,
    signedRange,
    timeAxis,
  } from "../../../common/model/details/cospectra-plots.ts";

  const { decomposition }: FitPanelProps = $props();

  const details = $derived(decomposition.details as CospectraDetails);
  const { edgesHz, conditions, intervals, seconds, weights, powers } = $derived(details);
  const bands = $derived(edgesHz.length - 1);
  const extent = $derived(
    [
      `${counted(bands, "band")} from ${short(edgesHz[0])} to ${short(edgesHz[bands])} Hz`,
      intervals > 1 && counted(intervals, "interval"),
      conditions.length > 0 && counted(conditions.length, "condition"),
    ]
      .filter(Boolean)
      .join(" × "),
  );

  const isWeighted = $derived("weighting" in decomposition.parameters);
  const cells = $derived(seconds.map((_, cell) => weights.subarray(cell * bands, (cell + 1) * bands)));
  /** With intervals, each condition has a grid of its own. Without, each is a row of one grid. */
  const grids = $derived.by((): { name?: string; rows: Float32Array[]; y: HeatAxis }[] => {
    if (intervals === 1)
      return [{ rows: cells, y: { title: "", span: conditions.length ? conditions : ["All data"] } }];
    return Array.from({ length: cells.length / intervals }, (_, k) => ({
      name: conditions[k],
      rows: cells.slice(k * intervals, (k + 1) * intervals),
      y: timeAxis(details),
    }));
  });

  let chosen = $state<Dimension>("frequency");
  const axes = $derived(axesOf(details));
  const axis = $derived(axes.find(({ dimension }) => dimension === chosen) ?? axes[0]);
  const signatures = $derived(powers.map((_, k) => aboutMean(signatureAlong(details, k, axis.dimension))));
</script>

<section class="card stack">
  <h2>Diagonalisation set</h2>
  <p class="muted small">
    {extent}: {weights.length} cospectra.
    {isWeighted
      ? "Each is a cell here, and the greater its weight, the more it counts."
      : "Each counts by the data in it."}
  </p>
  {#if isWeighted}
    <div class="grids">
      {#each grids as { name, rows, y }, index (index)}
        <figure>
          {#if name}<figcaption class="small clip">{name}</figcaption>{/if}
          <Heatmap
            label="Weights of the cospectra{name ? ` in ${name}` : ''}"
            {rows}
            x={frequencyAxis(details)}
            {y}
            scale="size"
            range={[0, extremes(weights)[1]]}
            unit="Weight"
            height={intervals > 1 ? 170 : Math.min(240, 60 + 24 * rows.length)}
          />
        </figure>
      {/each}
    </div>
  {/if}
</section>

<section class="card stack">
  <div class="row">
    <h2 class="grow">Signatures</h2>
    {#if axes.length > 1}
      {#each axes as { dimension } (dimension)}
        <button class="plain" aria-pressed={dimension === axis.dimension} onclick={() => (chosen = dimension)}>
          By {dimension}
        </button>
      {/each}
    {/if}
  </div>
  <p class="muted small">Each component's power about its own mean. Components separate where their rows differ.</p>
  <Heatmap
    label="Signatures of all components by {axis.dimension}"
    rows={signatures}
    x={axis}
    y={{ title: "Component", span: powers.map((_, k) => String(k + 1)) }}
    scale="signed"
    range={signedRange(signatures)}
    unit="dB"
    height={Math.min(310, 80 + 12 * powers.length)}
  />
</section>

<style>
  .grids {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(280px, 1fr));
    gap: 12px;
  }
</style>
