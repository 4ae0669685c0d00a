<!-- Latency or amplitude: over trials, by condition, and against reaction time. -->
<script lang="ts">
  import type { Decomposition } from "../../common/model/decomposition.ts";
  import { ESTIMATES, type SourceTrials } from "../../common/model/evoked.ts";
  import { short } from "../../common/text/format.ts";
  import { correlation, extremes, fitLine, mean, standardDeviation } from "../../common/math/statistics.ts";
  import LineChart, { type Line } from "../plots/LineChart.svelte";
  import { palette, seriesColour } from "../state/theme.svelte.ts";
  import { estimateName, inMilliseconds, signed } from "./plotting.ts";

  interface Props {
    decomposition: Decomposition;
    source: SourceTrials;
    conditions: string[];
    of: "latencies" | "amplitudes";
  }
  const { decomposition, source, conditions, of }: Props = $props();

  type Point = SourceTrials["trials"][number] & { value: number };

  const name = $derived(of === "latencies" ? "Latency" : "Amplitude");
  const title = $derived(of === "latencies" ? "Latency (ms)" : "Amplitude (relative)");
  const estimated = $derived(source.estimates[source.estimate]![of]);
  const values = $derived(of === "latencies" ? inMilliseconds(estimated) : estimated);
  const points = $derived(source.trials.map((trial, j): Point => ({ ...trial, value: values[j] })));
  const groups = $derived(
    conditions
      .map((condition, index) => ({
        condition,
        colour: seriesColour(index),
        members: points.filter((point) => point.condition === condition),
      }))
      .filter(({ members }) => members.length),
  );
  const others = $derived(ESTIMATES.filter((key) => key !== source.estimate && source.estimates[key]));

  const answered = $derived(points.filter(({ reactionTime }) => reactionTime !== null));
  const reactionTimes = $derived(inMilliseconds(answered.map(({ reactionTime }) => reactionTime!)));
  const answeredValues = $derived(answered.map(({ value }) => value));

  function scatter(xOf: (point: Point) => number | null): Line[] {
    return groups.map(({ colour, members }) => {
      const sorted = members.filter((point) => xOf(point) !== null).sort((a, b) => xOf(a)! - xOf(b)!);
      return {
        x: sorted.map((point) => xOf(point)!),
        y: sorted.map(({ value }) => value),
        colour,
        width: 0,
        hasPoints: true,
      };
    });
  }

  function trend(): Line {
    const { intercept, slope } = fitLine(reactionTimes, answeredValues);
    const x = extremes(reactionTimes);
    return { x, y: x.map((time) => intercept + slope * time), colour: palette().text, width: 1 };
  }
</script>

{#if !values.every(Number.isFinite)}
  <p class="empty">This signal is flat, or has too few trials, so nothing can be estimated from it.</p>
{:else if values.every((value) => value === values[0])}
  <p class="empty">
    {decomposition.method === "cp" ? "CP" : "This estimate"} gives all trials the same {name.toLowerCase()}. Choose
    another estimate above, or decompose with TDSFA.
  </p>
{:else}
  <div class="plots">
    <figure>
      <figcaption>Component {source.component} over trials</figcaption>
      <LineChart
        label="{name} over trials"
        lines={scatter(({ id }) => id)}
        x={{ title: "Trial", isWhole: true }}
        y={{ title }}
      />
    </figure>
    {#if answered.length > 2}<figure>
        <figcaption>
          Against reaction time: n = {answered.length}, r = {signed(correlation(reactionTimes, answeredValues))}
        </figcaption>
        <LineChart
          label="{name} against reaction time"
          lines={[...scatter(({ reactionTime }) => reactionTime && 1000 * reactionTime), trend()]}
          x={{ title: "Reaction time (ms)" }}
          y={{ title }}
        />
      </figure>{/if}
    <div class="stack small numbers">
      <table>
        <caption>{title} by condition</caption>
        <thead><tr><th>Condition</th><th>n</th><th>Mean</th><th>SD</th></tr></thead>
        <tbody>
          {#each groups as { condition, colour, members } (condition)}
            {@const own = members.map(({ value }) => value)}
            <tr>
              <td><span style:color={colour} aria-hidden="true">●</span> {condition}</td>
              <td>{own.length}</td>
              <td>{signed(mean(own))}</td>
              <td>{own.length > 1 ? short(standardDeviation(own)) : ""}</td>
            </tr>
          {/each}
        </tbody>
      </table>
      <table>
        <caption>Against the other estimates</caption>
        <thead><tr><th>From</th><th>r</th><th>SD</th></tr></thead>
        <tbody>
          {#each others as key (key)}
            {@const other = source.estimates[key]![of]}
            {@const spread = standardDeviation(other) * (of === "latencies" ? 1000 : 1)}
            <tr>
              <td>{estimateName(key, source)}</td>
              <td>{spread > 0 ? signed(correlation(estimated, other)) : "–"}</td>
              <td>{spread >= 0 ? short(spread) : "–"}</td>
            </tr>
          {/each}
        </tbody>
      </table>
    </div>
  </div>
  <p class="muted small">
    {of === "latencies"
      ? "Latencies count from their mean, and positive is later."
      : "An amplitude is the factor on the waveform in that trial."}
    {#if source.estimate !== "model"}These come from one signal alone, so overlapping responses disturb them.{/if}
    {#if answered.length <= 2}For a plot against reaction time, name the response in the Trials step.{/if}
  </p>
{/if}

<style>
  .numbers {
    flex: none;
    gap: 14px;
    width: 205px;
  }
  caption {
    font-weight: 600;
    text-align: left;
  }
  td:first-child {
    overflow-wrap: anywhere;
  }
  :is(th, td):not(:first-child) {
    text-align: right;
  }
</style>
