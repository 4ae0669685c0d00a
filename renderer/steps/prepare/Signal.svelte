<script lang="ts">
  import type { Filters } from "../../../common/model/filters.ts";
  import { listItems } from "../../../common/model/methods.ts";
  import type { Preparation } from "../../../common/model/pipeline.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Choice from "../../controls/Choice.svelte";
  import Field from "../../controls/Field.svelte";
  import NumberField from "../../controls/NumberField.svelte";
  import LineChart from "../../plots/LineChart.svelte";
  import { call } from "../../state/api.ts";
  import { app } from "../../state/app.svelte.ts";
  import { badChannelNames, data } from "../../state/data.svelte.ts";
  import { short } from "../../../common/text/format.ts";
  import { query } from "../../state/query.svelte.ts";
  import StageForms from "./StageForms.svelte";

  const { recording }: { recording: RecordingView } = $props();

  const { filters, resample, crop, reference } = $derived(app.pipeline.prepare);
  const response = $derived(data.prepared.value?.response);
  const spectra = query(
    () => true,
    () => call("view.spectra", { stage: "recorded" }),
  );
  const lineHz = $derived(spectra.value?.lineHz);
  const eeg = $derived(
    recording.channels.filter(({ type, name }) => type === "eeg" && !badChannelNames().includes(name)),
  );

  const set = (description: string, changes: Partial<Preparation>): Promise<boolean> =>
    app.edit(description, ({ prepare }) => Object.assign(prepare, changes));
  const setFilter = (changes: Partial<Filters>): Promise<boolean> =>
    app.edit("Change a filter", ({ prepare }) => Object.assign(prepare.filters, changes));
  const setCrop = (start: number, stop: number | null): Promise<boolean> =>
    set("Crop", { crop: start === 0 && stop === null ? null : { start, stop } });
</script>

<section class="stack">
  <h3>Filters</h3>
  <p class="muted small">These change the exported data. The fit has a high-pass of its own.</p>
  <NumberField
    label="High-pass"
    help="Removes drift. Frequencies above this pass unchanged."
    unit="Hz"
    placeholder="none"
    value={filters.highpass}
    onchange={(hz) => setFilter({ highpass: hz || null })}
  />
  <NumberField
    label="Low-pass"
    help="Frequencies below this pass unchanged"
    unit="Hz"
    placeholder="none"
    value={filters.lowpass}
    onchange={(hz) => setFilter({ lowpass: hz || null })}
  />
  <NumberField
    label="Notch"
    unit="Hz"
    placeholder="none"
    help="Also stops the harmonics"
    value={filters.notch}
    onchange={(hz) => setFilter({ notch: hz || null })}
  />
  {#if lineHz && filters.notch !== lineHz}
    <p class="field small">
      <span>Mains noise at {lineHz} Hz.</span><button onclick={() => setFilter({ notch: lineHz })}>Notch it</button>
    </p>
  {:else if lineHz === null}
    <p class="muted small">No mains noise stands out at 50 or 60 Hz.</p>
  {/if}
  {#if response}
    <LineChart
      label="Filter response"
      height={130}
      lines={[{ x: response.hz, y: response.decibels }]}
      x={{ title: "Frequency (Hz)", isLog: true }}
      y={{ title: "Gain (dB)", min: -60, max: 5 }}
    />
    <p class="muted small">Zero phase, {short(response.seconds)} s long.</p>
  {/if}
</section>

<section class="stack">
  <h3>Time</h3>
  <NumberField
    label="Resample to"
    help="The new sampling rate. Frequencies up to 0.4 of the lower rate pass unchanged."
    unit="Hz"
    placeholder={short(recording.samplingRate, 6)}
    value={resample}
    onchange={(hz) => set("Resample", { resample: hz })}
  />
  {#if !recording.hasTrials}
    <NumberField
      label="Crop from"
      help="Leaves out what comes before, in the fit and in exports"
      unit="s"
      placeholder="start"
      value={crop?.start || null}
      onchange={(start) => setCrop(start ?? 0, crop?.stop ?? null)}
    />
    <NumberField
      label="Crop to"
      help="Leaves out what comes after, in the fit and in exports"
      unit="s"
      placeholder="end"
      value={crop?.stop}
      onchange={(stop) => setCrop(crop?.start ?? 0, stop)}
    />
  {/if}
</section>

{#if eeg.length}
  <section class="stack">
    <h3>EEG</h3>
    <Choice
      label="Reference"
      help="What is subtracted from each EEG channel. The average is that of the good ones."
      value={Array.isArray(reference) ? "channels" : reference}
      options={[
        ["recorded", "As recorded"],
        ["average", "Average"],
        ["channels", "Chosen channels"],
      ] as const}
      onchange={(kind: "recorded" | "average" | "channels") =>
        set("Change the reference", {
          reference: kind === "channels" ? [(eeg.find(({ name }) => /cz/i.test(name)) ?? eeg[0]).name] : kind,
        })}
    />
    {#if Array.isArray(reference)}
      <Field
        label="Mean of"
        help="The names of the reference channels, with commas between them"
        value={reference.join(", ")}
        onchange={(text) => set("Change the reference", { reference: text ? listItems(text) : "recorded" })}
      />
    {/if}
  </section>
{/if}

<StageForms />
