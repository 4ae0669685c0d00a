<script lang="ts">
  import { displayUnit } from "../../common/model/units.ts";
  import type { RecordingView } from "../../common/api/views.ts";
  import Choice from "../controls/Choice.svelte";
  import { app } from "../state/app.svelte.ts";
  import { short, TYPE_NAMES } from "../../common/text/format.ts";
  import Calibration from "./Calibration.svelte";
  import MontageEditor from "./MontageEditor.svelte";
  import type { Montage, Row } from "./montages.ts";
  import { stepSensitivity } from "./scales.ts";

  interface Props {
    recording: RecordingView;
    montages: Montage[];
    montage: Montage;
    /** One row of each type that has a sensitivity. */
    scaledTypes: Row[];
    sensitivity: Record<string, number>;
    onscale: (type: string, perMm: number) => void;
  }
  const { recording, montages, montage, scaledTypes, sensitivity, onscale }: Props = $props();

  let dialog = $state<"montage" | "calibration">();
  const view = $derived(app.view);
  const about = $derived(app.settings.pixelsPerMm ? "" : "≈ ");

  /** A number of seconds, or minus a paper speed; 0 calibrates. */
  const timebases = $derived([
    ...[0.5, 1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600].map((seconds) => [seconds, `${seconds} s/page`] as const),
    ...[15, 30, 60].map((speed) => [-speed, `${about}${speed} mm/s`] as const),
    [0, "Calibrate…"] as const,
  ]);

  function setTimebase(value: number): void {
    if (value === 0) dialog = "calibration";
    else Object.assign(view, value < 0 ? { speed: -value } : { speed: null, seconds: value });
  }

  function sensitivities({ type, unit }: Row): [number, string][] {
    const values = [sensitivity[type]];
    for (let step = 0; step < 6; step++)
      values.splice(0, Infinity, stepSensitivity(values[0], -1), ...values, stepSensitivity(values.at(-1)!, 1));
    const name = type === "eeg" ? "" : `${type === "mag" || type === "grad" ? type : TYPE_NAMES[type]} `;
    return values.map((value) => [value, `${name}${about}${short(value)} ${displayUnit(unit).unit}/mm`]);
  }

  function edges(name: string, values: number[], limit: number): [number | null, string][] {
    return [
      [null, `${name} off`],
      ...values.filter((hz) => hz < limit).map((hz): [number, string] => [hz, `${name} ${hz} Hz`]),
    ];
  }
  const nyquist = $derived(recording.samplingRate / 2);
</script>

<div class="toolbar">
  <Choice
    isBare
    label="Montage"
    help="Montage (M). It changes only what is shown."
    value={montage.name}
    options={[...montages.map(({ name }) => [name, name] as const), ["", "Own montage…"]]}
    onchange={(name) => (name ? (view.montage = name) : (dialog = "montage"))}
  />
  <Choice
    isBare
    label="Time base"
    help="Time base: how much time a page holds"
    value={view.speed ? -view.speed : view.seconds}
    options={timebases}
    onchange={setTimebase}
  />
  {#each scaledTypes.filter(({ type }) => sensitivity[type]) as row (row.type)}
    <Choice
      isBare
      label="Sensitivity of {TYPE_NAMES[row.type]}"
      help="Sensitivity of {TYPE_NAMES[row.type]} (+ and −)"
      value={sensitivity[row.type]}
      options={sensitivities(row)}
      onchange={(value) => onscale(row.type, value)}
    />
  {/each}
  {#if scaledTypes.some(({ type }) => type === "eeg")}
    <button title="Polarity of EEG and EOG" onclick={() => (view.negativeUp = !view.negativeUp)}>
      {view.negativeUp ? "Negative up" : "Positive up"}
    </button>
  {/if}
  <span class="row filters" title="These filters change only what is shown">
    <span class="muted">Display</span>
    <Choice
      isBare
      label="Display high-pass"
      help="High-pass. It changes only what is shown."
      value={view.filters.highpass}
      options={edges("HP", [0.1, 0.3, 0.5, 1, 2, 5], nyquist)}
      onchange={(hz) => (view.filters.highpass = hz)}
    />
    <Choice
      isBare
      label="Display low-pass"
      help="Low-pass. It changes only what is shown."
      value={view.filters.lowpass}
      options={edges("LP", [15, 30, 40, 70, 100], nyquist - 1)}
      onchange={(hz) => (view.filters.lowpass = hz)}
    />
    <Choice
      isBare
      label="Display notch"
      help="Notch. It changes only what is shown."
      value={view.filters.notch}
      options={edges("Notch", [50, 60], nyquist - 2)}
      onchange={(hz) => (view.filters.notch = hz)}
    />
  </span>
</div>

{#if dialog === "montage"}
  <MontageEditor channels={recording.channels} onclose={() => (dialog = undefined)} />
{:else if dialog === "calibration"}
  <Calibration onclose={() => (dialog = undefined)} />
{/if}

<style>
  .toolbar,
  .filters {
    gap: 4px;
  }
  .filters {
    margin-left: auto;
  }
  .toolbar :global(select) {
    field-sizing: content;
  }
</style>
