<!-- What is to be done to the chosen recordings, or to those that will arrive in a folder. -->
<script lang="ts">
  import { counted, fileName } from "../../common/text/format.ts";
  import Check from "../controls/Check.svelte";
  import Choice from "../controls/Choice.svelte";
  import Modal from "../controls/Modal.svelte";
  import Notices from "../controls/Notices.svelte";
  import NumberField from "../controls/NumberField.svelte";
  import { call } from "../state/api.ts";
  import { app } from "../state/app.svelte.ts";
  import { data } from "../state/data.svelte.ts";
  import { choosePath } from "../state/dialogs.svelte.ts";
  import { query } from "../state/query.svelte.ts";
  import { study } from "./study.svelte.ts";

  const { purpose, ids, onclose }: { purpose: "apply" | "export" | "watch"; ids: number[]; onclose: () => void } =
    $props();

  let watched = $state<string | null>(null);
  let quietSeconds = $state(60);
  let fitsNew = $state(true);
  let alsoExports = $state(false);
  let folder = $state<string | null>(null);
  let extension = $state(
    data.recording.value?.channels.some(({ type }) => type === "mag" || type === "grad") ? ".fif" : ".vhdr",
  );
  let trials = $state(true);
  let report = $state(true);

  const fit = $derived(purpose === "apply" || (purpose === "watch" && fitsNew));
  const isExporting = $derived(purpose === "export" || (fit && alsoExports));
  const reviewed = $derived(
    app.workspace!.recordings.filter(
      ({ id, decompositions }) => ids.includes(id) && id !== app.current.id && decompositions.length,
    ),
  );
  const exported = $derived(app.workspace!.recordings.filter(({ id }) => purpose === "export" && ids.includes(id)));
  const unfitted = $derived(exported.filter(({ decompositions }) => decompositions.length === 0).length);
  const unsigned = $derived(exported.filter(({ isSigned }) => !isSigned).length - unfitted);
  const notes = query(
    () => (fit ? app.pipeline : undefined),
    () => call("study.sharingNotes"),
  );
  const title = $derived(
    {
      apply: `Apply the pipeline to ${counted(ids.length, "recording")}`,
      export: `Export ${counted(ids.length, "recording")}`,
      watch: "Watch a folder",
    }[purpose],
  );

  function submit(): void {
    const delivery = isExporting ? { folder: folder!, extension, trials, report } : null;
    const watch = { folder: watched!, quietSeconds, fit, delivery };
    const order = { ids: [...ids], fit, delivery };
    const isWatching = purpose === "watch";
    void study.ask(() => (isWatching ? call("queue.watch", { watch }) : call("queue.add", order)));
    onclose();
  }
</script>

{#snippet folderField(label: string, path: string | null, set: (path: string) => void)}
  <div class="field">
    <span>{label}</span>
    <span class="clip muted grow" title={path}>{path ?? ""}</span>
    <button
      type="button"
      aria-label="Choose the {label.toLowerCase()}"
      onclick={async () => {
        const chosen = await choosePath({ mode: "folder", title: label, extensions: [] });
        if (chosen) set(chosen);
      }}
    >
      Choose…
    </button>
  </div>
{/snippet}

<Modal
  {title}
  width={520}
  action={purpose === "watch" ? "Watch" : "Start"}
  canSubmit={(!isExporting || folder !== null) && (purpose !== "watch" || watched !== null)}
  onsubmit={submit}
  {onclose}
>
  {#if purpose === "watch"}
    {@render folderField("Watched folder", watched, (path) => (watched = path))}
    <NumberField
      label="Take a recording once it has not changed for"
      help="So that a file is not read while it is being written"
      unit="s"
      value={quietSeconds}
      onchange={(value) => (quietSeconds = value!)}
    />
    <p class="muted small">
      Make this longer than any pause within a recording. The folder is watched while this project is open.
    </p>
    <Check
      label="Apply the pipeline to each"
      help="Otherwise new recordings are only added to the project"
      checked={fitsNew}
      onchange={(on) => (fitsNew = on)}
    />
  {/if}
  {#if fit}
    <p>
      The pipeline is that of <b>{fileName(app.current.path)}</b> as it stands now, with {app.method(
        app.pipeline.separate.method,
      )?.name}. Each recording keeps its own bad channels, spans and notes.
    </p>
    <Notices
      lines={[
        ...(notes.value ?? []),
        purpose === "apply" &&
          reviewed.length > 0 &&
          `Decomposed already: ${counted(reviewed.length, "recording")}. Where the pipeline differs, a new decomposition is shown and a sign-off is withdrawn; the earlier one stays with its decisions.`,
      ]}
    />
    <Check
      label="Export each at once, without review"
      help="Writes the automatic cleaning, before anybody has looked at it"
      checked={alsoExports}
      onchange={(on) => (alsoExports = on)}
    />
  {/if}
  {#if isExporting}
    <Notices
      lines={[
        unfitted > 0 && `${counted(unfitted, "recording")} cannot be exported before the pipeline is applied.`,
        unsigned > 0 && `${counted(unsigned, "recording")} will be exported without a sign-off.`,
      ]}
    />
    {@render folderField("Folder for the exports", folder, (path) => (folder = path))}
    <Choice
      label="Format"
      help="The format of the cleaned data"
      value={extension}
      options={app.catalogue!.writable.map((format) => [format.extension, format.name] as const)}
      onchange={(value) => (extension = value)}
    />
    <Check
      label="Trials, where a paradigm cuts them"
      help="Writes the trials in place of the continuous recording"
      checked={trials}
      onchange={(on) => (trials = on)}
    />
    <Check
      label="A report for each"
      help="An HTML report beside each export"
      checked={report}
      onchange={(on) => (report = on)}
    />
  {/if}
</Modal>
