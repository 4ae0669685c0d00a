<script lang="ts">
  import { signOffOf } from "../../../common/model/review.ts";
  import type { Exported } from "../../../common/model/export-options.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Await from "../../controls/Await.svelte";
  import Check from "../../controls/Check.svelte";
  import Choice from "../../controls/Choice.svelte";
  import Notices from "../../controls/Notices.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { currentDecomposition, data, trialsKey } from "../../state/data.svelte.ts";
  import { saveChosenFile, withChosenFile } from "../../state/dialogs.svelte.ts";
  import { job } from "../../state/job.svelte.ts";
  import { query } from "../../state/query.svelte.ts";
  import { byWhom } from "../review/decisions.ts";
  import FitWarnings from "../separate/FitWarnings.svelte";
  import { type Content, contentsOf, describeChanges, formatsOf, suffixOf } from "./choices.ts";
  import ReportControls from "./ReportControls.svelte";

  const { recording }: { recording: RecordingView } = $props();

  let wanted = $state<Content>("continuous");
  let picked = $state<string>();
  let onlyKept = $state(false);
  let anonymise = $state(false);
  let exported = $state.raw<Exported>();

  const decomposition = $derived(currentDecomposition());
  const signOff = $derived(signOffOf(app.pipeline.review, recording.signature));
  const contents = $derived(contentsOf(recording, trialsKey() !== undefined, decomposition));
  const content = $derived(contents.some(([option]) => option === wanted) ? wanted : contents[0][0]);
  const formats = $derived(formatsOf(content, recording, app.catalogue!));
  const extension = $derived(formats.some(([option]) => option === picked) ? picked! : formats[0][0]);
  const isData = $derived(["continuous", "trials", "averages"].includes(content));
  const options = $derived({ content, onlyKept: onlyKept && isData && decomposition !== undefined, anonymise });
  const losses = query(
    () => [app.pipeline, app.current.decompositionId, options, extension],
    () => call("view.exportLosses", { path: `export${extension}`, options }),
  );

  /** All that is known against the data that were last written. */
  const warnings = $derived(
    (job.status?.kind === "export" && job.status.warningDetails?.map(({ text }) => text)) || [],
  );

  function write(): Promise<void> {
    exported = undefined;
    return saveChosenFile(
      "Export",
      suffixOf(content, extension, decomposition !== undefined),
      async (path, force) => (exported = await job.export(path, options, force)),
    );
  }
</script>

<div class="step">
  <aside class="side first">
    <section class="stack">
      <Choice
        label="What"
        help="What is written to the file"
        value={content}
        options={contents}
        onchange={(value) => (wanted = value)}
      />
      <Choice
        label="Format"
        help="What a format cannot hold is listed at the right"
        value={extension}
        options={formats}
        onchange={(value) => (picked = value)}
      />
      <Check
        label="Anonymise"
        help="Clears names and ids, shifts dates, and leaves out notes"
        checked={anonymise}
        onchange={(on) => (anonymise = on)}
      />
      {#if decomposition && isData}
        <Check
          label="Only the kept components"
          help="Leaves out what lies outside the components, too. For extracting sources."
          checked={onlyKept}
          onchange={(on) => (onlyKept = on)}
        />
      {/if}
      <button class="primary" disabled={job.isRunning || losses.isLoading || Boolean(losses.error)} onclick={write}>
        Export…
      </button>
    </section>
    <ReportControls onlyKept={options.onlyKept} onexported={(result) => (exported = result)} />
    <section class="stack">
      <h3>Pipeline</h3>
      <p class="muted small">
        All choices in one file, to repeat them here or with <code>unweave clean --pipeline</code>.
      </p>
      <div class="row">
        <button
          onclick={() =>
            saveChosenFile("Save the pipeline", ".pipeline.json", (path, force) =>
              call("pipeline.save", { path, force }),
            )}
        >
          Save…
        </button>
        <button
          onclick={() =>
            withChosenFile("Load a pipeline", [".json"], (path) => app.change(() => call("pipeline.load", { path })))}
        >
          Load…
        </button>
      </div>
    </section>
  </aside>
  <div class="work results">
    {#if decomposition}<FitWarnings {decomposition} />{/if}
    {#if exported}
      <section class="card stack done" role="status">
        <h2>Exported</h2>
        <ul>
          {#each exported.files as file (file)}<li>{file}</li>{/each}
        </ul>
        <Notices
          lines={[...new Set([...exported.losses, ...warnings])].filter((text) => !losses.value?.includes(text))}
        />
      </section>
    {/if}
    <section class="card stack">
      <h2>What has been done to the data</h2>
      <dl class="facts">
        {#each describeChanges(recording, app.pipeline, data.prepared.value, decomposition) as [name, text] (name)}<dt>
            {name}
          </dt>
          <dd>{text}</dd>{/each}
        {#if decomposition}<dt>Review</dt>
          <dd>{signOff ? `signed off${byWhom(signOff)}` : "not signed off"}</dd>{/if}
      </dl>
    </section>
    <section class="card stack" aria-busy={losses.isLoading}>
      <h2>What this format does not hold</h2>
      {#if losses.isLoading}
        <p class="muted">Checking…</p>
      {:else}
        <Await query={losses}>
          {#snippet children(lines)}{#if lines.length}<Notices {lines} />{:else}<p class="muted">
                Nothing is lost.
              </p>{/if}{/snippet}
        </Await>
      {/if}
    </section>
  </div>
</div>

<style>
  .results {
    gap: 12px;
    max-width: 860px;
    padding: 12px;
    overflow-y: auto;
  }
  .done {
    border-color: var(--event);
    overflow-wrap: anywhere;
  }
</style>
