<script lang="ts">
  import type { TrialImage, TrialImages } from "../../../common/model/details/complex-infomax.ts";
  import Heatmap, { type HeatAxis } from "../../plots/Heatmap.svelte";
  import LineChart, { type Line } from "../../plots/LineChart.svelte";
  import { short } from "../../../common/text/format.ts";

  const { trials, images, frequencies }: { trials: TrialImages; images: TrialImage[]; frequencies: number[] } =
    $props();

  const LIMIT_DB = 10;

  let image = $derived(images[0]);
  const { reactionTimes, trialCount, trialsPerRow } = $derived(trials);
  const times = $derived(trials.times.map((seconds) => 1000 * seconds));
  const isSorted = $derived(reactionTimes.some((time) => time !== null));
  const axes = $derived({
    x: { title: "Time (ms)", span: [times[0], times.at(-1)!] } satisfies HeatAxis,
    y: {
      title: isSorted ? "Trials by reaction time" : "Trials",
      span: [(1 + trialsPerRow) / 2, trialCount - (trialsPerRow - 1) / 2],
    } satisfies HeatAxis,
    overlay: reactionTimes.map((time) => time && 1000 * time),
    height: 170,
  });

  const nameOf = ({ band }: TrialImage): string => `${short(frequencies[band], 3)} Hz`;
  const rowsOf = (values: Float32Array): Float32Array[] =>
    reactionTimes.map((_, row) => values.subarray(row * times.length, (row + 1) * times.length));
  const linesOf = (key: "meanPower" | "coherence"): Line[] =>
    images.map((each) => ({ x: times, y: each[key], name: nameOf(each) }));
</script>

<section class="stack">
  <h3>Power and phase in trials</h3>
  <div class="row">
    {#each images as each (each.band)}
      <button class="plain" aria-pressed={each === image} onclick={() => (image = each)}>{nameOf(each)}</button>
    {/each}
  </div>
  <p class="muted small">
    Power against its mean, then phase against the stimulus{trialsPerRow > 1
      ? `, smoothed over ${trialsPerRow} trials`
      : ""}.
    {#if isSorted}The line is the response.{/if}
  </p>
  <Heatmap
    label="Power of each trial"
    rows={rowsOf(image.power)}
    {...axes}
    scale="signed"
    range={[-LIMIT_DB, LIMIT_DB]}
    unit="dB"
  />
  <Heatmap
    label="Phase of each trial"
    rows={rowsOf(image.phase.map((radians) => (180 * radians) / Math.PI))}
    {...axes}
    scale="phase"
    range={[-180, 180]}
    unit="degrees"
  />
  <LineChart
    label="Mean power"
    height={180}
    lines={linesOf("meanPower")}
    x={{ title: "Time (ms)" }}
    y={{ title: "Mean power (dB)" }}
  />
  <LineChart
    label="Inter-trial coherence"
    height={180}
    lines={linesOf("coherence")}
    x={{ title: "Time (ms)" }}
    y={{ title: "Inter-trial coherence", min: 0, max: 1 }}
  />
</section>
