<!-- What people have said of the shown component, and the buttons that act on all that are selected. -->
<script lang="ts">
  import type { Component } from "../../../common/model/decomposition.ts";
  import { LABEL_NAMES, percent } from "../../../common/text/format.ts";
  import { entryFor } from "../../../common/model/review.ts";
  import { app } from "../../state/app.svelte.ts";
  import { byWhom, decide, verdictOf } from "./decisions.ts";

  interface Props {
    component: Component;
    ids: number[];
    /** Of a kept artifact: the share of its power that the removals have left in the data. */
    powerLeft?: number;
    onopen: (dialog: "label" | "note") => void;
  }
  const { component, ids, powerLeft = 1, onopen }: Props = $props();

  const { rejected, isDecided, text } = $derived(verdictOf(component));
  const label = $derived(entryFor(app.pipeline.review.labels, component.id));
  const note = $derived(entryFor(app.pipeline.review.notes, component.id));
  const isOne = $derived(ids.length === 1);
</script>

<section class="stack">
  <div class="row">
    <h2 class="grow">Component {component.id}</h2>
    {#if !isOne}<b class="many small" role="status">{ids.length} selected</b>{/if}
  </div>
  <div class="row actions">
    <button
      aria-pressed={isOne && isDecided && !rejected}
      title="Keep in the data (K)"
      onclick={() => decide(ids, false)}
    >
      Keep
    </button>
    <button
      class="reject"
      aria-pressed={isOne && isDecided && rejected}
      title="Remove from the data (R)"
      onclick={() => decide(ids, true)}
    >
      Reject
    </button>
    <button title="Say what kind of source it is (L)" onclick={() => onopen("label")}>Label…</button>
    <button title="Write a note (N)" onclick={() => onopen("note")}>Note…</button>
  </div>
  <div class="small said">
    <p class:rejected class:muted={!rejected}>{text}</p>
    {#if !rejected && powerLeft < 0.9}<p>The removals have taken {percent(1 - powerLeft)} of its power.</p>{/if}
    {#if label}<p><b>{LABEL_NAMES[label.label]}</b><span class="muted">, labelled{byWhom(label)}</span></p>{/if}
    {#if note}<p>“{note.text}” <span class="muted">noted{byWhom(note)}</span></p>{/if}
  </div>
</section>

<style>
  section {
    gap: 6px;
    margin-bottom: -8px;
  }
  .actions {
    gap: 4px;
  }
  .actions button {
    flex: 1;
  }
  button[aria-pressed="true"] {
    border-color: var(--accent);
    background: var(--chosen);
  }
  button.reject[aria-pressed="true"] {
    border-color: var(--reject);
    background: var(--reject);
    color: var(--panel);
  }
  .many {
    color: var(--accent);
  }
  .said {
    overflow-wrap: anywhere;
  }
  .rejected {
    color: var(--reject);
  }
</style>
