// What all figures are drawn with. Sizes are in CSS pixels, and y runs downward.
import type { Tick } from "../../../common/plot/plot-geometry.ts";
import { type Content, type Markup, markup } from "../page/markup.ts";

export const COLOURS = { before: "#969ca4", after: "#0b5cad", removed: "#c2410c", guide: "#505a64" };
/** Told apart with the common kinds of colour blindness. */
export const SERIES = ["#0b5cad", "#d55e00", "#009e73", "#b8589a", "#c99700", "#56b4e9", "#222222"];

/** About the mean width of a character in a figure. */
export const CHARACTER_WIDTH = 5.2;

export type Point = [x: number, y: number];

export interface Size {
  width: number;
  height: number;
}

export interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

export const tenths = (value: number): number => Math.round(10 * value) / 10;

export function svg(label: string, size: Size, ...parts: Content[]): Markup {
  const [width, height] = [Math.floor(size.width), Math.floor(size.height)];
  return markup`<svg role="img" aria-label="${label}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">${parts}</svg>`;
}

/** `y` is the middle of the letters. */
export function text(words: string, x: number, y: number, anchor: "start" | "middle" | "end" = "start"): Markup {
  return markup`<text x="${tenths(x)}" y="${tenths(y + 3)}" text-anchor="${anchor}">${words}</text>`;
}

export function image(url: string, { left, right, top, bottom }: Box, attributes?: Markup): Markup {
  return markup`<image x="${tenths(left)}" y="${tenths(top)}" width="${tenths(right - left)}" height="${tenths(bottom - top)}" preserveAspectRatio="none" ${attributes} href="${url}"/>`;
}

/** Of the points within each half pixel across, the highest and the lowest: the line looks the same, and no peak is lost. */
function thinned(points: Point[]): Point[] {
  const kept: Point[] = [];
  const columnOf = ([x, y]: Point): number => (Number.isFinite(y) ? Math.floor(2 * x) : NaN);
  for (let start = 0, stop = 1; start < points.length; start = stop++) {
    let [low, high] = [start, start];
    for (; stop < points.length && columnOf(points[stop]) === columnOf(points[start]); stop++) {
      if (points[stop][1] < points[low][1]) low = stop;
      if (points[stop][1] > points[high][1]) high = stop;
    }
    kept.push(...(low === high ? [points[low]] : [points[Math.min(low, high)], points[Math.max(low, high)]]));
  }
  return kept;
}

/** Path data for a line, broken where a point is not finite. Steps between rounded points are short to write and do not drift. */
export function linePath(points: Point[]): string {
  let last: Point | undefined;
  const steps = thinned(points).map(([x, y]) => {
    const from = last;
    last = Number.isFinite(x + y) ? [tenths(x), tenths(y)] : undefined;
    if (!last) return "";
    // After "m", further pairs are relative lines.
    return from ? ` ${tenths(last[0] - from[0])} ${tenths(last[1] - from[1])}` : `M${last[0]} ${last[1]}m0 0`;
  });
  return steps.join("").replace(/\b0\./g, ".").replaceAll(" -", "-");
}

/** Path data that a round cap draws as dots. */
export function dotsPath(points: Point[]): string {
  return points.flatMap(([x, y]) => (Number.isFinite(x + y) ? [`M${tenths(x)} ${tenths(y)}h.01`] : [])).join("");
}

export function stroke(data: string, colour: string, kind: "line" | "thin" | "dots" = "line"): Markup {
  return markup`<path class="${kind}" stroke="${colour}" d="${data}"/>`;
}

export interface Scale {
  title: string;
  ticks: Tick[];
}

/** The room that `axes` needs to the left of its box. */
export function leftMargin({ title, ticks }: Scale): number {
  return (title ? 16 : 5) + CHARACTER_WIDTH * Math.max(2, ...ticks.map(([, words]) => words.length));
}

/** The room that it needs below. */
export const BOTTOM_MARGIN = 24;

export function axes({ left, right, top, bottom }: Box, x: Scale, y: Scale, hasGrid = true): Markup {
  const across = (place: number): number => tenths(left + place * (right - left));
  const up = (place: number): number => tenths(bottom - place * (bottom - top));
  const grid = [
    ...x.ticks.map(([place]) => `M${across(place)} ${tenths(top)}V${tenths(bottom)}`),
    ...y.ticks.map(([place]) => `M${tenths(left)} ${up(place)}H${tenths(right)}`),
  ];
  return markup`${[
    hasGrid && markup`<path class="grid" d="${grid.join("")}"/>`,
    markup`<path class="rule" d="M${tenths(left)} ${tenths(top)}V${tenths(bottom)}H${tenths(right)}"/>`,
    x.ticks.map(([place, words]) => text(words, across(place), bottom + 7, "middle")),
    y.ticks.map(([place, words]) => text(words, left - 3, up(place), "end")),
    text(x.title, (left + right) / 2, bottom + 17, "middle"),
    y.title &&
      markup`<g transform="rotate(-90)">${text(y.title, -Math.max((top + bottom) / 2, (y.title.length * CHARACTER_WIDTH) / 2.2), 5, "middle")}</g>`,
  ]}`;
}
