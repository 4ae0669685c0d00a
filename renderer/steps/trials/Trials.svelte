<script lang="ts">
  import type { Paradigm } from "../../../common/model/paradigm.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Await from "../../controls/Await.svelte";
  import Choice from "../../controls/Choice.svelte";
  import Notices from "../../controls/Notices.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { trialsKey } from "../../state/data.svelte.ts";
  import { saveChosenFile, withChosenFile } from "../../state/dialogs.svelte.ts";
  import { query } from "../../state/query.svelte.ts";
  import EventSources from "./EventSources.svelte";
  import ParadigmForm from "./ParadigmForm.svelte";
  import TrialResults from "./TrialResults.svelte";

  const { recording }: { recording: RecordingView } = $props();

  const paradigm = $derived(app.pipeline.paradigm);
  const trials = query(trialsKey, () => call("view.trials"));

  function use(chosen: Paradigm | null): Promise<boolean> {
    return app.edit("Choose a paradigm", (pipeline) => {
      pipeline.paradigm = chosen;
      if (!chosen && !recording.hasTrials) pipeline.separate.fitOn = "continuous";
    });
  }

  const templates = $derived(app.catalogue!.paradigms.map((template) => [template, template.name] as const));
  const options = $derived([
    [null, recording.hasTrials ? "The file's trials" : "None"] as const,
    ...(paradigm ? [[paradigm, `${paradigm.name} (in use)`] as const] : []),
    ...templates,
  ]);
</script>

<div class="step">
  <aside class="side first">
    <section class="stack">
      <h3>Paradigm</h3>
      <Choice
        isBare
        label="Paradigm"
        help="Which events start trials, and how long these last. A template can be changed below."
        value={paradigm}
        {options}
        onchange={use}
      />
      <div class="row">
        <button
          onclick={() =>
            withChosenFile("Load a paradigm", [".json"], async (path) => use(await call("paradigm.load", { path })))}
        >
          Load…
        </button>
        <button
          disabled={!paradigm}
          onclick={() =>
            saveChosenFile("Save the paradigm", ".paradigm.json", (path, force) =>
              call("paradigm.save", { path, force, paradigm: paradigm! }),
            )}
        >
          Save…
        </button>
      </div>
    </section>
    {#if paradigm}<ParadigmForm {recording} {paradigm} />{/if}
    <EventSources {recording} />
  </aside>
  <div class="work results">
    {#if trialsKey()}
      <Await query={trials} waiting="Cutting trials…">
        {#snippet children(list)}
          <Notices lines={[list.problem, ...list.warnings]} />
          <TrialResults {recording} {list} />
        {/snippet}
      </Await>
    {:else}
      <div class="empty">
        <h2>No trials yet</h2>
        <p>Choose a paradigm to cut trials around events. To clean a continuous recording you need none.</p>
        <button onclick={() => (app.view.step = "Separate")}>Go on without trials</button>
      </div>
    {/if}
  </div>
</div>

<style>
  .results {
    gap: 10px;
    padding: 12px;
  }
</style>
