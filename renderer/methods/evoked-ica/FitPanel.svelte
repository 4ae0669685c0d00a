<script lang="ts">
  import type { EvokedIcaDetails, Subband } from "../../../common/model/details/evoked-ica.ts";
  import LineChart, { type Line } from "../../plots/LineChart.svelte";
  import Eigenvalues from "../napca/Eigenvalues.svelte";
  import type { FitPanelProps } from "../panels.ts";

  const { decomposition }: FitPanelProps = $props();

  const { fittedOn, subbands } = $derived(decomposition.details as EvokedIcaDetails);
  const TITLES = { agreement: "Error against the most alike", information: "Mutual information (bits)" };

  const lineOf = (name: string, bands: Subband[]): Line => ({
    name,
    x: bands.map(({ low, high }) => (low + high) / 2),
    y: bands.map(({ score }) => score ?? NaN),
    hasPoints: true,
  });
</script>

<section class="card stack">
  <h2>What was separated</h2>
  <p>{fittedOn} Its result applies to the whole trials.</p>
  {#if subbands}
    <LineChart
      label="Choice of the band"
      height={200}
      lines={[lineOf("Chosen", [subbands.bands[subbands.chosen]]), lineOf("All bands", subbands.bands)]}
      x={{ title: "Middle of the band (Hz)", min: 0, max: subbands.bands.at(-1)!.high }}
      y={{ title: TITLES[subbands.chosenBy] }}
    />
    <p class="muted small">The lowest value wins. A band without any response can win too.</p>
  {/if}
</section>
{#if decomposition.evokedSpectrum}<Eigenvalues spectrum={decomposition.evokedSpectrum} />{/if}
