<script lang="ts">
  import { counted, fileName } from "../../../common/text/format.ts";
  import { describeChange, type HistoryEntry, type Repetition } from "../../../common/model/project.ts";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { dateTime } from "../../state/date-time.ts";
  import { saveChosenFile } from "../../state/dialogs.svelte.ts";
  import { job } from "../../state/job.svelte.ts";
  import { projectDialogs } from "../../state/project.svelte.ts";

  const { entry, onclose }: { entry: HistoryEntry; onclose: () => void } = $props();

  const LONGEST_CHANGE = 400;

  let refit = $state(false);
  let commands = $state.raw<Repetition>();

  // The fingerprint of a decomposition says nothing to a reader.
  const changes = $derived(entry.changes.filter(({ field }) => field !== "review.of"));
  const abridged = (text: string): string =>
    text.length > LONGEST_CHANGE ? `${text.slice(0, LONGEST_CHANGE)}…` : text;

  function savePipeline(): Promise<void> {
    return saveChosenFile("Save the pipeline", `.entry-${entry.id}.json`, async (path, force) => {
      commands = await call("project.saveEntry", { entry: entry.id, path, force });
    });
  }

  function replay(): void {
    const request = { entry: entry.id, refit: refit && entry.decompositionId !== null };
    const earlier = entry.export?.files[0].path ?? app.current.path.replace(/(\.[^./\\]+)?(\.gz)?$/, "_raw.fif");
    const { isDraft, path: projectPath } = app.workspace!.project;
    const extension = earlier.slice(earlier.lastIndexOf("."));
    void saveChosenFile(
      "Write again",
      extension,
      (path, force) => projectDialogs.run("Replay", "job.replay", { ...request, path, force }),
      (isDraft ? app.current.path : projectPath).replace(/[^\\/]*$/, () => `again-${fileName(earlier)}`),
    );
    onclose();
  }
</script>

<section class="stack" aria-label="Selected entry">
  <h3>Entry {entry.id}</h3>
  <p><b>{entry.description}</b><br />by {entry.who}, {dateTime(entry.time)}</p>
  {#each changes as change (change.field)}<code>{abridged(describeChange(change))}</code>{/each}
  {#each entry.export?.files ?? [] as { path, bytes, sha256 } (path)}
    <p class="small">{path}<br /><span class="muted">{counted(bytes, "byte")}, SHA-256 {sha256}</span></p>
  {/each}
  {#if entry.canRepeat}
    <div class="row wrap">
      <button type="button" onclick={savePipeline}>Save as a pipeline…</button>
      <button type="button" disabled={job.isRunning} onclick={replay}>Write again…</button>
      {#if entry.decompositionId !== null}
        <label class="check" title="Repeats the fit, in place of using the saved decomposition">
          <input type="checkbox" bind:checked={refit} />Fit again too
        </label>
      {/if}
    </div>
  {/if}
  {#if commands}
    {#each [["From the pipeline", commands.fit], ["From the saved decomposition", commands.replay]] as [label, line] (label)}
      {#if line}
        <label class="stack command">
          <span class="muted small">{label}</span>
          <textarea readonly rows="3" value={line} onfocus={(event) => event.currentTarget.select()}></textarea>
        </label>
      {/if}
    {/each}
  {/if}
</section>

<style>
  section {
    overflow-y: auto;
    overflow-wrap: anywhere;
  }
  code,
  textarea {
    font:
      12px/1.4 ui-monospace,
      monospace;
  }
  .command {
    gap: 2px;
  }
  textarea {
    resize: none;
    word-break: break-all;
  }
</style>
