<script lang="ts">
  import { displayUnit } from "../../common/model/units.ts";
  import { short, TYPE_NAMES } from "../../common/text/format.ts";
  import { palette } from "../state/theme.svelte.ts";
  import Canvas from "./Canvas.svelte";
  import type { ColourScale } from "../../common/plot/colour-scales.ts";
  import { colourImage } from "./colour-image.ts";
  import { type Context, strokeHead } from "./drawing.ts";
  import { GRID, type ScalpLayout, valuesAtPoints } from "../../common/plot/scalp-layout.ts";

  interface Props {
    layout: ScalpLayout;
    /** In SI units, for the channels that the layout was made of. */
    values: ArrayLike<number>;
    size: number;
    /** The value at the end of the colour scale; by default the largest. */
    limit?: number;
    scale?: ColourScale;
    /** Adds the sensors, and a caption with the type and the range. */
    isDetailed?: boolean;
  }
  const { layout, values, size, limit, scale, isDetailed = false }: Props = $props();

  const atPoints = $derived(valuesAtPoints(layout, values));
  const largest = $derived(limit ?? Math.max(...atPoints.map(Math.abs)));
  const colours = $derived(scale ?? (layout.type === "grad" ? "size" : "signed"));
  const shown = $derived(displayUnit(layout.unit));

  function draw(context: Context, width: number): void {
    const field = layout.interpolate(atPoints);
    const share = (value: number): number => (colours === "size" ? value : (value + 1) / 2);
    const image = colourImage(colours, GRID, GRID, (column, row) => share(field[row * GRID + column] / (largest || 1)));
    const centre = width / 2;
    const unit = (centre - 1) / Math.max(layout.disc, 1.14 * layout.head);
    const radius = unit * layout.disc;
    context.save();
    context.beginPath();
    context.arc(centre, centre, radius, 0, 2 * Math.PI);
    context.clip();
    context.drawImage(image, centre - radius, centre - radius, 2 * radius, 2 * radius);
    context.restore();
    strokeHead(context, palette().muted, centre, centre, unit * layout.head);
    context.fillStyle = "#0008";
    if (isDetailed)
      for (const [x, y] of layout.points)
        context.fillRect(centre + unit * x - 0.75, centre - unit * y - 0.75, 1.5, 1.5);
  }
</script>

<figure style:width="{size}px">
  <div style:height="{size}px"><Canvas label="Scalp map, {TYPE_NAMES[layout.type]}" {draw} /></div>
  {#if isDetailed}
    <figcaption class="muted small">
      {TYPE_NAMES[layout.type]}
      <span>{colours === "size" ? "0–" : "±"}{short(largest * shown.factor, 2)} {shown.unit}</span>
    </figcaption>
  {/if}
</figure>

<style>
  figure {
    flex: none;
    text-align: center;
  }
  span {
    white-space: nowrap;
  }
</style>
