import { median } from "../../common/math/statistics.ts";
import { addScaled, dot } from "../linalg/vectors.ts";
import { type Epoch, isUsable, lengthOf, samplesIn, subtract, windowAt } from "./epoch.ts";
import { nearestToEyes, rowsFarFromEyes, shareBeyondEyes } from "./fields.ts";
import { epochText, type Finding, momentText, placeAround } from "./finding.ts";
import { findPeaks, halfWidth, indexOfLargest, lockedAverage, spreadOf } from "./peaks.ts";
import { amplitudeText } from "./sensors.ts";

const LEAST_MICROVOLTS = 50;
const LEAST_SPREADS = 4;
/** At half the height, in seconds. */
const WIDTH = { least: 0.05, most: 0.35 };
/** Stricter than what excuses a removal, so that frontal brain activity is not called a blink. */
const MOST_BEYOND_EYES = 0.02;
/** Two sensors see a blink alike only if their distances from the eyes differ by no more than this. */
const MOST_UNEVEN_DEGREES = 10;
/** Few sensors say little about a field, so they must agree better in time. */
const LEAST_IN_STEP = { fewSensors: 0.85, many: 0.7 };

/** The sensors nearest to the left and the right eye; one twice if it lies between them, or has no match on the other side. */
function rowsAtEyes({ sensors }: Epoch): number[] {
  const rows = [-1, 1].map((side) =>
    indexOfLargest(
      sensors.map(({ eyeDegrees, places }) => (places.every(([x]) => side * x > -0.05) ? -eyeDegrees : -Infinity)),
    ),
  );
  const [near, far] = rows.toSorted((a, b) => sensors[a].eyeDegrees - sensors[b].eyeDegrees);
  return sensors[far].eyeDegrees - sensors[near].eyeDegrees > MOST_UNEVEN_DEGREES ? [near, near] : rows;
}

/** Periodic discharges follow each other closely. Their pace is steady, or else only some of them look like blinks. */
function mayBeDischarges(epoch: Epoch, peaks: number[], blinks: number[]): boolean {
  const intervals = peaks.slice(1).map((t, k) => t - peaks[k]);
  const usual = median(intervals);
  if (intervals.length < 4 || peaks.length < lengthOf(epoch) / samplesIn(epoch, 2)) return false;
  const isSteady = median(intervals.map((interval) => Math.abs(interval / usual - 1))) < 0.15;
  return isSteady || epoch.sensors.length < 8 || blinks.length < 0.75 * peaks.length;
}

/** How much of the mean event, over all sensors, rises and falls in step with the strongest. A discharge travels. */
function shareInStep(epoch: Epoch, events: number[]): number {
  const reach = samplesIn(epoch, 0.25);
  const averages = epoch.after.broad.map((signal) => lockedAverage(signal, events, -reach, reach));
  const own = averages[indexOfLargest(averages.map((average) => dot(average, average)))];
  const inStep = averages.reduce((sum, average) => sum + dot(average, own) ** 2, 0) / dot(own, own);
  return inStep / averages.reduce((sum, average) => sum + dot(average, average), 0);
}

/** Single slow peaks above both eyes, positive in EEG, whose field falls steeply with the distance from them. */
export function blinksLeft(epoch: Epoch): Finding[] {
  const { sensors, after, samplingRate } = epoch;
  if (nearestToEyes(sensors) > 45) return [];
  const slowAt = (row: number): Float64Array => subtract(after.broad[row], after.sharp[row]);
  const far = rowsFarFromEyes(sensors);
  const level = new Float64Array(lengthOf(epoch));
  for (const row of far) addScaled(level, 1 / far.length, slowAt(row));
  const rows = rowsAtEyes(epoch);
  const [left, right] = rows.map((row) =>
    sensors[row].places.length === 1 ? subtract(slowAt(row), level) : slowAt(row),
  );
  const sign = sensors[rows[0]].blinkSign;

  const least = Math.max(LEAST_MICROVOLTS, LEAST_SPREADS * spreadOf(epoch, left));
  const peaks = findPeaks(left, least, samplesIn(epoch, 0.2)).filter((t) => sign * left[t] >= 0);
  const blinks = peaks.filter((t) => {
    const width = halfWidth(left, t) / samplingRate;
    const balance = sign ? (sign * sensors[rows[1]].blinkSign * right[t]) / left[t] : 1;
    const field = after.broad.map((signal, row) => signal[t] - after.sharp[row][t]);
    return (
      isUsable(epoch, rows[0], windowAt(epoch, t)) &&
      width > WIDTH.least &&
      width < WIDTH.most &&
      balance > 0.5 &&
      balance < 2 &&
      shareBeyondEyes(sensors, field) < MOST_BEYOND_EYES
    );
  });
  const fewest = lengthOf(epoch) < samplesIn(epoch, 30) ? 2 : 3;
  if (blinks.length < Math.max(fewest, peaks.length / 3) || mayBeDischarges(epoch, peaks, blinks)) return [];
  if (shareInStep(epoch, blinks) < LEAST_IN_STEP[sensors.length < 8 ? "fewSensors" : "many"]) return [];

  const largest = blinks[indexOfLargest(blinks.map((t) => Math.abs(left[t])))];
  const sensor = sensors[rows[0]];
  const text =
    `${blinks.length} waves that look like blinks are left in ${epochText(epoch)}. The largest is ${amplitudeText(sensor, left[largest])} ` +
    `at ${sensor.label}, at ${momentText(epoch, largest)}. Frontal slow waves and discharges can look the same, so look at them before you remove any.`;
  return [
    {
      code: "blinks-left",
      text,
      ...placeAround(epoch, rows[0], largest),
      severity: blinks.length * Math.abs(left[largest]),
    },
  ];
}
