<script lang="ts">
  import {
    bandShares,
    KURTOSIS_EDGES,
    kurtosisHistogram,
  } from "../../../common/model/details/complex-infomax-plots.ts";
  import type { ComplexInfomaxDetails, Residuals } from "../../../common/model/details/complex-infomax.ts";
  import { toRows } from "../../../common/math/matrix.ts";
  import { extremes, median } from "../../../common/math/statistics.ts";
  import Heatmap, { type HeatAxis } from "../../plots/Heatmap.svelte";
  import LineChart, { type Line } from "../../plots/LineChart.svelte";
  import { short } from "../../../common/text/format.ts";
  import { palette, seriesColour } from "../../state/theme.svelte.ts";
  import type { FitPanelProps } from "../panels.ts";

  const { decomposition }: FitPanelProps = $props();

  const KINDS = [
    ["map", "maps"],
    ["activation", "activations"],
  ] as const;
  const ORDERS = [
    ["secondOrder", "Second order", "Mean |correlation|"],
    ["fourthOrder", "Fourth order", "Mean |correlation| of power"],
  ] as const;

  const details = $derived(decomposition.details as ComplexInfomaxDetails);
  const { frequencies, distances, members, residuals, clusterCount } = $derived(details);
  const bands: HeatAxis = $derived({ title: "Band (Hz)", span: frequencies.map((hz) => short(hz, 3)) });
  const shares = $derived(bandShares(details));
  const sets = $derived(
    [
      { name: "This fit", set: residuals.sources, colour: seriesColour(0) },
      { name: "Time-domain ICA", set: residuals.timeDomain, colour: seriesColour(1) },
      { name: "Channels", set: residuals.channels, colour: palette().muted },
    ].flatMap(({ set, ...style }) => (set ? [{ set, style }] : [])),
  );

  const byBand = (pick: (set: Residuals) => number[]): Line[] =>
    sets.map(({ set, style }) => ({ ...style, x: frequencies, y: pick(set), hasPoints: frequencies.length < 8 }));
</script>

<section class="card stack">
  <h2>Components across bands</h2>
  <p class="muted small">
    Each component's share of the power in its bands. Rejecting it leaves the blank bands alone.
    {#if clusterCount && clusterCount > members.length}
      These are the strongest {members.length} of {clusterCount} clusters. To reject a weaker one, raise “Components listed”
      and fit again.
    {/if}
  </p>
  <Heatmap
    label="Bands of all components"
    rows={shares}
    x={bands}
    y={{ title: "Component", span: members.map((_, k) => String(k + 1)) }}
    scale="size"
    range={[0, extremes(members.map(([{ share }]) => 100 * share))[1]]}
    unit="%"
    height={Math.min(310, 80 + 12 * members.length)}
  />
</section>

{#if frequencies.length > 1}
  <section class="card stack">
    <h2>Distance between bands</h2>
    <p class="muted small">
      The mean over the best pairs of sources: 0 where two bands hold the same, 1 where they share none.
    </p>
    <div class="pair">
      {#each KINDS as [kind, name] (kind)}
        <div>
          <h3>By {name}</h3>
          <Heatmap
            label="Distance by {name}"
            rows={toRows(distances[kind])}
            x={bands}
            y={bands}
            scale="size"
            range={[0, 1]}
            unit=""
            height={290}
          />
        </div>
      {/each}
    </div>
  </section>
{/if}

<section class="card stack">
  <h2>Dependence that is left</h2>
  <p class="muted small">
    Between two signals of a band. Lower is better, but a fit with more weights also leaves less by chance.
  </p>
  <div class="pair">
    {#each ORDERS as [order, name, title] (order)}
      <div>
        <h3>{name}</h3>
        <LineChart
          label="{name} dependence by band"
          height={210}
          lines={byBand((set) => set[order])}
          x={{ title: "Frequency (Hz)" }}
          y={{ title, isLog: true, max: 1 }}
        />
      </div>
    {/each}
  </div>
</section>

<section class="card stack">
  <h2>Kurtosis</h2>
  <p class="muted small">
    0 is Gaussian, and bursts lie above. The median is {short(median(residuals.sources.kurtosis.flat()), 2)} for the sources
    and {short(median(residuals.channels.kurtosis.flat()), 2)} for the channels.
  </p>
  <div class="pair">
    <LineChart
      label="Histogram of kurtosis"
      height={190}
      lines={sets.map(({ set, style }) => ({
        ...style,
        x: KURTOSIS_EDGES.map((edge) => edge + 0.1),
        y: kurtosisHistogram(set.kurtosis.flat()),
      }))}
      x={{ title: "Kurtosis (last point: 4 and above)" }}
      y={{ title: "Signals (%)", min: 0 }}
    />
    <LineChart
      label="Median kurtosis by band"
      height={190}
      lines={byBand(({ kurtosis }) => kurtosis.map(median))}
      x={{ title: "Frequency (Hz)" }}
      y={{ title: "Median kurtosis" }}
    />
  </div>
</section>

<style>
  .pair {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(320px, 1fr));
    gap: 12px;
  }
</style>
