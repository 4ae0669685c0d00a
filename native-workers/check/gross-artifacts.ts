import { median, quantile } from "../../common/math/statistics.ts";
import { blocksOf, type SampleRange } from "../../common/model/timeline.ts";
import { maxAbs } from "../linalg/vectors.ts";
import { timeAt } from "../signal/pieces.ts";
import { type Epoch, samplesIn, windowAt } from "./epoch.ts";
import { canBeOcular, fieldOf } from "./fields.ts";
import { type Finding, placeOf, spanText } from "./finding.ts";
import { indexOfLargest } from "./peaks.ts";
import { amplitudeText } from "./sensors.ts";

/** Half of the channels must reach both this many microvolts and this many times their usual peak. */
const LEAST_MICROVOLTS = 200;
const LEAST_RATIO = 6;

/** The stretches, to a quarter of a second, in which half of the channels are far beyond their usual size. */
export function grossStretches(epoch: Epoch, broad: Float64Array[]): SampleRange[] {
  const quarters = epoch.pieces.flatMap((piece) => [...blocksOf(piece, Math.max(1, samplesIn(epoch, 0.25)))]);
  const peaks = broad.map((signal) => quarters.map(({ start, stop }) => maxAbs(signal.subarray(start, stop))));
  const limits = peaks.map((own) => Math.max(LEAST_MICROVOLTS, LEAST_RATIO * median(own)));
  const stretches: SampleRange[] = [];
  quarters.forEach(({ start, stop }, k) => {
    if (peaks.filter((own, row) => own[k] > limits[row]).length < broad.length / 2) return;
    if (canBeOcular(epoch.sensors, fieldOf(broad, indexOfLargest(peaks.map((own) => own[k])), start, stop))) return;
    const last = stretches.at(-1);
    if (last && timeAt(epoch, start) - timeAt(epoch, last.stop - 1) < 1) last.stop = stop;
    else stretches.push({ start, stop });
  });
  return stretches;
}

/** Those of the stretches that are not already marked bad. */
export function grossArtifacts(epoch: Epoch, stretches: SampleRange[]): Finding[] {
  return stretches.flatMap(({ start, stop }): Finding[] => {
    const windows = epoch.windows.slice(windowAt(epoch, start), windowAt(epoch, stop - 1) + 1);
    if (windows.filter(({ isExcluded }) => isExcluded).length > windows.length / 2) return [];
    const peaks = epoch.after.broad.map((signal) => maxAbs(signal.subarray(start, stop)));
    const row = indexOfLargest(peaks);
    const place = placeOf(epoch, row, start, stop);
    const text =
      `Movement or another large disturbance stays in the data at ${spanText(place)}. It covers at least half of the ` +
      `channels, and reaches ${amplitudeText(epoch.sensors[row], peaks[row])} at ${epoch.sensors[row].label}.`;
    return [{ code: "gross-artifact", text, ...place, severity: quantile(peaks, 0.5) * place.duration }];
  });
}
