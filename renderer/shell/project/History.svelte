<script lang="ts">
  import { onMount } from "svelte";
  import { fileName } from "../../../common/text/format.ts";
  import type { HistoryEntry } from "../../../common/model/project.ts";
  import Modal from "../../controls/Modal.svelte";
  import Notices from "../../controls/Notices.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { dateTime } from "../../state/date-time.ts";
  import { projectDialogs } from "../../state/project.svelte.ts";
  import HistoryDetail from "./HistoryDetail.svelte";

  const { onclose }: { onclose: () => void } = $props();

  const PAGE = 200;

  let entries = $state.raw<HistoryEntry[]>([]);
  let hasMore = $state(false);

  const selected = $derived(entries.find(({ id }) => id === projectDialogs.entry) ?? entries[0]);

  async function loadMore(): Promise<void> {
    do {
      const page = await call("project.history", { before: entries.at(-1)?.id, count: PAGE });
      entries = [...entries, ...page];
      hasMore = page.length === PAGE;
    } while (hasMore && entries.at(-1)!.id > (projectDialogs.entry ?? Infinity));
  }

  onMount(() => void app.attempt(() => app.settled().then(loadMore)));
</script>

<Modal title="History of {fileName(app.current.path)}" width={960} {onclose}>
  <Notices lines={[app.error]} />
  <div class="panes">
    <ul aria-label="Entries">
      {#each entries as entry (entry.id)}
        <li {@attach (item) => void (entry === selected && item.scrollIntoView({ block: "nearest" }))}>
          <button
            type="button"
            class="plain entry"
            aria-current={entry === selected}
            onclick={() => (projectDialogs.entry = entry.id)}
          >
            <span class="time small">{dateTime(entry.time)}</span>
            <span class="who clip small" title={entry.who}>{entry.who}</span>
            <span class="clip grow" title={entry.description}>{entry.description}</span>
          </button>
        </li>
      {/each}
      {#if hasMore}
        <li>
          <button type="button" class="plain entry" onclick={() => app.attempt(loadMore)}>Earlier entries</button>
        </li>
      {/if}
    </ul>
    {#if selected}{#key selected.id}<HistoryDetail entry={selected} {onclose} />{/key}{/if}
  </div>
</Modal>

<style>
  .panes {
    display: grid;
    grid-template: minmax(0, 1fr) / minmax(0, 6fr) minmax(0, 5fr);
    gap: 14px;
    height: min(460px, 64vh);
  }
  ul {
    overflow-y: auto;
    border: 1px solid var(--line);
    border-radius: 5px;
  }
  .time,
  .who {
    flex: none;
    font-weight: 400;
  }
  .time {
    min-width: 140px;
  }
  .who {
    width: 84px;
  }
</style>
