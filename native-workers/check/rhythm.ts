import { mean, quantile } from "../../common/math/statistics.ts";
import type { SampleRange } from "../../common/model/timeline.ts";
import { percent, short } from "../../common/text/format.ts";
import { dot } from "../linalg/vectors.ts";
import { type Change, type Signals, strongestRow } from "./change.ts";
import { type Epoch, isUsable, samplesIn, windowAt } from "./epoch.ts";
import { canBeOcular, fieldOf } from "./fields.ts";
import { type Finding, placeOf, spanText } from "./finding.ts";
import { amplitudeText } from "./sensors.ts";

/** Rhythms are looked for in stretches of these lengths, in seconds, of which they must fill at least `FEWEST_CYCLES`. */
const STRETCH_SECONDS = [3, 8];
const FEWEST_CYCLES = 5;
const FASTEST_HZ = 15;
/** Of the removed signal with itself one period later. */
const LEAST_CORRELATION = 0.5;
/** The root mean square of what was removed, in microvolts, and the most of its power that the input may keep. */
const LEAST_MICROVOLTS = 8;
const MOST_KEPT = 0.5;
/** Up to the `usual` rate, the field of the eyes is enough to explain a rhythm. A `flurry` of blinks needs more signs. */
const BLINKING_HZ = { usual: 1.4, flurry: 3 };
const FEWEST_SENSORS_FOR_FLURRY = 8;

/** The correlation of a signal with itself at any lag. */
function autocorrelationOf(signal: Float64Array): (lag: number) => number {
  const { length } = signal;
  const energyUpTo = new Float64Array(length + 1);
  for (let t = 0; t < length; t++) energyUpTo[t + 1] = energyUpTo[t] + signal[t] ** 2;
  return (lag) =>
    dot(signal.subarray(lag), signal) / Math.sqrt(energyUpTo[length - lag] * (energyUpTo[length] - energyUpTo[lag]));
}

/** The lag of the first high peak of the autocorrelation after it has been negative, if two periods on it peaks again. */
function periodOf(signal: Float64Array): number | undefined {
  const correlationAt = autocorrelationOf(signal);
  let hasFallen = false;
  let [last, present] = [1, correlationAt(1)];
  for (let lag = 1; lag <= signal.length / FEWEST_CYCLES; lag++) {
    const next = correlationAt(lag + 1);
    hasFallen ||= present < 0;
    if (hasFallen && present > Math.max(LEAST_CORRELATION, last, next)) {
      return correlationAt(2 * lag) > LEAST_CORRELATION / 2 ? lag : undefined;
    }
    [last, present] = [present, next];
  }
  return undefined;
}

/** Whether nearly every cycle has its share of the power, which two or three blinks in a row do not give. */
function isSustained(signal: Float64Array, period: number): boolean {
  const cycles = Array.from({ length: Math.floor(signal.length / period) }, (_, k) =>
    signal.subarray(k * period, (k + 1) * period),
  );
  const energies = cycles.map((cycle) => dot(cycle, cycle));
  return quantile(energies, 0.25) > 0.3 * mean(energies);
}

/** Whether blinking explains a rhythm. Blinks are pulses of one sign, whereas frontal delta swings both ways alike. */
function isBlinking(epoch: Epoch, change: Change, row: number, { start, stop }: SampleRange, hz: number): boolean {
  const { sensors } = epoch;
  const isOcular = ({ broad }: Signals): boolean => canBeOcular(sensors, fieldOf(broad, row, start, stop));
  if (hz > BLINKING_HZ.flurry || !isOcular(change.removed)) return false;
  if (hz < BLINKING_HZ.usual) return true;
  const taken = change.removed.broad[row].subarray(start, stop);
  const skewness = mean(taken.map((value) => value ** 3)) / (dot(taken, taken) / taken.length) ** 1.5;
  const towardsBlink = sensors[row].blinkSign * skewness || Math.abs(skewness);
  return sensors.length >= FEWEST_SENSORS_FOR_FLURRY && towardsBlink > 0.7 && isOcular(change.before);
}

function rhythmIn(epoch: Epoch, change: Change, { start, stop }: SampleRange): Finding[] {
  const { before, removed } = change;
  const { sensors, after, samplingRate } = epoch;
  const row = strongestRow(removed.broad, start, stop);
  for (let window = windowAt(epoch, start); window <= windowAt(epoch, stop - 1); window++) {
    if (!isUsable(epoch, row, window)) return [];
  }
  const [input, output, taken] = [before, after, removed].map(({ broad }) => broad[row].subarray(start, stop));
  const size = Math.sqrt(dot(taken, taken) / taken.length);
  const kept = dot(output, output) / dot(input, input);
  const period = size > LEAST_MICROVOLTS && kept < MOST_KEPT && periodOf(taken);
  if (!period || !isSustained(taken, period)) return [];
  const hz = samplingRate / period;
  if (hz > FASTEST_HZ || isBlinking(epoch, change, row, { start, stop }, hz)) return [];
  const place = placeOf(epoch, row, start, stop);
  const mayBeBlinks = hz < BLINKING_HZ.flurry && sensors.length < FEWEST_SENSORS_FOR_FLURRY;
  const doubt = mayBeBlinks ? " (so few channels cannot tell it from fast blinking)" : "";
  const text =
    `Cleaning took rhythmic or periodic activity of ${short(hz, 2)} Hz, which may come from the brain${doubt}. It is plainest at ` +
    `${epoch.sensors[row].label} in ${spanText(place)}, where ${amplitudeText(sensors[row], size)} RMS and ${percent(1 - kept)} of the power are gone.`;
  return [{ code: "rhythm-taken", text, ...place, severity: size * Math.sqrt(place.duration) }];
}

/** The worst stretch in which the removed signal repeats itself. */
export function rhythmTaken(epoch: Epoch, change: Change): Finding[] {
  const stretches = STRETCH_SECONDS.map((seconds) => samplesIn(epoch, seconds)).flatMap((length) =>
    epoch.pieces.flatMap((piece) => {
      const spare = piece.stop - piece.start - length;
      const hops = Math.ceil(spare / (length / 2));
      const starts = Array.from(
        { length: spare < 0 ? 0 : hops + 1 },
        (_, k) => piece.start + Math.floor((k * spare) / (hops || 1)),
      );
      return starts.map((start) => ({ start, stop: start + length }));
    }),
  );
  return stretches
    .flatMap((stretch) => rhythmIn(epoch, change, stretch))
    .sort((a, b) => b.severity - a.severity)
    .slice(0, 1);
}
