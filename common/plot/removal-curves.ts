import type { RemovalView } from "../model/removals.ts";
import { displayUnit } from "../model/units.ts";

/** A removal's curves in the units of a plot, with the titles of its axes. */
export function removalCurves({ of, unit, x, before, after }: NonNullable<RemovalView["curves"]>): Record<
  "x" | "before" | "after",
  Float32Array
> & {
  xTitle: string;
  yTitle: string;
} {
  const shown = displayUnit(unit);
  const isAverage = of === "average";
  const scaled = (values: Float32Array): Float32Array =>
    values.map((value) => (isAverage ? value * shown.factor : 10 * Math.log10(value * shown.factor ** 2)));
  return {
    x: isAverage ? x.map((seconds) => 1000 * seconds) : x,
    before: scaled(before),
    after: scaled(after),
    xTitle: isAverage ? "Time (ms)" : "Frequency (Hz)",
    yTitle: isAverage ? shown.unit : `dB re ${shown.unit.includes("/") ? `(${shown.unit})` : shown.unit}²/Hz`,
  };
}
