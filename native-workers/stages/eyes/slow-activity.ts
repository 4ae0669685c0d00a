// Tells which events fall in an episode of slow activity from the brain. A filter that is learnt on the whole epoch
// passes part of such an episode, and would subtract it.
import { median } from "../../../common/math/statistics.ts";
import { addScaled, dot } from "../../linalg/vectors.ts";
import type { Epoch } from "./epoch.ts";
import { cellsOf } from "./faults.ts";
import type { Source } from "./spatial-filter.ts";
import { fieldOf, unitLength, type View, without } from "./view.ts";
import { type Found, touches } from "./waves.ts";

/** Means over this long hold delta and little alpha. */
const CELL_SECONDS = 0.1;
/** How far to each side of an event the data are looked at. */
const REACH_SECONDS = 1.5;
/** Of what the sources leave: the part along their main field, and the part in fields that eyes cannot make. */
const POWERS = ["alike", "other"] as const;
/** The powers from which activity is an episode, over the epoch's median. That of a single field varies more by chance. */
const EPISODE = { alike: 7, other: 2.5 };
const LEAST_CELLS = 8;

/** The test looks between the cores of the events, at what the sources leave. */
export function slowEpisodeTest(
  epoch: Epoch,
  view: View,
  sources: Source[],
  events: Found[],
): (event: Found) => boolean {
  const models = [view.vertical, view.horizontal].flatMap((axis) => axis?.variants[0] ?? []);
  const eyes: Float64Array[] = [];
  for (const field of [...sources.map(({ map }) => view.see(map)), ...models])
    eyes.push(unitLength(eyes.reduce(without, field)));
  // Too few sensors leave no other field to look at.
  if (view.directions.filter(Boolean).length < eyes.length + 3) return () => false;

  const isIgnored = epoch.disturbed.slice();
  for (const { core } of events) isIgnored.fill(1, Math.max(0, core.start), core.stop);
  const cells = cellsOf(epoch.pieces, CELL_SECONDS * epoch.rate)
    .filter((cell) => !touches(isIgnored, cell))
    .map(({ start, stop }) => {
      const field = fieldOf(epoch.band, [start, stop - 1]);
      for (const { weights, map } of sources) addScaled(field, -dot(field, weights), map);
      const rest = view.see(field);
      const alike = dot(rest, eyes[0]) ** 2;
      for (const eye of eyes) addScaled(rest, -dot(rest, eye), eye);
      return { start, alike, other: dot(rest, rest) };
    });
  const limits = POWERS.map((power) => EPISODE[power] * median(cells.map((cell) => cell[power])));
  return ({ at }) => {
    const near = cells.filter(({ start }) => Math.abs(start - at) < REACH_SECONDS * epoch.rate);
    return near.length >= LEAST_CELLS && POWERS.some((power, k) => median(near.map((cell) => cell[power])) > limits[k]);
  };
}
