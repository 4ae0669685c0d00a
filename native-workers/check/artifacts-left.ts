import { median, peakToPeak, quantile } from "../../common/math/statistics.ts";
import { counted, typeInSentence } from "../../common/text/format.ts";
import { binHzOf, type Epoch, isUsable, lengthOf, samplesIn, usableWindows, windowAt } from "./epoch.ts";
import { epochText, type Finding, placeAround, placeOf, momentText } from "./finding.ts";
import { beatsOfEcg, beatsOfSensors } from "./heartbeats.ts";
import { indexOfLargest, lockedAverage, spreadOf } from "./peaks.ts";
import { amplitudeText } from "./sensors.ts";

/** A heartbeat is plain where it is this large from peak to peak, and most beats this far above the sharp background. Its rate is per minute. */
const HEARTBEAT = { microvolts: 15, spreads: 2, fastestWithoutEcg: 140 };
/** A line is plain from this amplitude on, and this far above the spectrum beside it in the median or in any channel. */
const MAINS = { microvolts: 2, medianDecibels: 10, anyDecibels: 20 };

export function heartbeatLeft(epoch: Epoch): Finding[] {
  const { sensors, after } = epoch;
  const ofEcg = beatsOfEcg(epoch);
  const found = ofEcg ?? beatsOfSensors(epoch, after.broad, after.sharp) ?? [];
  if (found.length === 0) return [];
  const reach = samplesIn(epoch, 0.06);
  const averages = sensors.map((_, row) => {
    const beats = found.filter((t) => isUsable(epoch, row, windowAt(epoch, t)));
    const sharp = lockedAverage(after.sharp[row], beats, -reach, reach + 1);
    // A few large discharges that fall on a beat by chance would raise the mean, but not the lower quartile.
    const peak = indexOfLargest(sharp.map(Math.abs));
    const heights = beats.map((t) => Math.sign(sharp[peak]) * after.sharp[row][t + peak - reach] || 0);
    const isPlain =
      beats.length >= 6 && quantile(heights, 0.25) > HEARTBEAT.spreads * spreadOf(epoch, after.sharp[row]);
    const medianAt = (lag: number): number => median(beats.map((t) => after.broad[row][t + lag - reach] ?? 0));
    return { beats, size: isPlain ? peakToPeak(sharp.map((_value, lag) => medianAt(lag))) : 0 };
  });
  const row = indexOfLargest(averages.map(({ size }) => size));
  const { beats, size } = averages[row];
  if (size < HEARTBEAT.microvolts) return [];
  const rate = Math.round(samplesIn(epoch, 60) / median(found.slice(1).map((t, k) => t - found[k])));
  if (!ofEcg && rate > HEARTBEAT.fastestWithoutEcg) return [];
  const example = beats[beats.length >> 1];
  const text =
    `The heartbeat is left in ${epochText(epoch)}, at ${rate} beats a minute. It is largest at ${sensors[row].label}, ` +
    `with ${amplitudeText(sensors[row], size)}, as at ${momentText(epoch, example)}.` +
    (ofEcg ? "" : " Without an ECG channel, periodic discharges can look the same.");
  return [{ code: "heartbeat-left", text, ...placeAround(epoch, row, example), severity: size }];
}

export function mainsLeft(epoch: Epoch): Finding[] {
  const { sensors } = epoch;
  return epoch.mains.flatMap(({ hz, line, beside }): Finding[] => {
    const lines = sensors.map((_, row) => {
      const windows = usableWindows(epoch, row);
      const [peak, floor] = [line, beside].map((densities) => median(windows.map((window) => densities[row][window])));
      // A Hann window spreads a line over 1.5 bins.
      const amplitude = Math.sqrt(2 * 1.5 * binHzOf(epoch) * Math.max(0, peak - floor));
      return { amplitude, decibels: amplitude > MAINS.microvolts ? 10 * Math.log10(peak / floor) : 0 };
    });
    const plain = lines.filter(({ decibels }) => decibels > MAINS.medianDecibels);
    if (plain.length < lines.length / 2 && !plain.some(({ decibels }) => decibels > MAINS.anyDecibels)) return [];
    const row = lines.indexOf(plain[indexOfLargest(plain.map(({ amplitude }) => amplitude))]);
    const { amplitude, decibels } = lines[row];
    const sensor = sensors[row];
    const channels = sensor.type === "eeg" ? "EEG channel" : typeInSentence(sensor.type, 1);
    const text =
      `Mains of ${hz} Hz are left in ${counted(plain.length, channels)} in ${epochText(epoch)}. They are strongest at ` +
      `${sensor.label}, with ${amplitudeText(sensor, amplitude)}, ${decibels.toFixed(0)} dB above the spectrum beside them.`;
    return [{ code: "mains-left", text, ...placeOf(epoch, row, 0, lengthOf(epoch)), severity: amplitude }];
  });
}
