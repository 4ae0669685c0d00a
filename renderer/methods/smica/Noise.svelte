<script lang="ts">
  import type { SmicaDetails } from "../../../common/model/details/smica.ts";
  import { rowOf } from "../../../common/math/matrix.ts";
  import { mean } from "../../../common/math/statistics.ts";
  import Heatmap from "../../plots/Heatmap.svelte";
  import { scalpLayouts } from "../../../common/plot/scalp-layout.ts";
  import ScalpMap from "../../plots/ScalpMap.svelte";
  import { short } from "../../../common/text/format.ts";
  import type { FitPanelProps } from "../panels.ts";
  import { frequencyAxis, sensorNoise } from "../../../common/model/details/smica-plots.ts";

  const { recording, decomposition }: FitPanelProps = $props();

  const LIMIT_DB = 20;
  const NAMED_SENSORS = 4;

  const details = $derived(decomposition.details as SmicaDetails);
  const { channels } = $derived(decomposition);
  const { noiseShare, isNoiseFromEmptyRoom } = $derived(details);
  const types = $derived(channels.map((name) => recording.channels.find((channel) => channel.name === name)?.type));
  const { densities, sizes, usual } = $derived(sensorNoise(details, types));
  const noisiest = $derived(
    channels
      .map((name, row) => ({ name, times: Math.sqrt(mean(densities[row]) / usual[row]) }))
      .sort((a, b) => b.times - a.times)
      .slice(0, NAMED_SENSORS),
  );

  let isShare = $state(false);
  const rows = $derived(
    densities.map((density, row) =>
      isShare
        ? rowOf(noiseShare, row).map((share) => 100 * share)
        : density.map((power) => 10 * Math.log10(power / usual[row])),
    ),
  );
</script>

<section class="card stack">
  <div class="row">
    <h2 class="grow">Sensor noise{isNoiseFromEmptyRoom ? ", from the empty room" : ""}</h2>
    <button class="plain" aria-pressed={!isShare} onclick={() => (isShare = false)}>Level</button>
    <button class="plain" aria-pressed={isShare} onclick={() => (isShare = true)}>Share of power</button>
  </div>
  <p class="muted small">
    {isShare
      ? "The part of each sensor's power that no source explains."
      : "0 dB is the median sensor of each type. Deep blue marks noise that the fit cannot tell from zero."}
    Noisiest, in times the median amplitude: {noisiest
      .map(({ name, times }) => `${name} (${short(times, 2)})`)
      .join(", ")}.
  </p>
  <div class="row">
    <div class="grow">
      <Heatmap
        label="Noise by sensor and band"
        {rows}
        x={frequencyAxis(details)}
        y={{ title: "Sensor", span: channels }}
        scale={isShare ? "size" : "signed"}
        range={isShare ? [0, 100] : [-LIMIT_DB, LIMIT_DB]}
        unit={isShare ? "%" : "dB"}
        height={300}
      />
    </div>
    <div class="stack">
      {#each scalpLayouts(recording.channels, channels) as layout (layout.type)}
        <ScalpMap {layout} values={sizes} scale="size" size={110} isDetailed />
      {/each}
    </div>
  </div>
</section>
