<script lang="ts">
  import type { Decomposition } from "../../common/model/decomposition.ts";
  import type { SourceRequest, SourceTrials } from "../../common/model/evoked.ts";
  import { counted } from "../../common/text/format.ts";
  import { mean } from "../../common/math/statistics.ts";
  import Heatmap from "../plots/Heatmap.svelte";
  import LineChart from "../plots/LineChart.svelte";
  import { palette, seriesColour } from "../state/theme.svelte.ts";
  import { colourLimit, inMilliseconds, modelLine } from "./plotting.ts";

  interface Props extends Pick<SourceRequest, "condition" | "order"> {
    decomposition: Decomposition;
    source: SourceTrials;
  }
  const { decomposition, source, condition, order }: Props = $props();

  const TITLES = { time: "Trials in time", latency: "Trials by latency", reactionTime: "Trials by reaction time" };

  const times = $derived(inMilliseconds(source.times));
  const limit = $derived(colourLimit(source.images.before));
  const amplitudes = $derived(
    source.estimates.model?.amplitudes.filter((_, j) => condition === null || source.trials[j].condition === condition),
  );
  const model = $derived(amplitudes && modelLine(decomposition, source.component, mean(amplitudes)));
  const lines = $derived([
    { name: "Before", x: times, y: source.averages.before, colour: palette().muted, width: 1 },
    { name: "After", x: times, y: source.averages.after, colour: seriesColour(0) },
    ...(model ? [{ ...model, name: "Model", colour: seriesColour(1), width: 1 }] : []),
  ]);
</script>

<div class="plots">
  <figure>
    <figcaption>Average of component {source.component}</figcaption>
    <LineChart label="Waveform" {lines} x={{ title: "Time (ms)" }} y={{ title: "Source (SD)" }} />
  </figure>
  {#each ["before", "after"] as const as when (when)}
    <figure>
      <figcaption>Trials {when} alignment</figcaption>
      <Heatmap
        label="Trials {when} alignment"
        rows={source.images[when]}
        scale="signed"
        range={[-limit, limit]}
        unit="SD"
        x={{ title: "Time (ms)", span: [times[0], times.at(-1)!] }}
        y={{ title: TITLES[order], span: [1, source.shownCount] }}
      />
    </figure>
  {/each}
</div>
<p class="muted small">
  {counted(source.shownCount, "trial")}{source.leftOutCount ? `; ${source.leftOutCount} without latencies` : ""}. Noise
  gets aligned too, so a sharper average alone does not prove a response.
</p>
