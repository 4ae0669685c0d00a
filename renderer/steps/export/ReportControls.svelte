<script lang="ts">
  import { type Paper, PAPERS } from "../../../common/api/desktop.ts";
  import { type Exported, exportOptionsSchema } from "../../../common/model/export-options.ts";
  import Check from "../../controls/Check.svelte";
  import Choice from "../../controls/Choice.svelte";
  import { desktop, valueOf } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { saveChosenFile } from "../../state/dialogs.svelte.ts";
  import { job } from "../../state/job.svelte.ts";
  import { printInBrowser } from "./print.ts";

  const { onlyKept, onexported }: { onlyKept: boolean; onexported: (exported?: Exported) => void } = $props();

  let identify = $state(false);
  let paper = $state<Paper>(/-(US|CA|MX)$/.test(navigator.language) ? "Letter" : "A4");
  let isBusy = $state(false);

  const options = $derived(exportOptionsSchema.parse({ content: "report", onlyKept, identify }));

  async function makeHtml(): Promise<string> {
    return (await job.export("report.html", { ...options, forPrinting: true }, false))!.html!;
  }

  function save(suffix: string, write: (path: string, force: boolean) => Promise<Exported | undefined>): Promise<void> {
    onexported();
    return saveChosenFile("Save the report", suffix, async (path, force) => onexported(await write(path, force)));
  }

  function savePdf(): Promise<void> {
    // A file that exists brings a second try, which needs no second report.
    let html: string | undefined;
    return save("-report.pdf", async (path, force) => {
      html ??= await makeHtml();
      isBusy = true;
      return valueOf(await desktop!.savePdf({ html, paper, path, force }).finally(() => (isBusy = false)));
    });
  }
</script>

<section class="stack">
  <h3>Report</h3>
  <p class="muted small">What was removed and why, every component, and a methods paragraph.</p>
  <Check
    label="Name the patient"
    help="Puts names, dates, file names and notes in the report"
    checked={identify}
    onchange={(on) => (identify = on)}
  />
  <p class="muted small">Names, dates, file names and notes {identify ? "will be in the report" : "are left out"}.</p>
  {#if desktop}
    <Choice
      label="Paper"
      help="The page size of the PDF"
      value={paper}
      options={PAPERS.map((name) => [name, name] as const)}
      onchange={(value) => (paper = value)}
    />
  {/if}
  <div class="row">
    <button
      disabled={job.isRunning}
      onclick={() => save("-report.html", (path, force) => job.export(path, options, force))}
    >
      Save as HTML…
    </button>
    {#if desktop}
      <button disabled={job.isRunning || isBusy} onclick={savePdf}>{isBusy ? "Printing…" : "Save as PDF…"}</button>
    {:else}
      <button disabled={job.isRunning} onclick={() => app.attempt(async () => printInBrowser(await makeHtml()))}>
        Print or PDF…
      </button>
    {/if}
  </div>
</section>
