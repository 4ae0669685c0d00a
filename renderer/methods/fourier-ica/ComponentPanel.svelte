<script lang="ts">
  import type { FourierIcaDetails } from "../../../common/model/details/fourier-ica.ts";
  import { columnOf } from "../../../common/math/matrix.ts";
  import LineChart from "../../plots/LineChart.svelte";
  import { scalpLayouts } from "../../../common/plot/scalp-layout.ts";
  import { short } from "../../../common/text/format.ts";
  import ComplexMaps from "../ComplexMaps.svelte";
  import type { ComponentPanelProps } from "../panels.ts";

  const { recording, decomposition, component }: ComponentPanelProps = $props();

  const details = $derived(decomposition.details as FourierIcaDetails);
  const k = $derived(component.id - 1);
  const spectrum = $derived(details.spectra[k]);
  const peakHz = $derived(details.frequenciesHz[spectrum.indexOf(Math.max(...spectrum))]);
  const layouts = $derived(scalpLayouts(recording.channels, decomposition.channels));
  const { mixing, mixingImag } = $derived(decomposition);
</script>

<section class="stack">
  <h3>Within the band</h3>
  <LineChart
    label="Envelope of component {component.id}"
    height={110}
    lines={[{ x: details.seconds, y: details.envelopes[k], width: 1 }]}
    x={{ title: "Time (s)", min: 0 }}
    y={{ title: "Envelope (RMS)", min: 0 }}
  />
  <LineChart
    label="Spectrum of component {component.id} within the band"
    height={110}
    lines={[{ x: details.frequenciesHz, y: spectrum.map((share) => 100 * share) }]}
    x={{ title: "Frequency (Hz)" }}
    y={{ title: "Power (%)", min: 0 }}
  />
  <p class="muted small">
    Strongest at {short(peakHz, 3)} Hz. Its {details.measure} is {short(details.objective[k], 3)}; Gaussian noise has
    {short(details.gaussianObjective, 3)}.
  </p>
</section>

{#if layouts.length}
  <section class="stack">
    <h3>Magnitude and phase</h3>
    <ComplexMaps {layouts} real={columnOf(mixing, k)} imag={mixingImag && columnOf(mixingImag, k)} hz={peakHz} />
  </section>
{/if}
