<script lang="ts">
  import type { Component, Decomposition } from "../../../common/model/decomposition.ts";
  import { columnOf } from "../../../common/math/matrix.ts";
  import type { ScalpLayout } from "../../../common/plot/scalp-layout.ts";
  import Tick from "../../controls/Tick.svelte";
  import ScalpMap from "../../plots/ScalpMap.svelte";
  import Sparkline from "../../plots/Sparkline.svelte";
  import { entryFor } from "../../../common/model/review.ts";
  import { app } from "../../state/app.svelte.ts";
  import { LABEL_NAMES, percent } from "../../../common/text/format.ts";
  import { byWhom, decide, verdictOf } from "./decisions.ts";
  import { spectrumCurve } from "../../../common/plot/spectrum-curve.ts";

  interface Props {
    decomposition: Decomposition;
    component: Component;
    layouts: ScalpLayout[];
    /** Whether the panels show it. */
    isShown: boolean;
    isSelected: boolean;
    onchoose: (event: MouseEvent) => void;
  }
  const { decomposition, component, layouts, isShown, isSelected, onchoose }: Props = $props();

  const HIGHEST_HZ = 60;
  const { id, excerpt, variance } = $derived(component);
  const given = $derived(entryFor(app.pipeline.review.labels, id));
  const label = $derived(given?.label ?? component.label);
  const note = $derived(entryFor(app.pipeline.review.notes, id));
  const { rejected, isDecided, text } = $derived(verdictOf(component));
  const most = $derived(Math.max(...Object.values(variance)));
  const share = $derived(percent(most));
  // Cards compare best on one sensor type, but the map of a type that hardly sees the source is noise.
  const layout = $derived(layouts.find(({ type }) => (variance[type] ?? 0) >= most / 10) ?? layouts.at(0));
  const title = $derived(
    [
      `${LABEL_NAMES[label]}, ${given ? `labelled${byWhom(given)}` : "suggested"}`,
      `Explains ${share}`,
      text,
      note?.text ?? "",
    ]
      .join("\n")
      .trim(),
  );
  const map = $derived(columnOf(decomposition.mixing, id - 1));
  const decibels = $derived(spectrumCurve(decomposition, component, 1, HIGHEST_HZ).y);
</script>

<li
  class:rejected
  class:isDecided
  class:isSelected
  {@attach (card) => void (isShown && card.scrollIntoView({ block: "nearest" }))}
>
  <span class="row head small">
    <b>{id}</b>
    <span class="grow clip label {label}" class:given>
      {LABEL_NAMES[label].replace(" noise", "")}
    </span>
    {#if note}<span>✎</span>{/if}
    <span class="muted">{share}</span>
  </span>
  <button class="face" aria-label="Component {id}" aria-current={isShown} {title} onclick={onchoose}>
    <span class="row plots">
      {#if layout}<ScalpMap {layout} values={map} size={68} />{/if}
      <span class="curves grow">
        <Sparkline label="Spectrum" values={decibels} /><Sparkline label="Time course" values={excerpt} />
      </span>
    </span>
  </button>
  <Tick name="Reject component {id}" help={text} checked={rejected} onchange={(on) => decide([id], on)} />
</li>

<style>
  li {
    position: relative;
    border: 1px solid var(--line);
    border-radius: 7px;
    background: var(--panel);
    scroll-margin: 6px;
    user-select: none;
  }
  .rejected {
    border-color: var(--reject);
    border-style: dashed;
    background: color-mix(in srgb, var(--reject) 10%, var(--panel));
  }
  .isDecided:not(.rejected) {
    border-color: var(--event);
  }
  .isDecided {
    border-style: solid;
  }
  .rejected b {
    text-decoration: line-through;
  }
  .isSelected {
    outline: 2px solid var(--accent);
    outline-offset: 1px;
  }
  button.face {
    display: block;
    width: 100%;
    padding: 0 6px 4px;
    border: 0;
    background: none;
    font-weight: 400;
    text-align: left;
  }
  /* The whole card is the button. */
  .face::after {
    position: absolute;
    inset: 0;
    content: "";
  }
  .head {
    gap: 6px;
    padding: 3px 24px 0 6px;
  }
  .label {
    color: var(--reject);
    font-style: italic;
  }
  .brain,
  .other {
    color: var(--muted);
  }
  .given {
    font-style: normal;
    font-weight: 700;
  }
  .plots {
    gap: 4px;
  }
  .curves {
    display: grid;
    grid-template-rows: 34px 28px;
    gap: 4px;
  }
  li > :global(input) {
    position: absolute;
    top: 2px;
    right: 2px;
    accent-color: var(--reject);
  }
</style>
