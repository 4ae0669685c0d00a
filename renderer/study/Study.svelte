<script lang="ts">
  import { counted } from "../../common/text/format.ts";
  import type { StudyTable as Table } from "../../common/api/queue.ts";
  import type { Warning } from "../../common/model/warnings.ts";
  import Await from "../controls/Await.svelte";
  import Notices from "../controls/Notices.svelte";
  import { call } from "../state/api.ts";
  import { app } from "../state/app.svelte.ts";
  import { saveChosenFile } from "../state/dialogs.svelte.ts";
  import { job } from "../state/job.svelte.ts";
  import { query } from "../state/query.svelte.ts";
  import OrderDialog from "./OrderDialog.svelte";
  import { study } from "./study.svelte.ts";
  import StudyTable from "./StudyTable.svelte";

  let chosen = $state.raw<number[]>([]);
  let purpose = $state<"apply" | "export" | "watch">();
  let isSaving = $state(false);

  const table = query(
    () => [study.status?.revision, app.workspace?.recordings, app.pipeline],
    () => call("study.table"),
  );
  const rows = $derived(table.value?.rows ?? []);
  const ids = $derived(chosen.length ? chosen : rows.map(({ id }) => id));
  const which = $derived(chosen.length ? String(chosen.length) : "all");
  const queued = $derived(
    rows.filter(({ id, state }) => chosen.includes(id) && ["queued", "running", "failed"].includes(state)),
  );
  const isReadOnly = $derived(app.workspace?.project.readOnly !== null);
  const watch = $derived(study.status?.watch);
  const harmedCount = $derived(rows.filter(({ check }) => check?.harmed.length).length);
  const counts = $derived([...Map.groupBy(rows, ({ state }) => state)].map(([state, own]) => `${own.length} ${state}`));

  async function open({ id, method }: Table["rows"][number], finding?: Warning): Promise<void> {
    if (!(await app.attempt(() => app.leave(() => call("workspace.select", { recordingId: id }))))) return;
    if (method) app.view.step = "Review";
    if (finding?.components?.length) app.view.component = finding.components[0];
    if (finding?.onset !== undefined) {
      app.view.start = Math.max(0, finding.onset - app.view.seconds / 3);
      app.view.marker = finding.onset;
    }
    study.isShown = false;
  }

  /** The file is written once the recordings that are still being checked are done. */
  function saveTable(path: string, force: boolean): Promise<unknown> {
    isSaving = true;
    return call("study.saveTable", { path, force }).finally(() => (isSaving = false));
  }
</script>

<div class="step">
  <div class="work">
    <div class="toolbar">
      <button class="primary" disabled={isReadOnly || !ids.length} onclick={() => (purpose = "apply")}>
        Apply the pipeline to {which}…
      </button>
      <button disabled={isReadOnly || !ids.length} onclick={() => (purpose = "export")}>Export {which}…</button>
      {#if queued.length}
        <button
          disabled={isReadOnly}
          onclick={() => study.ask(() => call("queue.cancel", { ids: queued.map(({ id }) => id) }))}
        >
          Take {queued.length} off the queue
        </button>
      {/if}
      <span class="grow"></span>
      <button disabled={isReadOnly || job.isRunning} onclick={() => study.addFolder()}>Add a folder…</button>
      {#if watch}
        <button onclick={() => study.ask(() => call("queue.watch", { watch: null }))}>Stop watching</button>
      {:else}
        <button disabled={isReadOnly} onclick={() => (purpose = "watch")}>Watch a folder…</button>
      {/if}
      <button disabled={isSaving} onclick={() => saveChosenFile("Save the table", "-study.tsv", saveTable)}>
        {isSaving ? "Saving after the checks…" : "Save the table…"}
      </button>
    </div>
    <div class="stack facts-line small">
      <p class="muted" role="status">
        {counted(rows.length, "recording")}: {counts.join(", ")}.
        {#if harmedCount}<b>The check found harm in {harmedCount}.</b>{/if}
        {#if table.value?.pending}Reading and checking {table.value.pending}…{/if}
        {#if watch}Watching {watch.folder}.{#if watch.growing.length}&nbsp;Waiting for {watch.growing.join(", ")} to stop
            changing.{/if}{/if}
      </p>
      <Notices
        lines={[
          study.status?.problem && `The queue has paused. ${study.status.problem}`,
          ...(watch?.problems.slice(0, 3) ?? []),
        ]}
      />
    </div>
    <div class="grow rows">
      <Await query={table} waiting="Loading…"><StudyTable {rows} bind:chosen onopen={open} /></Await>
    </div>
  </div>
</div>

{#if purpose}<OrderDialog {purpose} {ids} onclose={() => (purpose = undefined)} />{/if}

<style>
  .primary {
    padding-block: 2px;
  }
  .facts-line {
    padding: 6px 12px;
  }
  .rows {
    padding: 0 6px;
    overflow: auto;
  }
</style>
