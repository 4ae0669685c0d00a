import type { Span } from "../../common/model/pipeline.ts";
import { roundUp, ticksBetween } from "../../common/plot/plot-geometry.ts";
import type { RecordingEvent, Segment } from "../../common/model/recording.ts";
import { countBefore } from "../../common/model/timeline.ts";
import { type Context, fillBox, strokeLine, strokeSegment, writeText } from "../plots/drawing.ts";
import { clockTime, elapsed, short } from "../../common/text/format.ts";
import type { Palette } from "../state/theme.svelte.ts";
import { type DenseLine, paintDenseLines } from "./dense-lines.ts";

/** Above the rows for the labels of events, and below them for the time. */
export const MARGIN = { top: 18, bottom: 20 };

/** A row as it is drawn: y = middle + gain x (value - centre). */
export interface Trace {
  label: string;
  values: Float32Array;
  before?: Float32Array;
  centre: number;
  gain: number;
  /** The unit of display, and how many of it are one SI unit. */
  unit: string;
  factor: number;
  colour: string;
  /** On the first row of each kind. */
  hasScaleBar: boolean;
}

export interface Scene {
  start: number;
  seconds: number;
  times: Float64Array;
  traces: Trace[];
  rowHeight: number;
  samplingRate: number;
  segments: Segment[];
  badSpans: Span[];
  /** Sorted by onset. */
  events: RecordingEvent[];
  notes: RecordingEvent[];
  startTime?: string;
  colours: Palette;
}

export function levelOf(
  { rowHeight }: Pick<Scene, "rowHeight">,
  { centre, gain }: Trace,
  row: number,
  value: number,
): number {
  return MARGIN.top + (row + 0.5) * rowHeight + gain * (value - centre);
}

/** The events that begin on the page, and the last few that reach into it. Found by bisection, so their number does not matter. */
function visibleEvents(events: RecordingEvent[], start: number, stop: number): RecordingEvent[] {
  const first = countBefore(events, ({ onset }) => onset < start);
  const reaching = events
    .slice(Math.max(0, first - 200), first)
    .filter(({ onset, duration }) => onset + duration > start);
  return [
    ...reaching,
    ...events.slice(
      first,
      countBefore(events, ({ onset }) => onset < stop),
    ),
  ];
}

function drawTimeAxis(
  context: Context,
  width: number,
  height: number,
  scene: Scene,
  x: (time: number) => number,
): void {
  const { start, seconds, startTime, colours } = scene;
  const ticks = ticksBetween(start, start + seconds, width / 56);
  const decimals = Math.max(0, -Math.floor(Math.log10(ticks[1] - ticks[0]) + 1e-6)) || 0;
  for (const time of ticks) {
    strokeSegment(
      context,
      colours.line,
      Math.round(x(time)) + 0.5,
      MARGIN.top,
      Math.round(x(time)) + 0.5,
      height - MARGIN.bottom,
    );
    if (x(time) > (startTime ? 112 : 14) && x(time) < width - 20)
      writeText(context, colours.muted, elapsed(time, decimals), x(time), height - 9, "center");
  }
  if (startTime)
    writeText(
      context,
      colours.text,
      `${clockTime(startTime, start)} ${startTime.endsWith("Z") ? "UTC" : "clock"}`,
      2,
      height - 9,
    );
}

function drawGaps(
  context: Context,
  height: number,
  { start, seconds, segments, samplingRate, colours }: Scene,
  x: (time: number) => number,
): void {
  const end = (index: number): number =>
    index < 0 ? start : segments[index].onset + segments[index].sampleCount / samplingRate;
  for (
    let index = countBefore(segments, ({ onset }) => onset < start);
    index <= segments.length && end(index - 1) < start + seconds;
    index++
  ) {
    const [from, to] = [Math.max(start, end(index - 1)), Math.min(start + seconds, segments[index]?.onset ?? Infinity)];
    const isBetween = index > 0 && index < segments.length;
    if (!isBetween && to - from < 1e-9) continue;
    fillBox(
      context,
      colours.muted,
      to - from < 1e-9 ? 0.9 : 0.16,
      x(from),
      0,
      Math.max(2, x(to) - x(from)),
      height - MARGIN.bottom,
    );
    const text = isBetween ? `gap of ${short(segments[index].onset - end(index - 1))} s` : "no data";
    if (x(to) - x(from) > 80) writeText(context, colours.muted, text, (x(from) + x(to)) / 2, height / 2, "center");
  }
}

function drawEvents(
  context: Context,
  height: number,
  events: RecordingEvent[],
  colour: string,
  labelY: number,
  x: (time: number) => number,
): void {
  let [lastLine, labelEnd] = [-Infinity, -Infinity];
  for (const { onset, duration, label } of events) {
    const at = Math.round(x(onset)) + 0.5;
    if (duration) fillBox(context, colour, 0.45, at, MARGIN.top - 3, x(onset + duration) - at, 3);
    const top = at < labelEnd ? MARGIN.top - 3 : 2;
    if (at - lastLine >= 2) fillBox(context, colour, 0.6, (lastLine = at) - 0.5, top, 1, height - MARGIN.bottom - top);
    const from = Math.max(0, at) + 3;
    if (from < labelEnd || (at < 0 && x(onset + duration) < 60)) continue;
    const text = label.slice(0, 40);
    writeText(context, colour, text, from, labelY);
    labelEnd = from + context.measureText(text).width + 4;
  }
}

function drawScaleBar(context: Context, width: number, scene: Scene, trace: Trace, row: number): void {
  const pixelsPerUnit = Math.abs(trace.gain) / trace.factor;
  const amount = roundUp((0.45 * Math.min(scene.rowHeight, 60)) / pixelsPerUnit);
  const middle = levelOf(scene, trace, row, trace.centre);
  const text = `${trace.gain > 0 ? "−" : "+"}${short(amount)} ${trace.unit}`;
  const boxWidth = context.measureText(text).width + 16;
  fillBox(context, scene.colours.panel, 0.85, width - boxWidth, middle - 9, boxWidth, 18);
  fillBox(
    context,
    scene.colours.reject,
    1,
    width - 6,
    middle - (amount * pixelsPerUnit) / 2,
    2,
    amount * pixelsPerUnit,
  );
  writeText(context, scene.colours.text, text, width - 10, middle, "right");
}

function drawTraces(context: Context, width: number, height: number, scene: Scene, xs: Float64Array): void {
  const lineOf = (trace: Trace, row: number, values: Float32Array, colour: string): DenseLine => ({
    values,
    colour,
    gain: trace.gain,
    offset: levelOf(scene, trace, row, 0),
  });
  const lines = [
    ...scene.traces.flatMap((trace, row) =>
      trace.before ? [lineOf(trace, row, trace.before, scene.colours.before)] : [],
    ),
    ...scene.traces.map((trace, row) => lineOf(trace, row, trace.values, trace.colour)),
  ];
  if (xs.length > context.canvas.width) return paintDenseLines(context, xs, lines, height - MARGIN.bottom);
  context.save();
  context.beginPath();
  context.rect(0, 0, width, height - MARGIN.bottom);
  context.clip();
  // Lines of at most one device pixel are drawn many times faster than wider ones.
  context.lineWidth = 1 / devicePixelRatio;
  for (const { values, offset, gain, colour } of lines) {
    strokeLine(
      context,
      colour,
      xs.length,
      (point) => xs[point],
      (point) => Math.max(-1e4, Math.min(1e4, offset + gain * values[point])),
    );
  }
  context.restore();
}

export function drawPage(context: Context, width: number, height: number, scene: Scene): void {
  const { start, seconds, times, traces, colours } = scene;
  const x = (time: number): number => ((time - start) / seconds) * width;
  drawTraces(context, width, height, scene, times.map(x));

  // Each of these goes behind all that is there.
  context.globalCompositeOperation = "destination-over";
  drawEvents(
    context,
    height,
    visibleEvents(scene.notes, start, start + seconds),
    colours.accent,
    height - MARGIN.bottom - 8,
    x,
  );
  drawEvents(context, height, visibleEvents(scene.events, start, start + seconds), colours.event, 8, x);
  for (const { onset, duration } of scene.badSpans)
    fillBox(
      context,
      colours.reject,
      0.16,
      x(onset),
      MARGIN.top,
      x(onset + duration) - x(onset),
      height - MARGIN.top - MARGIN.bottom,
    );
  drawGaps(context, height, scene, x);
  drawTimeAxis(context, width, height, scene, x);

  context.globalCompositeOperation = "source-over";
  traces.forEach((trace, row) => trace.hasScaleBar && drawScaleBar(context, width, scene, trace, row));
}
