<script lang="ts">
  import Field from "../../controls/Field.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { withChosenFile } from "../../state/dialogs.svelte.ts";
  import { fileName } from "../../../common/text/format.ts";

  const { runs, condition } = $derived(app.pipeline);

  const join = (path: string): Promise<boolean> =>
    app.edit("Join a run", (pipeline) => pipeline.runs.push({ path, condition: "" }));
</script>

<p class="muted small">
  Runs of one person, with the sensors in the same place, can be decomposed together. No filter or trial crosses a join.
</p>
{#if runs.length}
  <section class="stack">
    <b class="clip">{fileName(app.current.path)}</b>
    <Field
      label="Condition"
      help="Becomes an event that lasts through this run"
      placeholder="such as open"
      value={condition}
      onchange={(name) => app.edit("Name a condition", (pipeline) => (pipeline.condition = name))}
    />
  </section>
{/if}
{#each runs as run, index (index)}
  <section class="stack">
    <div class="row">
      <b class="clip grow" title={run.path}>{fileName(run.path)}</b>
      <button
        class="plain"
        aria-label="Remove {fileName(run.path)}"
        onclick={() => app.edit("Remove a run", (pipeline) => pipeline.runs.splice(index, 1))}
      >
        ×
      </button>
    </div>
    <Field
      label="Condition"
      help="Becomes an event that lasts through this run"
      placeholder="such as closed"
      value={run.condition}
      onchange={(name) => app.edit("Name a condition", (pipeline) => (pipeline.runs[index].condition = name))}
    />
  </section>
{/each}
<button onclick={() => withChosenFile("Join a run", app.catalogue!.readable, join)}>Join a run…</button>
