// Where things go in a plot, for the window's canvases and the report's SVG alike.
import { short } from "../text/format.ts";
import type { Dipole, Sphere } from "../model/head.ts";

/** The least of 1, 2, 5, 10, 20 … (and their tenths) that is not below `value`. */
export function roundUp(value: number, series = [1, 2, 5, 10]): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return Number((decade * series.find((step) => step * decade >= value * (1 - 1e-9))!).toPrecision(3));
}

/** At most about `most` round values from `low` to `high`. */
export function ticksBetween(low: number, high: number, most: number): number[] {
  if (!(high > low)) return [low];
  const step = roundUp((high - low) / Math.max(1, most));
  const first = Math.ceil(low / step - 1e-6);
  return Array.from({ length: Math.floor(high / step + 1e-6) - first + 1 }, (_, index) => (first + index) * step);
}

export interface HeatAxis {
  title: string;
  /** The values at the middle of the first and of the last cell, or names that share the axis evenly. */
  span: [first: number, last: number] | string[];
}

/** A place along an axis, from 0 to 1, and what is written there. */
export type Tick = [place: number, text: string];

/** Where a value lies along an axis of `count` cells, from 0 to 1. */
export function placeAmongCells([first, last]: number[], count: number, value: number): number {
  return (0.5 + ((count - 1) * (value - first)) / (last - first || 1)) / count;
}

export function ticksOfCells({ span }: HeatAxis, count: number, most: number): Tick[] {
  if (typeof span[0] === "string") {
    return (span as string[]).flatMap((name, index) =>
      index % Math.ceil(span.length / most) ? [] : [[(index + 0.5) / span.length, name]],
    );
  }
  const ends = span as number[];
  return ticksBetween(ends[0], ends[1], Math.min(most, count - 1)).map((value) => [
    placeAmongCells(ends, count, value),
    short(value, 4),
  ]);
}

/** How far nose and ears reach, in radii of the head. */
export const HEAD_REACH = 1.14;

/** A head from above, nose up, as SVG path data. */
export function headOutline(x: number, y: number, radius: number): string {
  const at = (right: number, down: number): string =>
    `${+(x + right * radius).toFixed(2)} ${+(y + down * radius).toFixed(2)}`;
  const halfCircleTo = (side: number): string => `A${+radius.toFixed(2)} ${+radius.toFixed(2)} 0 0 1 ${at(side, 0)}`;
  const ears = [-1, 1].map((side) => `M${at(side * 0.99, -0.15)}Q${at(side * 1.16, 0)} ${at(side * 0.99, 0.15)}`);
  const nose = `M${at(-0.14, -0.99)}L${at(0, -1.13)}L${at(0.14, -0.99)}`;
  return `M${at(1, 0)}${halfCircleTo(-1)}${halfCircleTo(1)}${nose}${ears.join("")}`;
}

/** The axes of the head frame that point right and up in each view. */
export const DIPOLE_VIEWS = [
  { name: "From above", axes: [0, 1], sides: "LR" },
  { name: "From behind", axes: [0, 2], sides: "LR" },
  { name: "From the right", axes: [1, 2], sides: "PA" },
];

/** A dipole's foot and tip in a view, from the centre of a head of this radius, with y downward. */
export function dipoleInView(
  { position, orientation }: Dipole,
  sphere: Sphere,
  axes: number[],
  radius: number,
): [x: number, y: number, tipX: number, tipY: number] {
  const [x, y] = axes.map((axis) => (radius * (position[axis] - sphere.centre[axis])) / sphere.radius);
  return [x, -y, x + 0.4 * radius * orientation[axes[0]], -y - 0.4 * radius * orientation[axes[1]]];
}
