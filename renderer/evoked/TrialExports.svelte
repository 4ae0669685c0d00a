<script lang="ts">
  import type { Exported, ExportOptions } from "../../common/model/export-options.ts";
  import { listItems } from "../../common/model/methods.ts";
  import { isRejected } from "../../common/model/review.ts";
  import Check from "../controls/Check.svelte";
  import Choice from "../controls/Choice.svelte";
  import Field from "../controls/Field.svelte";
  import Notices from "../controls/Notices.svelte";
  import type { ComponentPanelProps } from "../methods/panels.ts";
  import { app } from "../state/app.svelte.ts";
  import { saveChosenFile } from "../state/dialogs.svelte.ts";
  import { job } from "../state/job.svelte.ts";
  import { formatsOf } from "../steps/export/choices.ts";
  import OfferTrialModel from "./OfferTrialModel.svelte";

  const { recording, decomposition, component }: ComponentPanelProps = $props();

  /** With more kept components than this, the selected one is proposed alone. */
  const MOST_PROPOSED = 10;
  const TABLES = [
    [".tsv", "Tabs (.tsv)"],
    [".csv", "Commas (.csv)"],
  ] as const;

  let table = $state<string>(TABLES[0][0]);
  let picked = $state<string>();
  let typed = $state("");
  let anonymise = $state(false);
  let exported = $state.raw<Exported>();

  const formats = $derived(formatsOf("trials", recording, app.catalogue!));
  const extension = $derived(picked ?? formats[0][0]);
  const kept = $derived(decomposition.components.filter((each) => !isRejected(each, app.pipeline.review)));
  const text = $derived(
    typed || (kept.length && kept.length <= MOST_PROPOSED ? kept : [component]).map(({ id }) => id).join(", "),
  );
  const keep = $derived(listItems(text.replaceAll(" ", ",")).map(Number));
  const isValid = $derived(keep.length > 0 && keep.every((id) => decomposition.components[id - 1]));

  function save(title: string, suffix: string, options: ExportOptions): Promise<void> {
    exported = undefined;
    return saveChosenFile(title, suffix, async (path, force) => (exported = await job.export(path, options, force)));
  }
</script>

<div class="columns">
  <section class="stack">
    <h3>Latencies and amplitudes</h3>
    {#if decomposition.trialModel}
      <p class="muted small">
        A row for each trial, with its condition, its reaction time and the values of all components. Trials that were
        left out are there with the reason.
      </p>
      <Choice
        label="Format of the table"
        help="Both hold the same columns"
        value={table}
        options={TABLES}
        onchange={(value) => (table = value)}
      />
      <button
        disabled={job.isRunning}
        onclick={() =>
          save("Save the table", `-latencies${table}`, { content: "latencies", onlyKept: false, anonymise: false })}
      >
        Save the table…
      </button>
    {:else}
      <p class="muted small">The table needs a trial model. Decompose with TDSFA, FDSFA or CP.</p>
      <OfferTrialModel />
    {/if}
  </section>
  <section class="stack">
    <h3>Denoised trials</h3>
    <p class="muted small">All kept trials as the channels would hold them if there were only these sources.</p>
    <Field
      label="From components"
      help="The components to project back onto the channels, such as 1, 2"
      value={text}
      onchange={(value) => (typed = value)}
    />
    <Choice
      label="Format of the trials"
      help="The format of the denoised trials"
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
    <Notices
      lines={[!isValid && `Give numbers from 1 to ${decomposition.components.length}, with commas between them.`]}
    />
    <button
      disabled={job.isRunning || !isValid}
      onclick={() =>
        save("Save the denoised trials", `-denoised${extension === ".fif" ? "-epo" : ""}${extension}`, {
          content: "trials",
          onlyKept: true,
          keep,
          anonymise,
        })}
    >
      Save the denoised trials…
    </button>
  </section>
</div>
{#if exported}
  <div class="stack small done" role="status">
    <p>Wrote {exported.files.join(", ")}</p>
    <Notices lines={exported.losses} />
  </div>
{/if}

<style>
  .columns {
    display: grid;
    grid-template-columns: 1fr 1fr;
    gap: 32px;
    max-width: 800px;
  }
  button {
    align-self: start;
  }
  .done {
    overflow-wrap: anywhere;
  }
</style>
