import { mean, quantile } from "../../common/math/statistics.ts";
import type { Vec3 } from "../../common/model/recording.ts";
import { addScaled, dot, scaled } from "../linalg/vectors.ts";
import { indexOfLargest } from "./peaks.ts";
import type { Sensor } from "./sensors.ts";

const FEWEST_ELECTRODES = 8;
/** An electrode is on the rim of the cap if its height, as a share of the head's radius, is less than this above the lowest tenth's. */
const RIM_HEIGHT = 0.3;

/** The potentials of some electrodes, which are known only against each other. */
type Group = Map<string, { place: Vec3; potential: number }>;

/** The electrodes against a common reference are one group, and each chain of bipolar channels adds up to another. */
function groupsOf(sensors: Sensor[], field: ArrayLike<number>): Group[] {
  const rowsWith = (count: number): number[] =>
    [...sensors.keys()].filter((row) => sensors[row].type === "eeg" && sensors[row].places.length === count);
  const groups: Group[] = [
    new Map(rowsWith(1).map((row) => [sensors[row].name, { place: sensors[row].places[0], potential: field[row] }])),
  ];
  const pending = new Set(rowsWith(2));
  for (const first of pending) {
    const start = sensors[first].places[0];
    const group: Group = new Map([[String(start), { place: start, potential: 0 }]]);
    for (let size = 0; size < group.size;) {
      size = group.size;
      for (const row of pending) {
        const [plus, minus] = sensors[row].places;
        const [atPlus, atMinus] = [group.get(String(plus)), group.get(String(minus))];
        if (atPlus && !atMinus) group.set(String(minus), { place: minus, potential: atPlus.potential - field[row] });
        if (atMinus && !atPlus) group.set(String(plus), { place: plus, potential: atMinus.potential + field[row] });
        if (atPlus ?? atMinus) pending.delete(row);
      }
    }
    groups.push(group);
  }
  return groups;
}

/**
 * Whether the heart can have made an EEG field. Being far away, it makes a nearly even gradient, which is strongest at
 * the rim of the cap; a source in the brain has a focus. Undefined for MEG, and with too few placed electrodes to tell.
 * @param leastShare of the field's energy that an even gradient must explain
 */
export function canBeCardiac(sensors: Sensor[], field: ArrayLike<number>, leastShare: number): boolean | undefined {
  const groups = groupsOf(sensors, field).map((group) => [...group.values()]);
  const heights = groups.flat().map(({ place }) => place[2]);
  if (heights.length < FEWEST_ELECTRODES) return undefined;
  const centred = (values: number[][]): Float64Array =>
    Float64Array.from(values.flatMap((own) => own.map((value) => value - mean(own))));
  const potentials = centred(groups.map((group) => group.map(({ potential }) => potential)));
  const gradients = [0, 1, 2].map((axis) => centred(groups.map((group) => group.map(({ place }) => place[axis]))));

  // Gram-Schmidt: each gradient is taken out of the field and of the gradients that follow it.
  const rest = potentials.slice();
  gradients.forEach((gradient, k) => {
    const size = Math.sqrt(dot(gradient, gradient));
    const direction = scaled(gradient, size > 1e-6 ? 1 / size : 0);
    for (const other of [...gradients.slice(k + 1), rest]) addScaled(other, -dot(direction, other), direction);
  });
  const isAtRim = heights[indexOfLargest(potentials.map(Math.abs))] < quantile(heights, 0.1) + RIM_HEIGHT;
  return isAtRim && 1 - dot(rest, rest) / dot(potentials, potentials) > leastShare;
}
