<script lang="ts">
  import type { Decomposition } from "../../../common/model/decomposition.ts";
  import type { Caution } from "../../../common/model/review.ts";
  import { scalpLayouts } from "../../../common/plot/scalp-layout.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import OverlapNotice from "../../evoked/OverlapNotice.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { cleanedKey, trialsKey } from "../../state/data.svelte.ts";
  import { handleKeys } from "../../state/keys.ts";
  import { query } from "../../state/query.svelte.ts";
  import Template from "../../study/Template.svelte";
  import FitWarnings from "../separate/FitWarnings.svelte";
  import Card from "./Card.svelte";
  import Cautions from "./Cautions.svelte";
  import { decide } from "./decisions.ts";
  import Detail from "./Detail.svelte";
  import Effects from "./Effects.svelte";
  import LabelPicker from "./LabelPicker.svelte";
  import NoteEditor from "./NoteEditor.svelte";
  import { arrangeComponents, type Order, type Subset } from "./ordering.ts";
  import ReviewToolbar from "./ReviewToolbar.svelte";
  import Rules from "./Rules.svelte";
  import { Selection } from "./selection.svelte.ts";
  import SignOff from "./SignOff.svelte";
  import Verdict from "./Verdict.svelte";

  interface Props {
    recording: RecordingView;
    decomposition: Decomposition;
    /** The view below the cards, which stays from one decomposition to the next. */
    tab: string | undefined;
    oncompare: () => void;
  }
  let { recording, decomposition, tab = $bindable(), oncompare }: Props = $props();

  let order = $state<Order>("id");
  let subset = $state<Subset>("all");
  let band = $state([8, 13]);
  let dialog = $state<"label" | "note" | "rules" | "signOff" | "template">();

  const layouts = $derived(scalpLayouts(recording.channels, decomposition.channels));
  const shown = $derived(arrangeComponents(decomposition, app.pipeline.review, subset, order, band));
  const selection = new Selection(() => shown.map(({ id }) => id));
  const selected = $derived(decomposition.components[app.view.component - 1] ?? decomposition.components[0]);
  const ids = $derived(selection.ids);
  const name = $derived(ids.length > 1 ? `${ids.length} components` : `component ${selected.id}`);
  const cautions = query(
    () => [cleanedKey(), trialsKey()],
    () => call("review.cautions"),
  );

  $effect.pre(() => void (app.view.component = selected.id));

  function show({ kind, components, onset }: Caution): void {
    selection.choose(components[0]);
    tab = { alpha: "Spectra", evoked: "Averages", transient: "Traces" }[kind];
    if (onset !== undefined) app.view.start = Math.max(0, onset - app.view.seconds / 3);
  }

  function onkeydown(event: KeyboardEvent): void {
    handleKeys(event, {
      ArrowLeft: () => selection.move(-1, event.shiftKey),
      ArrowRight: () => selection.move(1, event.shiftKey),
      a: () => selection.chooseAll(),
      Escape: () => selection.choose(selected.id),
      r: () => decide(ids, true),
      k: () => decide(ids, false),
      Backspace: () => decide(ids, null),
      l: () => (dialog = "label"),
      n: () => (dialog = "note"),
      f: () => app.workspace!.recordings.length > 1 && (dialog = "template"),
      u: () => app.step("undo"),
    });
  }

  const onclose = (): unknown => (dialog = undefined);
</script>

<svelte:window {onkeydown} />

<div class="work">
  <FitWarnings {decomposition} />
  <OverlapNotice {decomposition} />
  <ReviewToolbar
    {recording}
    {decomposition}
    bind:subset={() => subset, (value) => ((subset = value), selection.reset())}
    bind:order
    bind:band
    onopen={(wanted) => (wanted === "compare" ? oncompare() : (dialog = wanted))}
  />
  <ul class="cards" aria-label="Components">
    {#each shown as component (component.id)}
      <Card
        {decomposition}
        {component}
        {layouts}
        isShown={component === selected}
        isSelected={ids.includes(component.id)}
        onchoose={(event) => selection.choose(component.id, event)}
      />
    {:else}
      <li class="muted">There are none of this kind.</li>
    {/each}
  </ul>
  <Cautions cautions={cautions.value ?? []} onshow={show} />
  <Effects {recording} {decomposition} component={selected} bind:wanted={tab} />
</div>
<aside class="side" aria-label="Selected component">
  <Verdict component={selected} {ids} onopen={(wanted) => (dialog = wanted)} />
  <Detail {recording} {decomposition} component={selected} {layouts} />
  {#if app.workspace!.recordings.length > 1}
    <button onclick={() => (dialog = "template")}>Find its like in the other recordings…</button>
  {/if}
</aside>

{#if dialog === "label"}
  <LabelPicker {ids} {name} {onclose} />
{:else if dialog === "note"}
  <NoteEditor {ids} {name} {onclose} />
{:else if dialog === "template"}
  <Template {recording} {decomposition} id={selected.id} {onclose} />
{:else if dialog === "rules"}
  <Rules {decomposition} {onclose} />
{:else if dialog === "signOff"}
  <SignOff {decomposition} {cautions} {onclose} />
{/if}

<style>
  .cards {
    display: grid;
    flex: none;
    grid-template-columns: repeat(auto-fill, minmax(150px, 1fr));
    gap: 6px;
    align-content: start;
    max-height: 34%;
    padding: 6px;
    overflow-y: auto;
    border-bottom: 1px solid var(--line);
  }
</style>
