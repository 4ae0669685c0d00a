<!-- One complex map: its parts, its magnitude and phase differences, and the field that it makes over one cycle. -->
<script lang="ts">
  import { displayUnit } from "../../common/model/units.ts";
  import Choice from "../controls/Choice.svelte";
  import { colourAt } from "../../common/plot/colour-scales.ts";
  import { type ScalpLayout, valuesAtPoints } from "../../common/plot/scalp-layout.ts";
  import ScalpMap from "../plots/ScalpMap.svelte";
  import { short, TYPE_NAMES } from "../../common/text/format.ts";
  import { fieldAt, magnitudes, phaseLayout } from "../../common/plot/complex-map.ts";

  interface Props {
    layouts: ScalpLayout[];
    /** In SI units, for the channels that the layouts were made of. */
    real: ArrayLike<number>;
    /** Absent for a real map, of which only magnitude and phase are shown. */
    imag?: ArrayLike<number>;
    /** The frequency of the rhythm, to give the cycle in milliseconds. */
    hz?: number;
    /** True where the map has been turned for display, so that its own phase is shown. */
    isTurned?: boolean;
  }
  const { layouts, real, imag, hz, isTurned = false }: Props = $props();

  const SIZE = 104;
  const CYCLE_MS = 3000;
  const PHASE_COLOURS = [0, 0.25, 0.5, 0.75, 1].map((share) => `rgb(${colourAt("phase", share).join()})`).join();

  let type = $state<ScalpLayout["type"]>();
  let degrees = $state(0);
  let isPlaying = $state(false);

  const layout = $derived(layouts.find((entry) => entry.type === type) ?? layouts.at(0));
  const map = $derived({ real, imag: imag ?? new Float64Array(real.length) });
  const sizes = $derived(magnitudes(map));

  $effect(() => {
    if (!isPlaying) return;
    let last: number | undefined;
    let frame = requestAnimationFrame(function advance(now) {
      degrees = (degrees + (360 * (now - (last ?? now))) / CYCLE_MS) % 360;
      last = now;
      frame = requestAnimationFrame(advance);
    });
    return () => cancelAnimationFrame(frame);
  });
</script>

{#if layout}
  {@const limit = Math.max(...valuesAtPoints(layout, sizes))}
  {@const { factor, unit } = displayUnit(layout.unit)}
  {@const range = `${short(limit * factor, 2)} ${unit}`}
  {@const signedRange = `${layout.type === "grad" ? "0–" : "±"}${range}`}
  {#if layouts.length > 1}
    <Choice
      label="Sensors"
      help="The sensor type whose maps are shown"
      value={layout.type}
      options={layouts.map((entry) => [entry.type, TYPE_NAMES[entry.type]] as const)}
      onchange={(chosen) => (type = chosen)}
    />
  {/if}
  <div class="maps small">
    {#if imag}
      <div>
        Real part<ScalpMap {layout} values={real} size={SIZE} {limit} /><span class="muted">{signedRange}</span>
      </div>
      <div>
        Imaginary part<ScalpMap {layout} values={imag} size={SIZE} {limit} /><span class="muted">{signedRange}</span>
      </div>
    {/if}
    <div>
      Magnitude<ScalpMap {layout} values={sizes} size={SIZE} {limit} scale="size" /><span class="muted">0–{range}</span>
    </div>
    <div>
      Phase difference
      <div class="blank" style:--disc="{(97 * layout.disc) / Math.max(layout.disc, 1.14 * layout.head)}%">
        <ScalpMap layout={phaseLayout(layout, map, isTurned)} values={sizes} size={SIZE} limit={180} scale="phase" />
      </div>
      <span class="key muted">−180°<i style:background="linear-gradient(to right, {PHASE_COLOURS})"></i>180°</span>
    </div>
    {#if imag}
      <div><ScalpMap {layout} values={fieldAt(map, degrees)} size={SIZE} {limit} /></div>
      <div class="player">
        One cycle{hz ? ` at ${short(hz, 3)} Hz` : ""}
        <input
          type="range"
          aria-label="Phase of the cycle"
          min="0"
          max="360"
          step="5"
          value={degrees}
          oninput={({ currentTarget }) => ([degrees, isPlaying] = [currentTarget.valueAsNumber, false])}
        />
        <span class="muted">{Math.round(degrees)}°{hz ? `, ${short(degrees / 0.36 / hz, 2)} ms` : ""}</span>
        <button onclick={() => (isPlaying = !isPlaying)}>{isPlaying ? "Pause" : "Play"}</button>
      </div>
    {/if}
  </div>
  <p class="muted small">
    Phase is against the {isTurned ? "map as a whole" : "strongest sensor"}: red leads, blue lags, and weak parts are
    left blank.
    {#if layout.type === "grad"}Gradiometers that point opposite ways differ by 180°.{/if}
  </p>
{/if}

<style>
  .maps {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(120px, 1fr));
    gap: 10px 4px;
  }
  .maps > div {
    display: flex;
    flex-direction: column;
    gap: 2px;
    align-items: center;
  }
  /* Opposite phase is nearly black, and would pass for blank on a dark page. */
  .blank {
    background: radial-gradient(closest-side, #fff var(--disc), transparent var(--disc));
  }
  .player {
    justify-content: center;
    font-variant-numeric: tabular-nums;
  }
  input {
    width: 110px;
  }
  button {
    width: 64px;
  }
  .key {
    display: flex;
    gap: 4px;
    align-items: center;
  }
  i {
    width: 44px;
    height: 8px;
    outline: 1px solid var(--edge);
  }
</style>
