<script lang="ts">
  import type { SmicaDetails } from "../../../common/model/details/smica.ts";
  import Heatmap from "../../plots/Heatmap.svelte";
  import LineChart from "../../plots/LineChart.svelte";
  import { palette } from "../../state/theme.svelte.ts";
  import type { FitPanelProps } from "../panels.ts";
  import { centresHz, DEPTH_DB, frequencyAxis, spectrumDb } from "../../../common/model/details/smica-plots.ts";
  import Noise from "./Noise.svelte";

  const { recording, decomposition }: FitPanelProps = $props();

  const details = $derived(decomposition.details as SmicaDetails);
  const { misfit, curve } = $derived(details);
  const ids = $derived(decomposition.components.map(({ id }) => id));
  const hz = $derived(centresHz(details));
</script>

<section class="card stack">
  <h2>Source spectra</h2>
  <p class="muted small">The model's power of each component, without the sensor noise, in dB from its peak.</p>
  <Heatmap
    label="Modelled spectra of all components"
    rows={ids.map((id) => spectrumDb(details, id))}
    x={frequencyAxis(details)}
    y={{ title: "Component", span: ids.map(String) }}
    scale="size"
    range={[-DEPTH_DB, 0]}
    unit="dB"
    height={Math.min(310, 80 + 12 * ids.length)}
  />
</section>

<Noise {recording} {decomposition} />

<div class="pair">
  <section class="card stack">
    <h2>Fit by band</h2>
    <p class="muted small">At 1 or below, only chance is left. Above, the band holds more than these sources.</p>
    <LineChart
      label="Mismatch of model and data by band"
      height={170}
      lines={[
        { x: hz, y: misfit, hasPoints: true },
        { x: hz, y: hz.map(() => 1), colour: palette().muted, width: 1 },
      ]}
      x={{ title: "Frequency (Hz)" }}
      y={{ title: "Mismatch (times chance)", min: 0 }}
    />
  </section>
  <section class="card stack">
    <h2>Number of sources</h2>
    {#if curve}
      <p class="muted small">
        Held-out data are predicted best by {curve.sourceCounts[curve.heldOut.indexOf(0)]}. Choose a number where that
        curve levels off.
      </p>
      <LineChart
        label="Likelihood by number of sources"
        height={170}
        lines={[
          { x: curve.sourceCounts, y: curve.heldOut, name: "Held out", hasPoints: true },
          { x: curve.sourceCounts, y: curve.fitted, name: "Fitted", colour: palette().muted, width: 1 },
        ]}
        x={{ title: "Sources" }}
        y={{ title: "Log-likelihood (nats)" }}
      />
    {:else}
      <p class="muted small">
        To see how many sources the data support, fill in "Numbers of sources to compare" under Advanced, and decompose
        again.
      </p>
    {/if}
  </section>
</div>

<style>
  .pair {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(320px, 1fr));
    align-items: start;
    gap: 12px;
  }
</style>
