import type { ChannelType } from "../model/recording.ts";
import { scalpInterpolator, type ScalpPoint, scalpRadii } from "./scalp.ts";
import type { ChannelView } from "../api/views.ts";

export const GRID = 56;

/** How one sensor type of a list of channels is drawn as a map. */
export interface ScalpLayout {
  type: ChannelType;
  unit: string;
  points: ScalpPoint[];
  /** For each point, its places in the list: two for a pair of planar gradiometers. */
  rows: number[][];
  head: number;
  disc: number;
  /** From a value for each point to the grid. */
  interpolate(values: ArrayLike<number>): Float32Array;
}

const layouts = new Map<string, ScalpLayout[]>();

/** One layout for each type that has at least four positions among the named channels. */
export function scalpLayouts(channels: ChannelView[], names: string[]): ScalpLayout[] {
  const byName = new Map(channels.map((channel) => [channel.name, channel]));
  const named = names.map((name) => byName.get(name));
  const key = JSON.stringify(named.map((channel) => [channel?.type, channel?.point]));
  if (layouts.has(key)) return layouts.get(key)!;
  const found = (["eeg", "mag", "grad"] as const).flatMap((type): ScalpLayout[] => {
    const own = named.flatMap((channel, row) => (channel?.type === type && channel.point ? [row] : []));
    const rows = [
      ...Map.groupBy(own, (row) =>
        type === "grad" ? named[row]!.point!.map((value) => value.toFixed(2)).join() : row,
      ).values(),
    ];
    if (rows.length < 4) return [];
    const points = rows.map(([row]) => named[row]!.point!);
    const radii = scalpRadii(points);
    return [
      {
        type,
        unit: named[own[0]]!.unit,
        points,
        rows,
        ...radii,
        interpolate: scalpInterpolator(points, radii.disc, GRID),
      },
    ];
  });
  if (layouts.size > 8) layouts.clear();
  layouts.set(key, found);
  return found;
}

/** The value at each point. A pair of planar gradiometers gives the size of the gradient, which has no sign. */
export function valuesAtPoints({ type, rows }: ScalpLayout, values: ArrayLike<number>): number[] {
  return rows.map((own) => (type === "grad" ? Math.hypot(...own.map((row) => values[row])) : values[own[0]]));
}
