import type { ColourScale } from "../../../common/plot/colour-scales.ts";
import { short } from "../../../common/text/format.ts";
import { type HeatAxis, placeAmongCells, type Tick, ticksOfCells } from "../../../common/plot/plot-geometry.ts";
import { type Markup, markup } from "../page/markup.ts";
import { abridged } from "../page/wording.ts";
import { pngUrl } from "./png.ts";
import { axes, BOTTOM_MARGIN, image, leftMargin, linePath, type Point, type Size, stroke, svg, text } from "./svg.ts";

export interface Heatmap extends Size {
  label: string;
  /** The first row is at the bottom. */
  rows: ArrayLike<number>[];
  x: HeatAxis;
  y: HeatAxis;
  scale: ColourScale;
  /** The values at the ends of the colour scale, and their unit. */
  range: [low: number, high: number];
  unit: string;
  /** A value on x for each row, drawn as a line. */
  overlay?: (number | null)[];
}

export function heatmap(map: Heatmap): Markup {
  const {
    rows,
    scale,
    overlay,
    range: [low, high],
  } = map;
  const columns = rows[0].length;
  const brief = (ticks: Tick[]): Tick[] => ticks.map(([place, words]) => [place, abridged(words, 14)]);
  const [top, bottom, right] = [13, map.height - BOTTOM_MARGIN, map.width - 48];
  const y = {
    title: map.y.title,
    ticks: brief(ticksOfCells(map.y, rows.length, (bottom - top) / (typeof map.y.span[0] === "string" ? 10 : 20))),
  };
  const left = leftMargin(y);
  const x = { title: map.x.title, ticks: brief(ticksOfCells(map.x, columns, (right - left) / 36)) };
  const box = { left, right, top, bottom };
  // Some PDF viewers blur a small image, whatever it asks for, so few cells are each made of many pixels.
  const [wide, tall] = [Math.ceil((right - left) / columns / 2), Math.ceil((bottom - top) / rows.length / 2)];
  const cells = pngUrl(
    scale,
    wide * columns,
    tall * rows.length,
    (column, row) =>
      (rows[rows.length - 1 - Math.floor(row / tall)][Math.floor(column / wide)] - low) / (high - low || 1),
  );
  const line = overlay?.map((value, row): Point => {
    const place = value === null ? NaN : placeAmongCells(map.x.span as number[], columns, value);
    return [
      place >= 0 && place <= 1 ? left + place * (right - left) : NaN,
      bottom - ((row + 0.5) / rows.length) * (bottom - top),
    ];
  });
  return svg(
    map.label,
    map,
    image(cells, box, markup`class="cells"`),
    axes(box, x, y, false),
    line && stroke(linePath(line), "#000"),
    image(
      pngUrl(scale, 1, 63, (_, row) => 1 - row / 62),
      { left: right + 5, right: right + 11, top, bottom },
    ),
    text(short(high, 2), right + 13, top + 4),
    text(short(low, 2), right + 13, bottom - 4),
    text(map.unit, map.width - 12, 5, "end"),
  );
}
