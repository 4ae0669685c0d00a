<script lang="ts">
  import type { TrialModelDetails } from "../../../common/model/details/trial-model.ts";
  import { short } from "../../../common/text/format.ts";
  import { columnOf, type Matrix } from "../../../common/math/matrix.ts";
  import { extremes, standardDeviation } from "../../../common/math/statistics.ts";
  import Notices from "../../controls/Notices.svelte";
  import { inMilliseconds, modelLine } from "../../evoked/plotting.ts";
  import LineChart from "../../plots/LineChart.svelte";
  import type { ComponentPanelProps } from "../panels.ts";

  const { decomposition, component }: ComponentPanelProps = $props();

  const { hasShifts, degeneratePairs } = $derived(decomposition.details as TrialModelDetails);
  const { latencies, amplitudes } = $derived(decomposition.trialModel!);
  const partners = $derived(
    degeneratePairs.flatMap((pair) => (pair.includes(component.id) ? pair.filter((id) => id !== component.id) : [])),
  );

  const fitted = (values: Matrix): Float64Array => columnOf(values, component.id - 1).filter(Number.isFinite);

  function describe(values: Float64Array, unit: string): string {
    const [least, greatest] = extremes(values);
    return `${short(least, 2)} to ${short(greatest, 2)}${unit}, SD ${short(standardDeviation(values), 2)}${unit}`;
  }
</script>

<section class="stack">
  <h3>Waveform</h3>
  <LineChart
    label="Waveform of component {component.id}"
    height={130}
    lines={[modelLine(decomposition, component.id)!]}
    x={{ title: "Time (ms)" }}
    y={{ title: "Source (SD)" }}
  />
  <dl class="facts small">
    <dt>Latency</dt>
    <dd>{hasShifts ? describe(inMilliseconds(fitted(latencies)), " ms") : "the same in all trials"}</dd>
    <dt>Amplitude</dt>
    <dd>{describe(fitted(amplitudes), "")}</dd>
  </dl>
  <Notices lines={partners.map((id) => `It largely cancels component ${id}, so neither is likely to be a source.`)} />
</section>
