<!-- Lies over the traces: reads out the value under the pointer, and measures or marks what is dragged over. -->
<script lang="ts">
  import { countBefore } from "../../common/model/timeline.ts";
  import { app } from "../state/app.svelte.ts";
  import { elapsed, short } from "../../common/text/format.ts";
  import { levelOf, MARGIN, type Scene } from "./draw-page.ts";

  interface Place {
    time: number;
    row: number;
  }
  interface Props {
    scene: Scene;
    width: number;
    pointed?: Place;
    onspan?: (from: number, to: number) => void;
  }
  let { scene, width, pointed = $bindable(), onspan }: Props = $props();

  let drag = $state<{ from: Place; to: number; isDone: boolean }>();

  const xOf = (time: number): number => ((time - scene.start) / scene.seconds) * width;

  function placeOf(event: PointerEvent): Place {
    const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
    const share = Math.max(0, Math.min(1, (event.clientX - left) / width));
    const row = Math.floor((event.clientY - top - MARGIN.top) / scene.rowHeight);
    return { time: scene.start + share * scene.seconds, row: Math.max(0, Math.min(scene.traces.length - 1, row)) };
  }

  /** The drawn point that is nearest in time. */
  function pointAt({ time, row }: Place): { time: number; x: number; y: number; value: number } | undefined {
    const { times, traces } = scene;
    const next = countBefore(times, (at) => at < time);
    const point = next > 0 && !(times[next] - time < time - times[next - 1]) ? next - 1 : next;
    const value = traces[row]?.values[point];
    if (!Number.isFinite(value)) return undefined;
    return {
      time: times[point],
      x: xOf(times[point]),
      y: levelOf(scene, traces[row], row, value),
      value: value * traces[row].factor,
    };
  }

  const isMeasuring = $derived(drag && !onspan && xOf(drag.to) > 0 && xOf(drag.to) < width + 1);
  const row = $derived(isMeasuring ? drag!.from.row : pointed?.row);
  const points = $derived(
    (isMeasuring ? [drag!.from, { time: drag!.to, row: row! }] : pointed ? [pointed] : [])
      .map(pointAt)
      .filter((point) => point !== undefined),
  );

  const readout = $derived.by(() => {
    const [first, second] = points;
    if (!first) return "";
    const { label, unit } = scene.traces[row!];
    if (!second) return `${label} · ${elapsed(first.time, 3)} · ${short(first.value, 4)} ${unit}`;
    const seconds = Math.abs(second.time - first.time);
    return `${label} · Δ ${short(1000 * seconds, 4)} ms${seconds ? ` (${short(1 / seconds)} Hz)` : ""} · Δ ${short(second.value - first.value, 4)} ${unit}`;
  });

  function onpointerdown(event: PointerEvent): void {
    if (event.button !== 0) return;
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
    const from = placeOf(event);
    drag = { from, to: from.time, isDone: false };
  }

  function onpointermove(event: PointerEvent): void {
    pointed = placeOf(event);
    if (drag && !drag.isDone) drag.to = pointed.time;
  }

  function onpointerup(): void {
    if (!drag) return;
    const ends = [drag.from.time, drag.to].sort((a, b) => a - b);
    const isClick = xOf(ends[1]) - xOf(ends[0]) < 3;
    if (isClick) app.view.marker = ends[0];
    else onspan?.(ends[0], ends[1]);
    drag = isClick || onspan ? undefined : { ...drag, isDone: true };
  }
</script>

<div
  class="layer"
  role="presentation"
  {onpointerdown}
  {onpointermove}
  {onpointerup}
  onpointerleave={() => (pointed = undefined)}
>
  {#if drag && (onspan || isMeasuring)}
    <div
      class="range"
      class:marks={onspan}
      style:left="{Math.min(xOf(drag.from.time), xOf(drag.to))}px"
      style:width="{Math.abs(xOf(drag.to) - xOf(drag.from.time))}px"
    ></div>
  {/if}
  {#if app.view.marker !== null}<div class="marker" style:left="{xOf(app.view.marker)}px"></div>{/if}
  {#each points as { x, y }, index (index)}<div class="dot" style:left="{x}px" style:top="{y}px"></div>{/each}
  {#if readout}<output class="small" aria-label="Measurement">{readout}</output>{/if}
</div>

<style>
  .layer {
    position: absolute;
    inset: 0;
    overflow: hidden;
    cursor: crosshair;
    touch-action: none;
    user-select: none;
  }
  .layer > * {
    position: absolute;
    pointer-events: none;
  }
  .range {
    top: 0;
    bottom: 0;
    background: var(--accent);
    opacity: 0.14;
  }
  .marks {
    background: var(--reject);
    opacity: 0.25;
  }
  .marker {
    top: 0;
    bottom: 0;
    border-left: 1px dashed var(--accent);
  }
  .dot {
    width: 7px;
    height: 7px;
    border-radius: 50%;
    background: var(--reject);
    translate: -50% -50%;
  }
  output {
    right: 0;
    bottom: 0;
    padding: 1px 8px;
    border-radius: 4px;
    background: var(--chosen);
  }
</style>
