<script lang="ts">
  import { counted, fileName } from "../../../common/text/format.ts";
  import type { RecordingEntry, Workspace } from "../../../common/api/workspace.ts";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { fitName } from "../../state/data.svelte.ts";
  import { projectDialogs } from "../../state/project.svelte.ts";
  import { study } from "../../study/study.svelte.ts";

  const { workspace }: { workspace: Workspace } = $props();

  /** A longer list gets a filter, opens only the shown recording, and is one stop for the Tab key. */
  const SHORT_LIST = 8;
  const { compare } = new Intl.Collator(undefined, { numeric: true });

  let filter = $state("");

  const { recordings, current } = $derived(workspace);
  const isLong = $derived(recordings.length > SHORT_LIST);
  const found = $derived.by(() => {
    const words = isLong ? filter.toLowerCase().split(/\s+/) : [];
    return recordings.filter(({ name, person }) =>
      words.every((word) => `${person} ${name}`.toLowerCase().includes(word)),
    );
  });
  const people = $derived([...Map.groupBy(found, ({ person }) => person)].sort(([a], [b]) => compare(a, b)));
  const tabStop = $derived(found.some(({ id }) => id === current.id) ? current.id : people[0]?.[1][0].id);

  /** Under "sub-01", "sub-01_task-rest_eeg.edf" is "task-rest_eeg.edf". */
  function shortName({ name, person }: RecordingEntry): string {
    return person && name.startsWith(`${person}_`) ? name.slice(person.length + 1) : name;
  }

  async function select(recordingId: number, decompositionId?: number): Promise<void> {
    const isShown = await app.attempt(() =>
      app.leave(() => call("workspace.select", { recordingId, decompositionId })),
    );
    if (isShown) study.isShown = false;
    if (isShown && decompositionId) app.view.step = "Review";
  }

  function onkeydown(event: KeyboardEvent & { currentTarget: HTMLElement }): void {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!by) return;
    event.preventDefault();
    event.stopPropagation();
    const buttons = [...event.currentTarget.closest(".list")!.querySelectorAll<HTMLElement>("button")];
    buttons[buttons.indexOf(event.currentTarget) + by]?.focus();
  }

  let list: HTMLElement;
  const shownId = $derived(current.id);
  $effect(() => list.querySelector(`[data-recording="${shownId}"]`)?.scrollIntoView({ block: "nearest" }));
</script>

{#if isLong}
  <input type="search" aria-label="Find a recording" placeholder="Find among {recordings.length}" bind:value={filter} />
{/if}
<div class="list grow" bind:this={list}>
  {#each people as [person, entries] (person)}
    {#if person}<p class="person clip small" title={person}>{person}</p>{/if}
    <ul aria-label={person || "Recordings"}>
      {#each entries as entry (entry.id)}
        {@const { id, name, decompositions, isSigned } = entry}
        {@const isOpen = !isLong || id === current.id}
        <li data-recording={id}>
          <button
            class="plain entry"
            title={name}
            tabindex={isLong && id !== tabStop ? -1 : 0}
            aria-current={id === current.id && !current.decompositionId}
            onclick={() => select(id)}
            {onkeydown}
          >
            <span class="clip">{shortName(entry)}</span>
            {#if isSigned}
              <span role="img" aria-label="signed off" title="Signed off">✓</span>
            {:else if !isOpen && decompositions.length}
              <span class="muted small" title={counted(decompositions.length, "decomposition")}>
                {decompositions.length}
              </span>
            {/if}
          </button>
          {#each isOpen ? decompositions : [] as fit (fit.id)}
            <button
              class="plain inner small"
              aria-current={fit.id === current.decompositionId}
              onclick={() => select(id, fit.id)}
              {onkeydown}
            >
              <span class="clip">
                {fitName(decompositions, fit.id)} <span class="muted">· {fit.componentCount}</span>
              </span>
              {#if !fit.converged}<span class="flag">not converged</span>{/if}
              {#if fit.outOfDate}<span class="flag">out of date</span>{/if}
            </button>
          {/each}
          {#each id === current.id ? current.exports : [] as written (written.id)}
            <button
              class="plain inner small"
              title={written.path}
              onclick={() => projectDialogs.showHistory(written.id)}
              {onkeydown}
            >
              <span class="clip">
                <span class="muted">{written.content === "report" ? "Report" : "Export"}</span>
                {fileName(written.path)}
              </span>
              {#if written.outOfDate}<span class="flag">out of date</span>{/if}
            </button>
          {/each}
        </li>
      {/each}
    </ul>
  {:else}
    <p class="muted small person">None has that name.</p>
  {/each}
</div>

<style>
  .list {
    overflow-y: auto;
  }
  .person {
    padding: 6px 9px 0;
    color: var(--muted);
    font-weight: 600;
  }
  .inner {
    display: grid;
    width: 100%;
    padding-left: 20px;
    text-align: left;
  }
  .flag {
    color: var(--reject);
    font-weight: 400;
  }
</style>
