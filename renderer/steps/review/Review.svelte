<script lang="ts">
  import { rejectedIds } from "../../../common/review.ts";
  import type { RecordingView } from "../../../common/views.ts";
  import Check from "../../controls/Check.svelte";
  import Choice from "../../controls/Choice.svelte";
  import { scalpLayouts } from "../../../common/scalp-layout.ts";
  import { app } from "../../state/app.svelte.ts";
  import { currentDecomposition } from "../../state/data.svelte.ts";
  import { counted } from "../../../common/format.ts";
  import { job } from "../../state/job.svelte.ts";
  import { handleKeys } from "../../state/keys.ts";
  import TraceViewer from "../../traces/TraceViewer.svelte";
  import FitWarnings from "../separate/FitWarnings.svelte";
  import Card from "./Card.svelte";
  import { decide } from "./decisions.ts";
  import Detail from "./Detail.svelte";
  import { arrangeComponents, type Order, RELIABLE, type Subset } from "./ordering.ts";

  const { recording }: { recording: RecordingView } = $props();

  let order = $state<Order>("id");
  let subset = $state<Subset>("all");
  const band = $state([8, 13]);

  const decomposition = $derived(currentDecomposition());
  const review = $derived(app.pipeline.review);
  const layouts = $derived(scalpLayouts(recording.channels, decomposition?.channels ?? []));
  const shown = $derived(decomposition ? arrangeComponents(decomposition, review, subset, order, band) : []);
  const selected = $derived(
    decomposition && (decomposition.components[app.view.component - 1] ?? decomposition.components[0]),
  );
  const hasStability = $derived(selected?.stability !== undefined);

  const orders = $derived<[Order, string][]>([
    ["id", "By number"],
    ["label", "Eye first"],
    ["band", "By variance in a band"],
    ...(hasStability ? [["stability", "By stability"] as [Order, string]] : []),
    ...(selected?.dipole ? [["dipole", "By dipole fit"] as [Order, string]] : []),
  ]);
  const subsets = $derived<[Subset, string][]>([
    ["all", "All"],
    ["rejected", "Rejected"],
    ["kept", "Kept"],
    ...(hasStability ? [["reliable", `Stability ≥ ${RELIABLE}`] as [Subset, string]] : []),
  ]);

  function move(by: number): void {
    const next = shown[Math.max(0, shown.indexOf(selected!) + by)];
    if (next) app.view.component = next.id;
  }

  function onkeydown(event: KeyboardEvent): void {
    if (selected)
      handleKeys(event, {
        ArrowLeft: () => move(-1),
        ArrowRight: () => move(1),
        r: () => decide(selected.id, true),
        k: () => decide(selected.id, false),
      });
  }
</script>

<svelte:window {onkeydown} />

<div class="step">
  {#if decomposition && selected}
    <div class="work">
      <FitWarnings {decomposition} />
      <div class="toolbar">
        <Choice isBare label="Show" value={subset} options={subsets} onchange={(value) => (subset = value)} />
        <Choice isBare label="Order" value={order} options={orders} onchange={(value) => (order = value)} />
        {#if order === "band"}
          <span class="band">
            <input type="number" min="0" aria-label="From Hz" bind:value={band[0]} /> to
            <input type="number" min="0" aria-label="To Hz" bind:value={band[1]} /> Hz
          </span>
        {/if}
        <Check
          label="Follow suggestions"
          checked={review.automatic}
          help="Rejects the suggested components that you have not decided on"
          onchange={(on) =>
            app.edit("Change whether suggestions count", (pipeline) => (pipeline.review.automatic = on))}
        />
        <span class="grow"></span>
        {#if decomposition.warnings.length}<button class="plain warnings" onclick={() => (app.view.step = "Separate")}>
            {counted(decomposition.warnings.length, "warning")}
          </button>{/if}
        <span class="muted" role="status">
          {rejectedIds(decomposition, review).length} of {decomposition.components.length} rejected
        </span>
      </div>
      <ul class="cards" aria-label="Components">
        {#each shown as component (component.id)}
          <Card {decomposition} {component} layout={layouts[0]} isSelected={component === selected} />
        {:else}
          <li class="muted">There are none of this kind.</li>
        {/each}
      </ul>
      <TraceViewer {recording} stage="cleaned" component={selected.id} />
    </div>
    <aside class="side" aria-label="Selected component">
      <Detail {recording} {decomposition} component={selected} {layouts} />
    </aside>
  {:else if app.current.decompositionId === null}
    <div class="empty">
      <h2>Nothing to review yet</h2>
      <button class="primary" disabled={job.isRunning} onclick={() => job.decompose()}>Decompose</button>
    </div>
  {/if}
</div>

<style>
  .cards {
    display: grid;
    flex: none;
    grid-template-columns: repeat(auto-fill, minmax(150px, 1fr));
    gap: 6px;
    align-content: start;
    max-height: 38%;
    padding: 6px;
    overflow-y: auto;
    border-bottom: 1px solid var(--line);
  }
  .band input {
    width: 54px;
  }
  .warnings {
    background: var(--warning);
  }
</style>
