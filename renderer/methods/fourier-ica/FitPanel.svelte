<script lang="ts">
  import type { FourierIcaDetails } from "../../../common/model/details/fourier-ica.ts";
  import Heatmap from "../../plots/Heatmap.svelte";
  import LineChart from "../../plots/LineChart.svelte";
  import { counted } from "../../../common/text/format.ts";
  import { palette } from "../../state/theme.svelte.ts";
  import type { FitPanelProps } from "../panels.ts";

  const { decomposition }: FitPanelProps = $props();

  const MEASURES = {
    sparseness: {
      title: "Mean of −log(1 + |s|²)",
      meaning: "A source ranks high if its power lies in few frequencies, or comes and goes.",
    },
    kurtosis: { title: "Kurtosis", meaning: "Kurtosis ranks brief, large events highest." },
    "spectral sparseness": {
      title: "Mean of −log(1 + power)",
      meaning: "A source ranks high if its power lies in few frequencies.",
    },
  };

  const { measure, objective, gaussianObjective, dimensions, windowCount, outlierCount, frequenciesHz, spectra } =
    $derived(decomposition.details as FourierIcaDetails);
  const ids = $derived(objective.map((_, k) => k + 1));
  const percents = $derived(spectra.map((shares) => shares.map((share) => 100 * share)));
  const last = $derived(Math.max(5, ids.length + 1));
</script>

<section class="card stack">
  <h2>Ranking</h2>
  <p class="muted small">
    {ids.length < dimensions ? `The best ${ids.length} of` : ""}
    {counted(dimensions, "component")}, from {counted(windowCount, "window")}{outlierCount
      ? ` (without ${counted(outlierCount, "outlier")})`
      : ""}.
    {MEASURES[measure].meaning}
  </p>
  <LineChart
    label="The {measure} of each component"
    height={180}
    lines={[
      { x: ids, y: objective, hasPoints: true, name: "Components" },
      { x: [0, last], y: [gaussianObjective, gaussianObjective], name: "Gaussian noise", colour: palette().muted },
    ]}
    x={{ title: "Component", isWhole: true, min: 0, max: last }}
    y={{ title: MEASURES[measure].title }}
  />
</section>

<section class="card stack">
  <h2>Where each component has its power</h2>
  <Heatmap
    label="Spectra of all components"
    height={Math.min(360, 90 + 9 * ids.length)}
    rows={percents.toReversed()}
    x={{ title: "Frequency (Hz)", span: [frequenciesHz[0], frequenciesHz[frequenciesHz.length - 1]] }}
    y={{ title: "Component", span: ids.map(String).reverse() }}
    scale="size"
    range={[0, Math.max(...percents.map((row) => Math.max(...row)))]}
    unit="% of its power"
  />
</section>
