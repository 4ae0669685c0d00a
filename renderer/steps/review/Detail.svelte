<script lang="ts">
  import type { Component, Decomposition } from "../../../common/model/decomposition.ts";
  import { DEFAULT_THRESHOLDS, type Label } from "../../../common/model/labels.ts";
  import { columnOf } from "../../../common/math/matrix.ts";
  import type { ChannelType } from "../../../common/model/recording.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Await from "../../controls/Await.svelte";
  import { panelsOf } from "../../methods/panels.ts";
  import DipoleViews from "../../plots/DipoleViews.svelte";
  import LineChart from "../../plots/LineChart.svelte";
  import type { ScalpLayout } from "../../../common/plot/scalp-layout.ts";
  import ScalpMap from "../../plots/ScalpMap.svelte";
  import TrialImage from "../../plots/TrialImage.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { trialsKey } from "../../state/data.svelte.ts";
  import { LABEL_NAMES, percent, typeInSentence } from "../../../common/text/format.ts";
  import { query } from "../../state/query.svelte.ts";
  import BandShares from "./BandShares.svelte";
  import { RELIABLE } from "./ordering.ts";
  import { spectrumCurve } from "../../../common/plot/spectrum-curve.ts";

  const {
    recording,
    decomposition,
    component,
    layouts,
  }: { recording: RecordingView; decomposition: Decomposition; component: Component; layouts: ScalpLayout[] } =
    $props();

  const { id, label, confidence, evidence, variance, dipole, stability } = $derived(component);
  const threshold = $derived(
    ({ ...DEFAULT_THRESHOLDS, ...app.pipeline.review.thresholds } as Partial<Record<Label, number | null>>)[label],
  );
  const isBelowThreshold = $derived(confidence < (threshold ?? 0));
  const { head } = $derived(decomposition);
  const map = $derived(columnOf(decomposition.mixing, id - 1));
  const curve = $derived(spectrumCurve(decomposition, component));
  const Panel = $derived(panelsOf(decomposition)?.component);
  const image = query(
    () => trialsKey() && [trialsKey(), decomposition.fingerprint, id],
    async () => ({
      id,
      ...(await call("view.trialImage", { of: { component: id }, condition: null, cleaned: false })),
    }),
  );
</script>

<section class="stack">
  <div class="row wrap maps">
    {#each layouts as layout (layout.type)}
      <ScalpMap {layout} values={map} size={layouts.length > 1 ? 126 : 130} isDetailed />
    {:else}
      <p class="muted small">There is no map without sensor positions. Add them under Recording, Channels.</p>
    {/each}
  </div>
  <p>
    <b>{LABEL_NAMES[label]}, confidence {confidence.toFixed(2)}</b>
    <span class="muted">{isBelowThreshold ? `(suggested; below the ${threshold} for rejection)` : "(suggested)"}</span>
  </p>
  <ul class="evidence small">
    {#each evidence as line (line)}<li>{line}</li>{/each}
    <li>
      explains {Object.entries(variance)
        .map(([type, share]) => `${percent(share)} of the ${typeInSentence(type as ChannelType)}`)
        .join(", ")}
    </li>
    {#if stability !== undefined}<li>
        stability {stability.toFixed(2)}: {stability >= RELIABLE ? "reliable" : "not reliable"}
      </li>{/if}
  </ul>
  <LineChart
    label="Spectrum of component {id}"
    height={130}
    lines={[curve]}
    x={{ title: "Frequency (Hz)", min: 0 }}
    y={{ title: "Power (dB/Hz)" }}
  />
</section>

{#if Panel}<Panel {recording} {decomposition} {component} />{/if}

{#if trialsKey()}
  <section class="stack">
    <h3>Single trials and averages</h3>
    <div class="image">
      <Await query={image}>
        {#snippet children(image)}{#if image.id === id}<TrialImage
              {image}
              scale={{ unit: "SD", factor: 1 }}
            />{/if}{/snippet}
      </Await>
    </div>
    <div class="image">
      {#if image.value?.id === id && image.value.averages}
        {@const x = image.value.times.map((seconds) => 1000 * seconds)}
        <LineChart
          label="Average of component {id}"
          lines={image.value.averages.map(({ name, values }) => ({ name, x, y: values }))}
          x={{ title: "Time (ms)" }}
          y={{ title: "Mean (SD)" }}
        />
      {/if}
    </div>
  </section>
{/if}

{#if head}
  <section class="stack">
    <h3>Equivalent dipole</h3>
    {#if "missing" in head}
      <p class="muted small">{head.missing}</p>
    {:else if dipole?.moment}
      <DipoleViews sphere={head.sphere} dipoles={dipole.pair?.dipoles ?? [dipole]} />
      <p class="small">
        {#if dipole.pair}A mirrored pair leaves {percent(dipole.pair.residualVariance)} of the map unexplained, and one dipole
          {percent(dipole.residualVariance)}.
        {:else}At ({dipole.position.map((metres) => Math.round(1000 * metres)).join(", ")}) mm; it leaves {percent(
            dipole.residualVariance,
          )} of the map unexplained.{/if}
      </p>
      <p class="muted small">{head.notes.join(" ")}</p>
    {/if}
  </section>
{/if}

{#if component.bandVariance?.length}<BandShares bands={component.bandVariance} />{/if}

<style>
  .maps {
    align-items: start;
    justify-content: center;
  }
  .evidence {
    padding-left: 16px;
    list-style: disc;
  }
  .image {
    min-height: 170px;
    height: 170px;
  }
</style>
