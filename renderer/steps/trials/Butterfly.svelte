<script lang="ts">
  import { mean } from "../../../common/math/statistics.ts";
  import { countBefore } from "../../../common/model/timeline.ts";
  import { displayUnit } from "../../../common/model/units.ts";
  import type { Averages, RecordingView } from "../../../common/api/views.ts";
  import Tabs from "../../controls/Tabs.svelte";
  import LineChart from "../../plots/LineChart.svelte";
  import { scalpLayouts } from "../../../common/plot/scalp-layout.ts";
  import ScalpMap from "../../plots/ScalpMap.svelte";
  import { TYPE_NAMES } from "../../../common/text/format.ts";
  import { palette } from "../../state/theme.svelte.ts";

  const { recording, averages, condition }: { recording: RecordingView; averages: Averages; condition: string } =
    $props();

  let tab = $state("");
  let pointed = $state<number>();

  const channels = $derived(averages.channels.map((index) => recording.channels[index]));
  const types = $derived([...new Set(channels.map(({ type }) => type))]);
  const type = $derived(types.find((other) => TYPE_NAMES[other] === tab) ?? types[0]);
  const { values, count } = $derived(
    averages.conditions.find(({ name }) => name === condition) ?? averages.conditions[0],
  );
  const shown = $derived(displayUnit(channels.find((channel) => channel.type === type)?.unit ?? ""));
  const curves = $derived(
    values.filter((_, k) => channels[k].type === type).map((curve) => curve.map((value) => value * shown.factor)),
  );
  const x = $derived(averages.times.map((seconds) => 1000 * seconds));

  /** The spread over the channels: about their mean for EEG, which makes it free of the reference, and about zero for MEG. */
  const fieldPower = $derived(
    x.map((_, t) => {
      const level = type === "eeg" ? mean(curves.map((curve) => curve[t])) : 0;
      return Math.sqrt(mean(curves.map((curve) => (curve[t] - level) ** 2)));
    }),
  );
  const sample = $derived(
    pointed === undefined
      ? Math.max(0, fieldPower.indexOf(Math.max(...fieldPower)))
      : Math.min(
          x.length - 1,
          countBefore(x, (time) => time < pointed!),
        ),
  );
  const lines = $derived([
    { x, y: fieldPower, colour: palette().text, width: 2, name: "Field power" },
    ...curves.map((y) => ({ x, y, colour: `${palette().accent}80`, width: 0.8 })),
  ]);
  const layout = $derived(
    scalpLayouts(
      recording.channels,
      channels.map(({ name }) => name),
    ).find((other) => other.type === type),
  );
</script>

<div class="row grow both">
  <div class="grow">
    <LineChart
      label="Average of {condition}"
      {lines}
      x={{ title: "Time (ms)" }}
      y={{ title: `Mean of ${count} (${shown.unit})` }}
      cursor={x[sample]}
      oncursor={(time) => (pointed = time)}
    />
  </div>
  <div class="stack map">
    {#if types.length > 1}<Tabs
        tabs={types.map((other) => TYPE_NAMES[other])}
        bind:chosen={() => TYPE_NAMES[type], (name) => (tab = name)}
      />{/if}
    {#if layout}
      <b>{Math.round(x[sample])} ms</b>
      <ScalpMap {layout} values={values.map((curve) => curve[sample])} size={types.length > 1 ? 120 : 150} isDetailed />
    {:else}
      <p class="muted small">For a map, add electrode positions under Recording, Channels.</p>
    {/if}
  </div>
</div>

<style>
  .both {
    align-items: stretch;
  }
  .map {
    gap: 4px;
    align-items: center;
    justify-content: center;
    width: 170px;
  }
</style>
