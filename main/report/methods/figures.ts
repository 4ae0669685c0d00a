// What the figures of all methods share.
import { magnitudes, phaseLayout } from "../../../common/plot/complex-map.ts";
import type { HeatAxis } from "../../../common/plot/plot-geometry.ts";
import type { Channel } from "../../../common/model/recording.ts";
import { type ScalpLayout, valuesAtPoints } from "../../../common/plot/scalp-layout.ts";
import { captionedMap } from "../figures/head.ts";
import { type Heatmap, heatmap } from "../figures/heatmap.ts";
import { type Axis, type Line, lineChart } from "../figures/line-chart.ts";
import { COLOURS } from "../figures/svg.ts";
import type { Fit } from "../fit.ts";
import { type Content, type Markup, markup } from "../page/markup.ts";
import { figure, row } from "../page/page.ts";
import { PAGE_WIDTH } from "../page/style.ts";
import type { Privacy } from "../privacy.ts";

export interface MethodFindings extends Fit {
  privacy: Privacy;
  /** Of the recording. */
  channels: Channel[];
  onProgress(): void;
}

export const HALF_WIDTH = PAGE_WIDTH / 2;
export const MAP_SIZE = 66;

/** A line chart with its caption, by default across the page. */
export function plot(title: string, explanation: Content, lines: Line[], x: Axis, y: Axis, width = PAGE_WIDTH): Markup {
  return figure(`${title}.`, lineChart({ label: title, lines, x, y, width, height: 150 }), explanation);
}

export function level(name: string, x: ArrayLike<number>, value: number): Line {
  return { name, x: [x[0], x[x.length - 1]], y: [value, value], colour: COLOURS.guide };
}

/** One value for each component, beside what chance would give. */
export function byComponent(
  title: string,
  explanation: Content,
  values: number[],
  y: Axis,
  chance?: [name: string, value: number],
): Markup {
  const ids = values.map((_, k) => k + 1);
  const lines: Line[] = [
    { x: ids, y: values, look: "line and dots" },
    ...(chance ? [level(chance[0], ids, chance[1])] : []),
  ];
  return plot(title, explanation, lines, { title: "Component", isWhole: true }, y);
}

/** A row for each component, the first on top. */
export function componentImage(
  title: string,
  explanation: Content,
  rows: ArrayLike<number>[],
  x: HeatAxis,
  colours: Pick<Heatmap, "scale" | "range" | "unit">,
): Markup {
  const y = { title: "Component", span: rows.map((_, k) => String(k + 1)).reverse() };
  const height = Math.min(320, 60 + 10 * rows.length);
  return figure(
    `${title}.`,
    heatmap({ label: title, rows: rows.toReversed(), x, y, ...colours, width: PAGE_WIDTH, height }),
    explanation,
  );
}

/** The parts of a complex map, its magnitude and its phase. Of a real map, the last two. */
export function complexMaps(
  layout: ScalpLayout | undefined,
  { real, imag }: { real: Float64Array; imag?: Float64Array },
  isTurned: boolean,
): Markup[] {
  if (!layout) return [];
  const map = { real, imag: imag ?? new Float64Array(real.length) };
  const sizes = magnitudes(map);
  const style = { size: MAP_SIZE, limit: Math.max(...valuesAtPoints(layout, sizes)) };
  return [
    ...(imag ? [captionedMap(layout, real, style, "Real"), captionedMap(layout, imag, style, "Imaginary")] : []),
    captionedMap(layout, sizes, { ...style, scale: "size" }, "Magnitude"),
    captionedMap(phaseLayout(layout, map, isTurned), sizes, { size: MAP_SIZE, limit: 180, scale: "phase" }, "Phase"),
  ];
}

/** The method's own figures of one component. */
export function componentRow(id: number, remark: string, ...figures: Content[]): Markup {
  return markup`<article><p class="small quoted"><b>Component ${id}.</b> ${remark}</p>${row(figures)}</article>\n`;
}
