import { short } from "../../../common/text/format.ts";
import { type Tick, ticksBetween } from "../../../common/plot/plot-geometry.ts";
import { extremes } from "../../../common/math/statistics.ts";
import type { Markup } from "../page/markup.ts";
import { abridged } from "../page/wording.ts";
import {
  axes,
  BOTTOM_MARGIN,
  CHARACTER_WIDTH,
  dotsPath,
  leftMargin,
  linePath,
  type Point,
  SERIES,
  type Size,
  stroke,
  svg,
  text,
} from "./svg.ts";

export interface Line {
  x: ArrayLike<number>;
  y: ArrayLike<number>;
  /** By default the next of the series. */
  colour?: string;
  /** Puts it in the legend. */
  name?: string;
  look?: "line" | "thin" | "dots" | "line and dots";
}

/** Without `min` and `max` it spans the data. */
export interface Axis {
  title: string;
  min?: number;
  max?: number;
  isLog?: boolean;
  isWhole?: boolean;
}

export interface LineChart extends Size {
  label: string;
  lines: Line[];
  x: Axis;
  y: Axis;
}

const LEGEND_ROW = 11;

function scaleOf(
  { title, min, max, isLog, isWhole }: Axis,
  lists: ArrayLike<number>[],
  mostTicks: number,
  padding: number,
): { title: string; ticks: Tick[]; place(value: number): number } {
  const along = (value: number): number => (isLog ? Math.log10(value) : value);
  const finite = lists.flatMap((values) => Array.from(values, along)).filter(Number.isFinite);
  const [least, greatest] = finite.length ? extremes(finite) : [0, 1];
  const room = greatest - least > 1e-9 * Math.abs(least) ? padding * (greatest - least) : Math.abs(least) / 10 || 1;
  const low = min === undefined ? least - room : along(min);
  const high = max === undefined ? greatest + room : along(max);
  const share = (level: number): number => (level - low) / (high - low || 1);
  const levels = [mostTicks, 2 * mostTicks].map((most) => ticksBetween(low, high, most));
  const even = levels[levels[0].length > 1 ? 0 : 1].filter((level) => !(isWhole || isLog) || Number.isInteger(level));
  const values = !isLog
    ? even
    : even.length > 1
      ? even.map((level) => 10 ** level)
      : ticksBetween(10 ** low, 10 ** high, 4);
  return {
    title,
    ticks: values.map((value) => [share(along(value)), short(value, 4)]),
    place: (value) => (Number.isFinite(along(value)) ? Math.max(0, Math.min(1, share(along(value)))) : NaN),
  };
}

function legendOf(
  lines: (Line & { colour: string })[],
  left: number,
  right: number,
): { parts: Markup[]; height: number } {
  let [x, height] = [Infinity, 0];
  const parts = lines.flatMap(({ name, colour }) => {
    if (!name) return [];
    const words = abridged(name, 24);
    const width = 22 + CHARACTER_WIDTH * words.length;
    if (x + width > right + 8) [x, height] = [left, height + LEGEND_ROW];
    x += width;
    return [stroke(`M${x - width} ${height - 5}h11`, colour), text(words, x - width + 14, height - 5)];
  });
  return { parts, height };
}

export function lineChart(chart: LineChart): Markup {
  const lines = chart.lines.map((line, index) => ({ ...line, colour: line.colour ?? SERIES[index % SERIES.length] }));
  const y = scaleOf(
    chart.y,
    lines.map((line) => line.y),
    Math.max(2, (chart.height - 30) / 20),
    0.04,
  );
  const [left, right] = [Math.round(leftMargin(y)), chart.width - 12];
  const hasDots = lines.some(({ look }) => look?.includes("dots"));
  const x = scaleOf(
    chart.x,
    lines.map((line) => line.x),
    (right - left) / 30,
    hasDots ? 0.03 : 0,
  );
  const legend = legendOf(lines, left, right);
  const [top, bottom] = [legend.height + 4, chart.height - BOTTOM_MARGIN];
  const drawn = lines.map(({ x: xs, y: ys, colour, look = "line" }) => {
    const points = Array.from(ys, (value, index): Point => [
      left + x.place(xs[index]) * (right - left),
      bottom - y.place(value) * (bottom - top),
    ]);
    return [
      look !== "dots" && stroke(linePath(points), colour, look === "thin" ? "thin" : "line"),
      look.includes("dots") && stroke(dotsPath(points), colour, "dots"),
    ];
  });
  return svg(chart.label, chart, axes({ left, right, top, bottom }, x, y), legend.parts, drawn);
}
