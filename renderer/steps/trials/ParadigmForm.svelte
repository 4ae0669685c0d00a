<script lang="ts">
  import { listItems } from "../../../common/model/methods.ts";
  import type { Paradigm } from "../../../common/model/paradigm.ts";
  import { displayUnit } from "../../../common/model/units.ts";
  import type { RecordingView } from "../../../common/api/views.ts";
  import Check from "../../controls/Check.svelte";
  import Choice from "../../controls/Choice.svelte";
  import Field from "../../controls/Field.svelte";
  import NumberField from "../../controls/NumberField.svelte";
  import { app } from "../../state/app.svelte.ts";
  import { data } from "../../state/data.svelte.ts";
  import { TYPE_NAMES } from "../../../common/text/format.ts";

  const { recording, paradigm }: { recording: RecordingView; paradigm: Paradigm } = $props();

  const labels = $derived([...new Set(data.events.value?.events.map(({ label }) => label))].slice(0, 500));
  const limited = $derived(
    (["eeg", "mag", "grad", "eog"] as const).flatMap((type) => {
      const channel = recording.channels.find((other) => other.type === type);
      return channel ? [{ type, ...displayUnit(channel.unit) }] : [];
    }),
  );

  const edit = (mutate: (own: Paradigm) => unknown): Promise<boolean> =>
    app.edit("Change the paradigm", (pipeline) => mutate(pipeline.paradigm!));
  const set = (changes: Partial<Paradigm>): Promise<boolean> => edit((own) => Object.assign(own, changes));
  /** A label may hold a comma itself. */
  const patternsOf = (text: string): string[] => (labels.includes(text) ? [text] : listItems(text));

  function addCondition({ conditions }: Paradigm): void {
    const label = labels.find(
      (unused) => !conditions.some(({ name, events }) => name === unused || events.includes(unused)),
    );
    conditions.push({ name: label ?? `Condition ${conditions.length + 1}`, events: label ? [label] : [] });
  }
</script>

<datalist id="event-labels">
  {#each labels as label (label)}<option value={label}></option>{/each}
</datalist>

<section class="stack">
  <h3>Conditions</h3>
  {#each paradigm.conditions as { name, events }, index (index)}
    <div class="row condition">
      <Field
        isBare
        label="Name of condition {index + 1}"
        width={84}
        value={name}
        onchange={(text) => edit((own) => (own.conditions[index].name = text))}
      />
      <Field
        isBare
        label="Events of condition {index + 1}"
        width={140}
        list="event-labels"
        placeholder="label, 10, 40-85"
        help="Labels, codes or ranges of codes"
        value={events.join(", ")}
        onchange={(text) => edit((own) => (own.conditions[index].events = patternsOf(text)))}
      />
      <button class="plain" aria-label="Remove {name}" onclick={() => edit((own) => own.conditions.splice(index, 1))}>
        ×
      </button>
    </div>
  {/each}
  <button onclick={() => edit(addCondition)}>Add a condition</button>
</section>

<section class="stack">
  <Choice
    label="Cut"
    help="One trial at each event, or equal pieces for as long as it lasts"
    value={paradigm.cut}
    options={[
      ["event", "Around each event"],
      ["pieces", "Pieces through it"],
    ] as const}
    onchange={(cut) =>
      set(cut === "pieces" ? { cut, tmin: 0, tmax: paradigm.tmax - paradigm.tmin, baseline: null } : { cut })}
  />
  {#if paradigm.cut === "pieces"}
    <NumberField
      label="Length"
      help="The length of each piece"
      unit="s"
      value={paradigm.tmax - paradigm.tmin}
      onchange={(length) => set({ tmin: 0, tmax: length! })}
    />
  {:else}
    <NumberField
      label="From"
      help="The start of a trial. Negative is before the stimulus."
      unit="ms"
      factor={1000}
      value={paradigm.tmin}
      onchange={(tmin) => set({ tmin: tmin! })}
    />
    <NumberField
      label="To"
      help="The end of a trial, counted from the stimulus"
      unit="ms"
      factor={1000}
      value={paradigm.tmax}
      onchange={(tmax) => set({ tmax: tmax! })}
    />
    <Check
      label="Subtract a baseline"
      help="Takes each channel's mean over an interval off each trial, after cleaning"
      checked={paradigm.baseline !== null}
      onchange={(on) => set({ baseline: on ? [null, 0] : null })}
    />
    {#each paradigm.baseline ?? [] as time, end (end)}
      <NumberField
        label="Baseline {end ? 'to' : 'from'}"
        help="Counted from the stimulus. Empty for the trial's own limit."
        unit="ms"
        factor={1000}
        placeholder={end ? "end" : "start"}
        value={time}
        onchange={(value) => edit((own) => (own.baseline![end] = value))}
      />
    {/each}
    <Field
      label="Response"
      list="event-labels"
      placeholder="none"
      help="The events that give each trial its reaction time"
      value={paradigm.response?.events.join(", ") ?? ""}
      onchange={(text) =>
        set({ response: text ? { within: 2, ...paradigm.response, events: patternsOf(text) } : null })}
    />
  {/if}
</section>

<section class="stack">
  <h3>Drop trials</h3>
  {#each limited as { type, unit, factor } (type)}
    <NumberField
      label="{TYPE_NAMES[type]} above"
      {unit}
      {factor}
      placeholder="no limit"
      help="Peak to peak, before cleaning"
      value={paradigm.reject[type]}
      onchange={(limit) => edit((own) => (own.reject[type] = limit ?? undefined))}
    />
  {/each}
  <NumberField
    label="Keep the best"
    placeholder="all"
    help="In each condition, those with the smallest amplitudes"
    value={paradigm.keepBest}
    onchange={(keepBest) => set({ keepBest })}
  />
</section>

<details>
  <summary>Advanced</summary>
  <div class="stack">
    <Field
      label="Name"
      help="What the paradigm is called in lists and reports"
      value={paradigm.name}
      onchange={(name) => set({ name })}
    />
    <Choice
      label="Detrend"
      help="Takes the mean or a straight line off each channel of each trial"
      value={paradigm.detrend}
      options={[
        ["none", "No"],
        ["mean", "Mean"],
        ["linear", "Line"],
      ] as const}
      onchange={(detrend) => set({ detrend })}
    />
    <NumberField
      label="Stimulus delay"
      unit="ms"
      factor={1000}
      help="How long after its event the stimulus appears"
      value={paradigm.stimulusDelay}
      onchange={(delay) => set({ stimulusDelay: delay! })}
    />
    {#if paradigm.response}
      <NumberField
        label="Response within"
        help="A later response gives no reaction time"
        unit="ms"
        factor={1000}
        value={paradigm.response.within}
        onchange={(within) => edit((own) => (own.response!.within = within!))}
      />
    {/if}
    <NumberField
      label="High-pass of trials"
      help="Applied to the continuous data just before cutting"
      unit="Hz"
      placeholder="none"
      value={paradigm.filters.highpass}
      onchange={(hz) => edit((own) => (own.filters.highpass = hz || null))}
    />
    <NumberField
      label="Low-pass of trials"
      help="Applied to the continuous data just before cutting"
      unit="Hz"
      placeholder="none"
      value={paradigm.filters.lowpass}
      onchange={(hz) => edit((own) => (own.filters.lowpass = hz || null))}
    />
  </div>
</details>

<style>
  .condition {
    gap: 4px;
  }
</style>
