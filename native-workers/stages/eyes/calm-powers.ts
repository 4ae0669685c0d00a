// Measures what the eyes' sources hold between the events, for background.ts to leave in the data.
import { median } from "../../../common/math/statistics.ts";
import { bandsOf } from "./background.ts";
import type { Epoch } from "./epoch.ts";
import type { Background } from "./learnt.ts";
import { bridgeMissing, weightedSum } from "./signals.ts";
import { samplesOf, type Source, thinned } from "./spatial-filter.ts";
import type { Found } from "./waves.ts";

const EDGES_HZ = [1.5, 3.5, 6.5, 14];
/** The background of each band, over its median power. Alpha comes in bursts, and the eyes make little of it. */
const MARGINS = [1, 1.5, 5, 2];
const LEAST_CALM_SECONDS = 1;

/** Undefined where the events leave too little to measure. */
export function backgroundOf(epoch: Epoch, sources: Source[], events: Found[]): Background | undefined {
  const calm = samplesOf(
    epoch,
    events.map(({ core }) => core),
    "outside",
  );
  if (calm.length < LEAST_CALM_SECONDS * epoch.rate) return undefined;
  const powers = sources.map(({ weights }) => {
    const source = weightedSum(weights, epoch.rows);
    // Left in, the events would spread into the calm stretches through the filters.
    for (const { core } of events) source.fill(NaN, Math.max(0, core.start), core.stop);
    const inBands = EDGES_HZ.map(() => new Float64Array(source.length));
    for (const { start, stop } of epoch.pieces)
      bandsOf(bridgeMissing(source.subarray(start, stop)), epoch.rate, EDGES_HZ).forEach(({ power }, k) =>
        inBands[k].set(power, start),
      );
    return inBands.map((power, k) => Number((MARGINS[k] * median(thinned(calm).map((t) => power[t]))).toPrecision(4)));
  });
  return { edgesHz: EDGES_HZ, powers };
}
