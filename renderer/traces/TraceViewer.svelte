<script lang="ts">
  import { untrack } from "svelte";
  import { clockDuration } from "../../common/model/timeline.ts";
  import {
    LONGEST_PAGE_SECONDS,
    needsDecomposition,
    type PageRequest,
    type RecordingView,
  } from "../../common/api/views.ts";
  import Notices from "../controls/Notices.svelte";
  import Canvas from "../plots/Canvas.svelte";
  import { app } from "../state/app.svelte.ts";
  import { badChannelNames, cleanedKey, data, preparedKey } from "../state/data.svelte.ts";
  import { handleKeys } from "../state/keys.ts";
  import { query } from "../state/query.svelte.ts";
  import { palette } from "../state/theme.svelte.ts";
  import { drawPage, MARGIN, type Scene } from "./draw-page.ts";
  import { montagesOf, type Row } from "./montages.ts";
  import OverviewStrip from "./OverviewStrip.svelte";
  import { type LoadedPage, placeTraces } from "./place-traces.ts";
  import Pointer from "./Pointer.svelte";
  import { createPageReader } from "./read-ahead.ts";
  import { fittingSensitivity, hasScale, NOMINAL_PIXELS_PER_MM, stepSensitivity } from "./scales.ts";
  import TraceToolbar from "./TraceToolbar.svelte";
  import { sourceChoices } from "../../common/model/dependencies.ts";

  interface Props {
    recording: RecordingView;
    stage: PageRequest["stage"];
    /** A component whose source is shown above the channels. The left and right keys are then left to the review. */
    component?: number;
    /** A channel that is scrolled into view whenever it changes. */
    follow?: string;
    /** With these, a drag marks a span instead of measuring, and a channel's label is a button. */
    onspan?: (from: number, to: number) => void;
    onchannel?: (name: string) => void;
  }
  const { recording, stage, component, follow, onspan, onchannel }: Props = $props();

  const LEAST_ROW_HEIGHT = 19;
  let width = $state(0);
  let height = $state(0);
  let pointed = $state<{ time: number; row: number }>();

  const view = $derived(app.view);
  const sensitivity = $derived(component ? view.reviewSensitivity : view.sensitivity);
  const pixelsPerMm = $derived(app.settings.pixelsPerMm ?? NOMINAL_PIXELS_PER_MM);
  const bad = $derived(badChannelNames());
  const montages = $derived(montagesOf(recording.channels, bad, app.settings.montages));
  const montage = $derived(montages.find(({ name }) => name === view.montage) ?? montages[0]);
  const duration = $derived(clockDuration(recording));
  const seconds = $derived(
    Math.min(LONGEST_PAGE_SECONDS, view.speed && width ? width / pixelsPerMm / view.speed : view.seconds),
  );
  const start = $derived(Math.max(0, Math.min(view.start, Math.ceil(duration - seconds))));
  const rowsHeight = $derived(height - MARGIN.top - MARGIN.bottom);
  const rowCount = $derived(
    Math.max(1, Math.min(montage.rows.length, Math.floor(rowsHeight / LEAST_ROW_HEIGHT) - (component ? 1 : 0))),
  );
  const lastFirstRow = $derived(montage.rows.length - rowCount);
  const firstRow = $derived(Math.min(view.firstRow, lastFirstRow));
  const shown = $derived(montage.rows.slice(firstRow, firstRow + rowCount));
  const request = $derived({
    stage,
    start,
    seconds,
    columns: Math.round(Math.min(8192, width * devicePixelRatio)),
    rows: shown,
    filters: view.filters,
    component,
  });

  const basis = $derived([
    sourceChoices(app.pipeline),
    needsDecomposition(stage) ? cleanedKey() : stage === "prepared" && preparedKey(),
  ]);
  const readPage = createPageReader();

  const page = query(
    () => (width ? [request, basis] : undefined),
    async (): Promise<LoadedPage> => {
      const asked = { start, seconds, shown, component, isRemoved: stage === "removed" };
      return { ...(await readPage(request, basis)), ...asked };
    },
  );

  const isBad = ({ channel, minus }: Row): boolean =>
    bad.includes(channel) || (minus.length === 1 && bad.includes(recording.channels[minus[0]].name));
  const scaledTypes = $derived(
    [...Map.groupBy(shown.filter(hasScale), ({ type }) => type).values()].map(([row]) => row),
  );

  const scene = $derived.by((): Scene | undefined => {
    if (!page.value) return undefined;
    const rowHeight = rowsHeight / (page.value.shown.length + (page.value.source ? 1 : 0));
    const colours = palette();
    const { samplingRate, segments } = (stage !== "recorded" && data.prepared.value) || recording;
    return {
      ...{
        start: page.value.start,
        seconds: page.value.seconds,
        times: page.value.times,
        rowHeight,
        colours,
        samplingRate,
        segments,
      },
      traces: placeTraces(page.value, {
        sensitivity,
        negativeUp: view.negativeUp,
        pixelsPerMm,
        rowHeight,
        isBad,
        colours,
      }),
      badSpans: data.prepared.value?.badSpans ?? [],
      events: data.events.value?.events ?? [],
      notes: app.pipeline.notes
        .map(({ onset, text }) => ({ onset, duration: 0, label: text }))
        .sort((a, b) => a.onset - b.onset),
      startTime: recording.hasTrials ? undefined : recording.startTime,
    };
  });

  // A type that is seen for the first time gets a sensitivity to suit it, which then stays.
  $effect.pre(() => {
    const loaded = page.value;
    for (const [type, rows] of Map.groupBy(loaded?.shown.filter(hasScale) ?? [], (row) => row.type)) {
      if (sensitivity[type]) continue;
      const perMm = fittingSensitivity(
        rows,
        rows.map((row) => loaded!.rows[loaded!.shown.indexOf(row)]),
        Math.min(60, rowsHeight / rowCount) / pixelsPerMm,
      );
      if (perMm) sensitivity[type] = perMm;
    }
  });

  const goTo = (time: number): unknown => (view.start = Math.max(0, Math.min(time, Math.ceil(duration - seconds))));
  const scroll = (rows: number): unknown => (view.firstRow = Math.max(0, Math.min(lastFirstRow, firstRow + rows)));

  const followed = $derived(height > 0 ? follow : undefined);
  $effect.pre(() => void (followed && untrack(() => bringIntoView(followed))));

  function bringIntoView(name: string): void {
    const row = montage.rows.findIndex(({ channel }) => channel === name);
    if (row >= 0 && !shown.includes(montage.rows[row])) scroll(row - firstRow - Math.floor(rowCount / 2));
  }

  function magnify(direction: number): void {
    for (const { type } of scaledTypes) sensitivity[type] &&= stepSensitivity(sensitivity[type], -direction);
  }

  function onkeydown(event: KeyboardEvent): void {
    const turn = (direction: number) => () => goTo(start + direction * seconds * (event.shiftKey ? 0.1 : 1));
    handleKeys(event, {
      ...(!component && { ArrowLeft: turn(-1), ArrowRight: turn(1) }),
      PageUp: turn(-1),
      PageDown: turn(1),
      Home: () => goTo(0),
      End: () => goTo(duration),
      ArrowUp: () => scroll(-Math.ceil(rowCount / 2)),
      ArrowDown: () => scroll(Math.ceil(rowCount / 2)),
      "+": () => magnify(1),
      "=": () => magnify(1),
      "-": () => magnify(-1),
      m: () => (view.montage = montages[(montages.indexOf(montage) + 1) % montages.length].name),
      b: onchannel && (() => pointed && shown[pointed.row] && onchannel(shown[pointed.row].channel)),
      s:
        onspan &&
        (() =>
          pointed ? onspan(Math.floor(pointed.time), Math.floor(pointed.time) + 1) : onspan(start, start + seconds)),
    });
  }

  function onwheel({ deltaX, deltaY, shiftKey }: WheelEvent): void {
    if (Math.abs(deltaX) > Math.abs(deltaY) || shiftKey || lastFirstRow === 0)
      goTo(start + (Math.sign(deltaX + deltaY) * seconds) / 10);
    else scroll(Math.sign(deltaY) * Math.ceil(rowCount / 10));
  }
</script>

<svelte:window {onkeydown} />

<TraceToolbar
  {recording}
  {montages}
  {montage}
  {scaledTypes}
  {sensitivity}
  onscale={(type, perMm) => (sensitivity[type] = perMm)}
/>
<div class="viewer grow" {onwheel}>
  <ul class="labels small" aria-label="Channels" style:padding-top="{MARGIN.top}px">
    {#each scene?.traces ?? [] as { label }, index (index)}
      {@const row = page.value?.shown[index - (page.value.source ? 1 : 0)]}
      <li style:height="{scene?.rowHeight}px" class:bad={row && isBad(row)} class:source={!row} title={label}>
        {#if onchannel && row}
          <button
            class="plain clip"
            aria-label="{row.channel} is bad"
            aria-pressed={bad.includes(row.channel)}
            onclick={() => onchannel(row.channel)}
          >
            {label}
          </button>
        {:else}
          <span class="clip">{label}</span>
        {/if}
      </li>
    {/each}
  </ul>
  <div
    class="page"
    aria-busy={page.isLoading}
    data-start={scene?.start}
    bind:clientWidth={width}
    bind:clientHeight={height}
  >
    {#if page.error}
      <div class="empty"><Notices lines={[page.error]} /></div>
    {:else if scene}
      <Canvas label="Traces" draw={(context, ...size) => drawPage(context, ...size, scene)} />
      <Pointer {scene} {width} {onspan} bind:pointed />
    {/if}
  </div>
  <input
    class:idle={lastFirstRow === 0}
    type="range"
    aria-label="First channel"
    min="0"
    max={lastFirstRow}
    value={firstRow}
    oninput={(event) => (view.firstRow = event.currentTarget.valueAsNumber)}
  />
</div>
<OverviewStrip {duration} {start} {seconds} onmove={goTo} />

<style>
  .viewer {
    display: flex;
    overflow: hidden;
    background: var(--panel);
  }
  .labels {
    flex: none;
    width: 92px;
  }
  li {
    display: flex;
    align-items: center;
    justify-content: flex-end;
    padding-right: 6px;
  }
  li button {
    min-height: 0;
    padding: 0 2px;
  }
  .bad > * {
    color: var(--reject);
    text-decoration: line-through;
  }
  .source {
    color: var(--reject);
    font-weight: 600;
  }
  .page {
    position: relative;
    flex: 1;
    min-width: 0;
  }
  input {
    width: 10px;
    margin: 18px 4px;
    writing-mode: vertical-lr;
    appearance: none;
    border-radius: 5px;
    background: var(--hover);
    cursor: pointer;
  }
  input::-webkit-slider-thumb {
    appearance: none;
    width: 10px;
    height: 40px;
    border-radius: 5px;
    background: var(--edge);
  }
  .idle {
    visibility: hidden;
  }
</style>
