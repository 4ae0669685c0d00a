<script lang="ts">
  import type { ChannelType } from "../../../common/model/recording.ts";
  import { mean } from "../../../common/math/statistics.ts";
  import { displayUnit, unitOfType } from "../../../common/model/units.ts";
  import type { ChannelSpectra, RecordingView } from "../../../common/api/views.ts";
  import Await from "../../controls/Await.svelte";
  import Choice from "../../controls/Choice.svelte";
  import LineChart, { type Line } from "../../plots/LineChart.svelte";
  import { call } from "../../state/api.ts";
  import { badChannelNames, cleanedKey, preparedKey } from "../../state/data.svelte.ts";
  import { query } from "../../state/query.svelte.ts";
  import { palette } from "../../state/theme.svelte.ts";

  const { recording, type, showsRemoved }: { recording: RecordingView; type: ChannelType; showsRemoved: boolean } =
    $props();

  const HIGHEST_HZ = 100;
  let picked = $state<number | null>(null);

  const before = query(
    () => preparedKey(),
    () => call("view.spectra", { stage: "prepared" }),
  );
  const changed = query(
    () => [cleanedKey(), showsRemoved],
    async () => ({
      showsRemoved,
      spectra: await call("view.spectra", { stage: showsRemoved ? "removed" : "cleaned" }),
    }),
  );
  const good = $derived(
    recording.channels.flatMap((channel, index) =>
      channel.type === type && !badChannelNames().includes(channel.name) ? [index] : [],
    ),
  );
  const channel = $derived(picked !== null && good.includes(picked) ? picked : null);
  const shown = $derived(displayUnit(unitOfType(type)!));

  function lineOf({ binHz, channels, power }: ChannelSpectra, name: string, colour: string): Line {
    const own = (channel === null ? good : [channel]).map((index) => power[channels.indexOf(index)]);
    const x = power[0].map((_, bin) => bin * binHz).subarray(1, Math.floor(HIGHEST_HZ / binHz) + 1);
    return {
      x,
      y: x.map((_, k) => 10 * Math.log10(mean(own.map((spectrum) => spectrum[k + 1])) * shown.factor ** 2)),
      name,
      colour,
    };
  }
</script>

<div class="row">
  <Choice
    label="Channel"
    help="Whose spectrum is shown"
    value={channel}
    options={[
      [null, "Mean of the good ones"],
      ...good.map((index) => [index, recording.channels[index].name] as const),
    ]}
    onchange={(index) => (picked = index)}
  />
</div>
<div class="grow" aria-busy={changed.isLoading}>
  <Await query={changed}>
    {#snippet children({ spectra, showsRemoved })}
      <LineChart
        label="Spectrum before and after"
        lines={[
          showsRemoved ? lineOf(spectra, "Removed", palette().reject) : lineOf(spectra, "After", palette().accent),
          ...(before.value ? [lineOf(before.value, "Before", palette().before)] : []),
        ]}
        x={{ title: "Frequency (Hz)", min: 0 }}
        y={{ title: `Power (dB re 1 (${shown.unit})²/Hz)` }}
      />
    {/snippet}
  </Await>
</div>
