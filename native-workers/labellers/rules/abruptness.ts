import { median } from "../../../common/math/statistics.ts";
import { blocksOf } from "../../../common/model/timeline.ts";
import { blockMeans } from "./moving-average.ts";

/** A saccade, or the closing of a lid, takes about twice this time. */
const STEP_SECONDS = 0.03;
/** A change is compared with those within this time of it. */
const AROUND_SECONDS = 0.75;
const SECONDS_PER_EVENT = 12;
const FEWEST_EVENTS = 3;

/**
 * How many times faster than just before and after a source changes at its fastest changes. The eyes jump and then rest,
 * which gives about 8 to 25. Slow waves of the brain, steady or in runs, are always on the move and seldom give over 6.
 */
export function abruptnessOf(source: Float32Array, samplingRate: number): number {
  const width = Math.max(1, Math.round(STEP_SECONDS * samplingRate));
  const means = blockMeans(source, width);
  const changes = means.subarray(2).map((value, k) => Math.abs(value - means[k]));
  const reach = Math.round((AROUND_SECONDS * samplingRate) / width);
  const fastest = Array.from(blocksOf({ start: 0, stop: changes.length }, 2 * reach), ({ start, stop }) => {
    let at = start;
    for (let k = start; k < stop; k++) if (changes[k] > changes[at]) at = k;
    return at;
  })
    .sort((a, b) => changes[b] - changes[a])
    .slice(0, Math.max(FEWEST_EVENTS, source.length / samplingRate / SECONDS_PER_EVENT));
  return (
    median(fastest.map((at) => changes[at] / median(changes.subarray(Math.max(0, at - reach), at + reach)) || 0)) || 0
  );
}
