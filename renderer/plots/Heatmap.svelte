<script lang="ts" module>
  import type { HeatAxis } from "../../common/plot/plot-geometry.ts";

  export type { HeatAxis };
</script>

<script lang="ts">
  import { short } from "../../common/text/format.ts";
  import { palette } from "../state/theme.svelte.ts";
  import Canvas from "./Canvas.svelte";
  import type { ColourScale } from "../../common/plot/colour-scales.ts";
  import { colourImage } from "./colour-image.ts";
  import { type Context, strokeLine, writeText } from "./drawing.ts";
  import { placeAmongCells, ticksOfCells } from "../../common/plot/plot-geometry.ts";

  interface Props {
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
    /** In pixels. Without it the plot fills its parent. */
    height?: number;
  }
  const { label, rows, x, y, scale, range, unit, overlay, height }: Props = $props();

  function draw(context: Context, width: number, fullHeight: number): void {
    const columns = rows[0]?.length;
    if (!columns) return;
    const { muted } = palette();
    const [top, bottom] = [16, fullHeight - 32];
    const yTicks = ticksOfCells(y, rows.length, (bottom - top) / 22);
    const left = 22 + Math.min(90, Math.max(10, ...yTicks.map(([, text]) => context.measureText(text).width)));
    const right = width - 54;
    const [low, high] = range;
    context.imageSmoothingEnabled = columns > right - left || rows.length > bottom - top;
    const image = colourImage(
      scale,
      columns,
      rows.length,
      (column, row) => (rows[rows.length - 1 - row][column] - low) / (high - low || 1),
    );
    context.drawImage(image, left, top, right - left, bottom - top);
    context.drawImage(
      colourImage(scale, 1, 64, (_, row) => 1 - row / 63),
      right + 6,
      top,
      8,
      bottom - top,
    );
    writeText(context, muted, short(high, 2), right + 17, top + 5);
    writeText(context, muted, short(low, 2), right + 17, bottom - 5);
    writeText(context, muted, unit, width - 2, 6, "right");

    for (const [place, text] of ticksOfCells(x, columns, (right - left) / 48))
      writeText(context, muted, text, left + place * (right - left), bottom + 10, "center");
    for (const [place, text] of yTicks)
      writeText(context, muted, text, left - 4, bottom - place * (bottom - top), "right");
    writeText(context, muted, x.title, (left + right) / 2, fullHeight - 7, "center");
    if (overlay) {
      const places = overlay.map((value) =>
        value === null ? NaN : placeAmongCells(x.span as number[], columns, value),
      );
      context.lineWidth = 1.5;
      const level = (row: number): number =>
        places[row] <= 1 ? bottom - ((row + 0.5) / rows.length) * (bottom - top) : NaN;
      strokeLine(context, "#000", rows.length, (row) => left + places[row] * (right - left), level);
    }
    context.rotate(-Math.PI / 2);
    writeText(context, muted, y.title, -(top + bottom) / 2, 7, "center");
  }
</script>

<div style:height={height ? `${height}px` : "100%"}><Canvas {label} {draw} /></div>
