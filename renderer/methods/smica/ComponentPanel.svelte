<script lang="ts">
  import type { SmicaDetails } from "../../../common/model/details/smica.ts";
  import Notices from "../../controls/Notices.svelte";
  import LineChart from "../../plots/LineChart.svelte";
  import { palette, seriesColour } from "../../state/theme.svelte.ts";
  import type { ComponentPanelProps } from "../panels.ts";
  import { centresHz, DEPTH_DB, spectrumDb } from "../../../common/model/details/smica-plots.ts";

  const { decomposition, component }: ComponentPanelProps = $props();

  const details = $derived(decomposition.details as SmicaDetails);
  const { id } = $derived(component);
  const twins = $derived(details.proportional.find((ids) => ids.includes(id))?.filter((other) => other !== id) ?? []);
  const x = $derived(centresHz(details));
</script>

<section class="stack">
  <h3>Spectrum without sensor noise</h3>
  <LineChart
    label="Modelled spectrum of component {id}"
    height={130}
    lines={[
      { x, y: spectrumDb(details, id), colour: seriesColour(0) },
      ...twins.map((twin) => ({ x, y: spectrumDb(details, twin), colour: palette().before, width: 1 })),
    ]}
    x={{ title: "Frequency (Hz)", min: 0 }}
    y={{ title: "dB from peak", min: -DEPTH_DB, max: 0 }}
  />
  {#if twins.length}
    <Notices
      lines={[
        `It may be mixed with ${twins.length > 1 ? "components" : "component"} ${twins.join(", ")} (grey): their spectra are nearly proportional.`,
      ]}
    />
  {/if}
</section>
