import { extremes } from "../../common/math/statistics.ts";
import { displayUnit } from "../../common/model/units.ts";
import type { TracePage } from "../../common/api/views.ts";
import type { View } from "../../common/api/workspace.ts";
import type { Palette } from "../state/theme.svelte.ts";
import type { Trace } from "./draw-page.ts";
import type { Row } from "./montages.ts";
import { gainOf, hasScale } from "./scales.ts";

/** A page, with the request that it answers: what is drawn always has its own labels and times. */
export interface LoadedPage extends TracePage {
  start: number;
  seconds: number;
  shown: Row[];
  component?: number;
  isRemoved: boolean;
}

interface Style extends Pick<View, "sensitivity" | "negativeUp"> {
  pixelsPerMm: number;
  rowHeight: number;
  isBad(row: Row): boolean;
  colours: Palette;
}

/** The mean of the values that are numbers. */
function level(values: Float32Array): number {
  let sum = 0;
  let count = 0;
  for (let point = 0; point < values.length; point++) {
    if (!Number.isFinite(values[point])) continue;
    sum += values[point];
    count++;
  }
  return sum / count;
}

function fillingRow(values: Float32Array, rowHeight: number): Pick<Trace, "centre" | "gain" | "hasScaleBar"> {
  const [least, greatest] = extremes(values.filter(Number.isFinite));
  return { centre: (least + greatest) / 2, gain: (-0.9 * rowHeight) / (greatest - least || 1), hasScaleBar: false };
}

/** Gives each row its scale and colour. Each is drawn about its mean on the page, so that an offset does not push it out of sight. */
export function placeTraces(
  page: LoadedPage,
  { sensitivity, negativeUp, pixelsPerMm, rowHeight, isBad, colours }: Style,
): Trace[] {
  const traces = page.shown.map((row, index): Trace => {
    const values = page.rows[index];
    const perMm = hasScale(row) ? sensitivity[row.type] : undefined;
    const centre = level(values);
    // Cleaning mixes the channels' offsets too. A page-wide shift far beyond the row would hide the overlay, and says nothing.
    const gain = perMm && gainOf(row, perMm, pixelsPerMm, negativeUp);
    const shift = page.before ? level(page.before[index]) - centre : 0;
    const before =
      gain && Math.abs(gain * shift) > 2 * rowHeight
        ? page.before![index].map((value) => value - shift)
        : page.before?.[index];
    const scale = gain
      ? { centre, gain, hasScaleBar: page.shown.findIndex(({ type }) => type === row.type) === index }
      : fillingRow(values, rowHeight);
    const colour = isBad(row)
      ? colours.before
      : page.isRemoved
        ? colours.reject
        : page.before
          ? colours.accent
          : colours.trace;
    return { label: row.label, values, before, colour, ...displayUnit(row.unit), ...scale };
  });
  if (!page.source) return traces;
  return [
    {
      label: `IC ${page.component}`,
      values: page.source,
      colour: colours.reject,
      unit: "",
      factor: 1,
      ...fillingRow(page.source, rowHeight),
    },
    ...traces,
  ];
}
