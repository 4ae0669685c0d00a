<script lang="ts">
  import type { EvokedSpectrum } from "../../../common/model/details/napca.ts";
  import { counted, short } from "../../../common/text/format.ts";
  import LineChart, { type Line } from "../../plots/LineChart.svelte";
  import { palette, seriesColour } from "../../state/theme.svelte.ts";

  const { spectrum }: { spectrum: EvokedSpectrum } = $props();

  const { eigenvalues, chanceLevel, suggestedDimension, dimension } = $derived(spectrum);
  const shown = $derived(Math.min(eigenvalues.length, Math.max(30, 2 * dimension, 2 * suggestedDimension)));

  const decibels = (ratio: number): number => 10 * Math.log10(ratio);

  function dots(name: string, colour: string, start: number, stop: number): Line[] {
    const y = eigenvalues.slice(start, stop).map(decibels);
    return y.length ? [{ name, colour, x: y.map((_, k) => start + k + 1), y, width: 0, hasPoints: true }] : [];
  }
</script>

<section class="card stack">
  <h2>Evoked subspace</h2>
  <p>
    NAPCA suggests {counted(suggestedDimension, "dimension")}, and {dimension}
    {dimension === 1 ? "was" : "were"} kept. Set Components for another number.
  </p>
  <LineChart
    label="Eigenvalues of NAPCA"
    height={200}
    lines={[
      ...dots("Kept", seriesColour(0), 0, dimension),
      ...dots("Not kept", palette().muted, dimension, shown),
      {
        name: "Noise alone",
        x: [0.5, shown + 0.5],
        y: [chanceLevel, chanceLevel].map(decibels),
        colour: seriesColour(1),
        width: 1,
      },
    ]}
    x={{ title: shown < eigenvalues.length ? `Direction (the first ${shown} of ${eigenvalues.length})` : "Direction" }}
    y={{ title: "Power after / before (dB)" }}
  />
  <p class="muted small">
    An eigenvalue is a direction's power after the stimulus over its power before. Steady noise gives up to
    {short(chanceLevel)} ({short(decibels(chanceLevel), 2)} dB).
  </p>
</section>
