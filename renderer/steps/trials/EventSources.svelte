<script lang="ts">
  import type { Pipeline } from "../../../common/model/pipeline.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Choice from "../../controls/Choice.svelte";
  import FileField from "../../controls/FileField.svelte";
  import Notices from "../../controls/Notices.svelte";
  import NumberField from "../../controls/NumberField.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { data } from "../../state/data.svelte.ts";

  const { recording }: { recording: RecordingView } = $props();

  const { triggers, file } = $derived(app.pipeline.events);
  const counts = $derived(
    [...Map.groupBy(data.events.value?.events ?? [], ({ label }) => label)].map(
      ([label, { length }]) => `${label} (${length})`,
    ),
  );
  const candidates = $derived(
    recording.channels
      .filter(({ type }) => type === "stim" || type === "misc")
      .map(({ name }) => [name, name] as const),
  );

  const set = (changes: Pipeline["events"]["triggers"]): Promise<boolean> =>
    app.edit("Change the triggers", ({ events }) => Object.assign(events.triggers, changes));
</script>

<details open={!app.pipeline.paradigm}>
  <summary>Events</summary>
  <div class="stack">
    <p class="muted small labels">
      {counts.slice(0, 40).join(", ") || (data.events.isLoading ? "Reading…" : "There are none.")}{counts.length > 40
        ? ", …"
        : ""}
    </p>
    <FileField
      label="Table or log"
      help="Adds the events of a BIDS table (.tsv) or a Presentation log (.log)"
      path={file}
      extensions={[".tsv", ".log"]}
      onchange={(path) => app.edit("Change the events file", ({ events }) => (events.file = path))}
    />
    {#if candidates.length}
      <Choice
        label="Trigger channel"
        help="The channel whose codes become events"
        value={triggers.channel}
        options={[[undefined, "Automatic"], ...candidates]}
        onchange={(channel) => set({ channel })}
      />
      <NumberField
        label="Mask"
        placeholder="all bits"
        help="The bits that count, such as 255"
        value={triggers.mask}
        onchange={(mask) => set({ mask: mask ?? undefined })}
      />
      <NumberField
        label="Settling samples"
        placeholder="1 ms"
        help="A code that passes within this is no event"
        value={triggers.settleSamples}
        onchange={(count) => set({ settleSamples: count ?? undefined })}
      />
      <NumberField
        label="Analogue threshold"
        placeholder="digital"
        help="In the channel's unit"
        value={triggers.threshold}
        onchange={(level) => set({ threshold: level ?? undefined })}
      />
    {/if}
    <Notices lines={[data.events.error, ...(data.events.value?.notes ?? [])]} />
  </div>
</details>

<style>
  .labels {
    overflow-wrap: anywhere;
  }
</style>
