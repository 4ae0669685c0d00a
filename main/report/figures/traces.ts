import { short } from "../../../common/text/format.ts";
import { roundUp, type Tick, ticksBetween } from "../../../common/plot/plot-geometry.ts";
import { median, quantile } from "../../../common/math/statistics.ts";
import { displayUnit } from "../../../common/model/units.ts";
import { type Markup, markup } from "../page/markup.ts";
import { abridged } from "../page/wording.ts";
import { axes, BOTTOM_MARGIN, COLOURS, leftMargin, linePath, type Point, type Size, stroke, svg, text } from "./svg.ts";

/** A few seconds of some channels, in SI units. */
export interface Traces {
  /** Of the first sample, in seconds. */
  onset: number;
  samplingRate: number;
  /** `before` is absent where cleaning changes nothing. */
  rows: { name: string; unit: string; before?: Float64Array; after: Float64Array }[];
}

/** How many rows' heights the largest deflection may span to one side. */
const LARGEST_REACH = 1.3;

function aboutMedian(samples: Float64Array): Float64Array {
  const centre = median(samples.filter(Number.isFinite));
  return samples.map((value) => value - centre);
}

/** Each trace lies about its median. Rows of one unit share a scale, which a bar gives. Voltages are drawn negative up. */
export function tracesFigure({ onset, samplingRate, rows }: Traces, size: Size): Markup {
  const centred = rows.map((row) => ({
    ...row,
    lines: [row.before, row.after].map((line) => line && aboutMedian(line)),
  }));
  const [top, bottom, right] = [2, size.height - BOTTOM_MARGIN, size.width - 62];
  const pitch = (bottom - top) / (rows.length - 1 + 2 * LARGEST_REACH);
  const middle = (row: number): number => top + pitch * (row + LARGEST_REACH);
  const names = {
    title: "",
    ticks: rows.map(({ name }, row): Tick => [(bottom - middle(row)) / (bottom - top), abridged(name, 12)]),
  };
  const left = leftMargin(names);
  const seconds = rows[0].after.length / samplingRate;
  const times = ticksBetween(onset, onset + seconds, 12).map((time): Tick => [
    (time - onset) / seconds,
    short(time, 7),
  ]);

  const groups = [...Map.groupBy(centred.keys(), (row) => rows[row].unit)].map(([unit, own]) => {
    const sizes = (lines: (Float64Array | undefined)[]): number[] =>
      lines.flatMap((line) => Array.from(line ?? [], Math.abs)).filter(Number.isFinite);
    const largest = quantile(sizes(own.flatMap((row) => centred[row].lines)), 1);
    const usual = quantile(sizes(own.map((row) => centred[row].lines[1])), 0.95);
    const shown = displayUnit(unit);
    const perRow = Math.max(largest / LARGEST_REACH, 2.5 * usual) || 1 / shown.factor;
    const bar = roundUp(0.45 * perRow * shown.factor);
    const [level, half] = [(middle(own[0]) + middle(own.at(-1)!)) / 2, (pitch * bar) / shown.factor / perRow / 2];
    const pointsOf = (line: Float64Array, row: number): Point[] =>
      Array.from(line, (value, t) => [
        left + ((right - left) * t) / line.length,
        middle(row) + ((unit === "V" ? 1 : -1) * pitch * value) / perRow,
      ]);
    const drawn = (which: number): string =>
      own.map((row) => linePath(pointsOf(centred[row].lines[which] ?? new Float64Array(), row))).join("");
    return {
      before: stroke(drawn(0), COLOURS.before, "thin"),
      after: stroke(drawn(1), COLOURS.after, "thin"),
      bar: markup`${stroke(
        linePath([
          [right + 6, level - half],
          [right + 6, level + half],
        ]),
        COLOURS.guide,
      )}${text(`${short(bar)} ${shown.unit}`, right + 9, level)}`,
    };
  });
  return svg(
    "Traces before and after cleaning",
    size,
    axes({ left, right, top, bottom }, { title: "Time (s)", ticks: times }, names),
    groups.map(({ before }) => before),
    groups.map(({ after, bar }) => [after, bar]),
  );
}
