<script lang="ts">
  import { displayUnit } from "../../common/model/units.ts";
  import type { ChannelSpectra, RecordingView } from "../../common/api/views.ts";
  import { badChannelNames } from "../state/data.svelte.ts";
  import { TYPE_NAMES } from "../../common/text/format.ts";
  import { palette } from "../state/theme.svelte.ts";
  import LineChart, { type Line } from "./LineChart.svelte";

  const { recording, spectra }: { recording: RecordingView; spectra: ChannelSpectra } = $props();

  const groups = $derived([
    ...Map.groupBy(
      spectra.channels.map((index, k) => ({ ...recording.channels[index], power: spectra.power[k] })),
      ({ type }) => type,
    ),
  ]);

  function linesOf(channels: (typeof groups)[number][1]): Line[] {
    const bad = badChannelNames();
    const x = spectra.power[0].map((_, bin) => bin * spectra.binHz).subarray(1);
    // Many faint lines show where they crowd; a few would only be hard to see.
    const usual =
      channels.length > 32 ? { colour: `${palette().accent}70`, width: 0.8 } : { colour: palette().accent, width: 1 };
    return channels.map(({ name, unit, power }) => ({
      x,
      y: power.subarray(1).map((value) => 10 * Math.log10(value * displayUnit(unit).factor ** 2)),
      ...(bad.includes(name)
        ? { colour: palette().reject, width: 1.2, name: bad.length <= 8 ? `${name} (bad)` : undefined }
        : usual),
    }));
  }
</script>

{#each groups as [type, channels] (type)}
  <div class="grow">
    <LineChart
      label="Spectra, {TYPE_NAMES[type]}"
      lines={linesOf(channels)}
      x={{ title: "Frequency (Hz)", min: 0 }}
      y={{ title: `${TYPE_NAMES[type]} (dB re 1 (${displayUnit(channels[0].unit).unit})²/Hz)` }}
    />
  </div>
{:else}
  <p class="muted">There are no EEG or MEG channels.</p>
{/each}
