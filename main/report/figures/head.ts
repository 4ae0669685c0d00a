// Scalp maps and dipoles.
import type { ColourScale } from "../../../common/plot/colour-scales.ts";
import { short, TYPE_NAMES } from "../../../common/text/format.ts";
import type { Dipole, Sphere } from "../../../common/model/head.ts";
import { DIPOLE_VIEWS, dipoleInView, HEAD_REACH, headOutline } from "../../../common/plot/plot-geometry.ts";
import { GRID, type ScalpLayout, valuesAtPoints } from "../../../common/plot/scalp-layout.ts";
import { displayUnit } from "../../../common/model/units.ts";
import { type Markup, markup } from "../page/markup.ts";
import { pngUrl } from "./png.ts";
import { COLOURS, dotsPath, image, linePath, stroke, svg, tenths, text } from "./svg.ts";

export interface MapStyle {
  size: number;
  /** The value at the end of the colour scale; by default the largest. */
  limit?: number;
  scale?: ColourScale;
}

const SHORT_TYPE_NAMES: Record<string, string> = { eeg: "EEG", mag: "Mag.", grad: "Grad." };

function rangeOf(
  layout: ScalpLayout,
  values: ArrayLike<number>,
  { limit, scale }: MapStyle,
): Required<Omit<MapStyle, "size">> {
  return {
    limit: limit ?? Math.max(...valuesAtPoints(layout, values).map(Math.abs)),
    scale: scale ?? (layout.type === "grad" ? "size" : "signed"),
  };
}

/** @param values in SI units, for the channels that the layout was made of */
export function scalpMap(layout: ScalpLayout, values: ArrayLike<number>, style: MapStyle): Markup {
  const { limit, scale } = rangeOf(layout, values, style);
  const field = layout.interpolate(valuesAtPoints(layout, values));
  const url = pngUrl(scale, GRID, GRID, (column, row) => {
    const value = field[row * GRID + column] / (limit || 1);
    return scale === "size" ? value : (value + 1) / 2;
  });
  const centre = style.size / 2;
  const unit = (centre - 1) / Math.max(layout.disc, HEAD_REACH * layout.head);
  const [near, far] = [centre - unit * layout.disc, centre + unit * layout.disc];
  return svg(
    `Scalp map, ${TYPE_NAMES[layout.type]}`,
    { width: style.size, height: style.size },
    image(url, { left: near, right: far, top: near, bottom: far }, markup`clip-path="url(#disc)"`),
    markup`<path class="rule" d="${headOutline(centre, centre, unit * layout.head)}"/>`,
  );
}

/** With a caption: by default the sensor type and the range. */
export function captionedMap(
  layout: ScalpLayout,
  values: ArrayLike<number>,
  style: MapStyle,
  caption?: string,
): Markup {
  const { limit, scale } = rangeOf(layout, values, style);
  const { unit, factor } = displayUnit(layout.unit);
  const range = scale === "phase" ? "±180°" : `${scale === "size" ? "0–" : "±"}${short(limit * factor, 2)} ${unit}`;
  return markup`<figure class="map">${scalpMap(layout, values, style)}<figcaption>${caption ?? SHORT_TYPE_NAMES[layout.type]}<br>${range}</figcaption></figure>`;
}

export const DIPOLE_WIDTH = 126;

export function dipoleViews(sphere: Sphere, dipoles: Dipole[]): Markup {
  const [radius, y] = [15.5, 32];
  const views = DIPOLE_VIEWS.map(({ name, axes, sides }, view) => {
    const x = ((view + 0.5) * DIPOLE_WIDTH) / 3;
    return [
      view === 0
        ? markup`<path class="rule" d="${headOutline(x, y, radius)}"/>`
        : markup`<circle class="rule" cx="${tenths(x)}" cy="${y}" r="${radius}" fill="none" stroke-width="0.7"/>`,
      [...sides].map((side, index) => text(side, x + (index ? 13 : -13), 9, "middle")),
      dipoles.map((dipole) => {
        const [footX, footY, tipX, tipY] = dipoleInView(dipole, sphere, axes, radius);
        return [
          stroke(
            linePath([
              [x + footX, y + footY],
              [x + tipX, y + tipY],
            ]),
            COLOURS.removed,
          ),
          stroke(dotsPath([[x + footX, y + footY]]), COLOURS.removed, "dots"),
        ];
      }),
      text(name.split(" ").at(-1)!, x, y + radius + 8, "middle"),
    ];
  });
  return svg("The dipole from above, from behind and from the right", { width: DIPOLE_WIDTH, height: 64 }, views);
}
