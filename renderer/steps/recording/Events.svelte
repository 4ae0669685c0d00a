<script lang="ts">
  import LongList from "../../controls/LongList.svelte";
  import Notices from "../../controls/Notices.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { data } from "../../state/data.svelte.ts";
  import { elapsed } from "../../../common/text/format.ts";

  const { ongo }: { ongo: () => void } = $props();

  let search = $state("");
  let text = $state("");

  const notes = $derived(app.pipeline.notes);
  const all = $derived(
    [
      ...(data.events.value?.events ?? []),
      ...notes.map(({ onset, text }, note) => ({ onset, label: text, note })),
    ].sort((a, b) => a.onset - b.onset),
  );
  const found = $derived(all.filter(({ label }) => label.toLowerCase().includes(search.trim().toLowerCase())));

  function goTo(onset: number): void {
    app.view.start = Math.max(0, app.view.seconds >= 5 ? Math.floor(onset) - 1 : onset - app.view.seconds / 5);
    ongo();
  }

  async function addNote(event: Event): Promise<void> {
    event.preventDefault();
    const onset = app.view.marker ?? app.view.start;
    if (text.trim() && (await app.edit("Add a note", (pipeline) => pipeline.notes.push({ onset, text: text.trim() }))))
      text = "";
  }
</script>

<section class="stack">
  <h3>Events and notes ({found.length === all.length ? all.length : `${found.length} of ${all.length}`})</h3>
  <Notices lines={[data.events.error]} />
  <input type="search" aria-label="Search events" placeholder="Search" bind:value={search} />
  <LongList items={found} label="Events">
    {#snippet row(item)}
      <button class="plain entry" class:note={"note" in item} title={item.label} onclick={() => goTo(item.onset)}>
        <span class="clip">{item.label}</span><span class="muted small">{elapsed(item.onset, 2)}</span>
      </button>
      {#if "note" in item}
        <button
          class="plain"
          aria-label="Delete the note"
          onclick={() => app.edit("Delete a note", (pipeline) => pipeline.notes.splice(item.note, 1))}
        >
          ×
        </button>
      {/if}
    {/snippet}
  </LongList>
  <form class="row" onsubmit={addNote}>
    <input
      class="grow"
      aria-label="Note"
      title="Click in the traces to choose the time"
      placeholder="Note at {elapsed(app.view.marker ?? app.view.start, 2)}"
      bind:value={text}
    />
    <button disabled={!text.trim()}>Add</button>
  </form>
</section>

<style>
  section {
    flex: 1 0 220px;
  }
  .note {
    color: var(--accent);
  }
</style>
