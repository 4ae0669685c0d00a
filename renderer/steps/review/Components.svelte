<script lang="ts">
  import type { Decomposition } from "../../../common/model/decomposition.ts";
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
  import CheckBar from "./CheckBar.svelte";
  import RemovalCard from "./RemovalCard.svelte";
  import RemovalDetail from "./RemovalDetail.svelte";
  import Notices from "../../controls/Notices.svelte";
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
  import type { RemovalKind, RemovalView } from "../../../common/model/removals.ts";
  import { removalsOf } from "../../../common/model/review.ts";
  import type { Warning } from "../../../common/model/warnings.ts";
  import { SHOWN_KINDS, switchRemoval, wayOf } from "./removals.ts";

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
  const outcome = query(
    () => [cleanedKey(), trialsKey(), app.pipeline.review.labels],
    () => call("review.check"),
  );
  const removals = query(cleanedKey, () => call("review.removals"));
  const switchedOn = $derived(removalsOf(decomposition, app.pipeline.review));
  /** The removal that the side panel shows in place of the component. */
  let removal = $state<RemovalKind>();
  /** The channel that a finding of the check has pointed to. */
  let pointedChannel = $state<string>();
  const viewOf = (kind: RemovalKind): RemovalView | undefined => removals.value?.find((view) => view.kind === kind);

  $effect.pre(() => void (app.view.component = selected.id));

  function choose(id: number, event?: MouseEvent): void {
    removal = pointedChannel = undefined;
    selection.choose(id, event);
  }

  function chooseRemoval(kind: RemovalKind): void {
    [removal, pointedChannel] = [kind, undefined];
    selection.choose(selected.id);
  }

  function showTime(time: number): void {
    tab = "Traces";
    const { start, seconds } = app.view;
    if (time < start + 0.1 * seconds || time > start + 0.9 * seconds) app.view.start = Math.max(0, time - seconds / 3);
    app.view.marker = time;
  }

  function show({ code, components, channel, onset }: Warning): void {
    if (components) choose(components[0]);
    pointedChannel = channel;
    tab = { "lost-alpha": "Spectra", "mains-left": "Spectra", "lost-response": "Averages" }[code] ?? "Traces";
    if (onset !== undefined && tab === "Traces") showTime(onset);
  }

  function onkeydown(event: KeyboardEvent): void {
    // The keys that decide on a component must not act on one that the panel does not show.
    if (removal) {
      const leave = (): void => choose(selected.id);
      return handleKeys(event, { ArrowLeft: leave, ArrowRight: leave, Escape: leave, u: () => app.step("undo") });
    }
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
  <CheckBar {outcome} onshow={show} />
  <div class="cards">
    <ul aria-label="Removals" aria-busy={removals.isLoading}>
      {#each SHOWN_KINDS.filter((kind) => wayOf(app.pipeline.review) === "targeted" || switchedOn.includes(kind)) as kind (kind)}
        <RemovalCard
          {recording}
          {kind}
          isOn={switchedOn.includes(kind)}
          view={viewOf(kind)}
          isLoading={removals.isLoading}
          isSelected={removal === kind}
          onchoose={() => chooseRemoval(kind)}
          onswitch={(isOn) => switchRemoval(decomposition, kind, isOn)}
        />
      {/each}
    </ul>
    <ul aria-label="Components">
      {#each shown as component (component.id)}
        <Card
          {decomposition}
          {component}
          {layouts}
          isShown={!removal && component === selected}
          isSelected={!removal && ids.includes(component.id)}
          onchoose={(event) => choose(component.id, event)}
        />
      {:else}
        <li class="muted">There are none of this kind.</li>
      {/each}
    </ul>
  </div>
  <Effects
    {recording}
    {decomposition}
    component={selected}
    channel={pointedChannel ?? (removal && viewOf(removal)?.channel) ?? undefined}
    bind:wanted={tab}
  />
</div>

{#if removal}
  <aside class="side" aria-label="Selected removal">
    <RemovalDetail
      {recording}
      kind={removal}
      isOn={switchedOn.includes(removal)}
      view={viewOf(removal)}
      onshow={showTime}
    />
    <Notices lines={[removals.error]} />
  </aside>
{:else}
  <aside class="side" aria-label="Selected component">
    <Verdict
      component={selected}
      {ids}
      powerLeft={outcome.value?.check.kept.find(({ component }) => component === selected.id)?.powerLeft}
      onopen={(wanted) => (dialog = wanted)}
    />
    <Detail {recording} {decomposition} component={selected} {layouts} />
    {#if app.workspace!.recordings.length > 1}
      <button onclick={() => (dialog = "template")}>Find its like in the other recordings…</button>
    {/if}
  </aside>
{/if}

{#if dialog === "label"}
  <LabelPicker {ids} {name} {onclose} />
{:else if dialog === "note"}
  <NoteEditor {ids} {name} {onclose} />
{:else if dialog === "template"}
  <Template {recording} {decomposition} id={selected.id} {onclose} />
{:else if dialog === "rules"}
  <Rules {decomposition} {onclose} />
{:else if dialog === "signOff"}
  <SignOff {decomposition} {outcome} {onclose} />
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
  .cards ul {
    display: contents;
  }
</style>
