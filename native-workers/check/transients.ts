import { counted, percent } from "../../common/text/format.ts";
import { dot, maxAbs } from "../linalg/vectors.ts";
import { isMuscular } from "./band-powers.ts";
import { canBeCardiac } from "./cardiac-field.ts";
import type { Change, Signals } from "./change.ts";
import { type Epoch, isUsable, samplesIn, windowAt } from "./epoch.ts";
import { canBeOcular, fieldOf } from "./fields.ts";
import { epochText, type Finding, momentText, placeAround } from "./finding.ts";
import { around, findPeaks, spreadOf } from "./peaks.ts";
import { amplitudeText } from "./sensors.ts";

/** What a transient must reach to be plain: microvolts in each trace. */
const PLAIN = { broad: 50, sharp: 15 };
/** And times that trace's background. Chance peaks stay on both sides, so one that is taken may be smaller. */
const LEAST_SPREADS = { made: 5, taken: 3.5 };
/** A transient is new, or taken, if the other side has less than this share of it. */
const MOST_SHARE = 0.6;
/** One transient may be chance, unless it is this many times as large as it must be. */
const DECISIVE = 3;

type Trace = keyof Signals;

interface Transient {
  row: number;
  sample: number;
  /** Over the least that is plain. */
  prominence: number;
  /** What the other side of the comparison has of it. */
  share: number;
}

/** Of transients that several sensors show at once, the most prominent. The most prominent of all comes first. */
function distinct(epoch: Epoch, transients: Transient[]): Transient[] {
  const kept: Transient[] = [];
  for (const one of transients.toSorted((a, b) => b.prominence - a.prominence)) {
    if (kept.every(({ sample }) => Math.abs(sample - one.sample) > samplesIn(epoch, 0.3))) kept.push(one);
  }
  return kept;
}

/** How much of a peak another signal has. A sharp peak is matched only by one of its own sign. */
function shareIn(epoch: Epoch, trace: Trace, other: Float64Array, sample: number, peak: number): number {
  if (trace === "broad") return maxAbs(around(other, sample, samplesIn(epoch, 0.1))) / Math.abs(peak);
  return Math.max(0, ...around(other, sample, samplesIn(epoch, 0.02)).map((value) => value / peak));
}

/** The plain peaks of one side that all of the `others` lack. */
function unmatchedPeaks(epoch: Epoch, trace: Trace, side: Signals, others: Signals[], spreads: number): Transient[] {
  return side[trace].flatMap((signal, row) => {
    if (maxAbs(signal) < PLAIN[trace]) return [];
    const least = Math.max(PLAIN[trace], spreads * spreadOf(signal));
    return findPeaks(signal, least, samplesIn(epoch, 0.1)).flatMap((sample) => {
      const share = Math.max(
        ...others.map((other) => shareIn(epoch, trace, other[trace][row], sample, signal[sample])),
      );
      const isUnmatched = share < MOST_SHARE && isUsable(epoch, row, windowAt(epoch, sample));
      return isUnmatched ? [{ row, sample, prominence: Math.abs(signal[sample]) / least, share }] : [];
    });
  });
}

/** A wave that a heartbeat had cancelled is not new, so the input counts both with and without the heart. */
export function newTransients(epoch: Epoch, change: Change): Finding[] {
  const { sensors, before, after } = epoch;
  const found = distinct(
    epoch,
    (["broad", "sharp"] as const).flatMap((trace) =>
      unmatchedPeaks(epoch, trace, after, [before, change.before], LEAST_SPREADS.made),
    ),
  );
  if (found.length === 0 || (found.length < 3 && found[0].prominence < DECISIVE)) return [];
  const { row, sample, prominence } = found[0];
  const size = amplitudeText(sensors[row], maxAbs(around(after.broad[row], sample, samplesIn(epoch, 0.03))));
  const text =
    `Cleaning made ${counted(found.length, "transient")} in ${epochText(epoch)} that the input did not have, and that ` +
    `could be read as brain activity. The plainest is ${size} at ${sensors[row].name}, at ${momentText(epoch, sample)}.`;
  return [{ code: "new-transients", text, ...placeAround(epoch, row, sample), severity: found.length * prominence }];
}

/** Whether a sharp peak that was removed belongs to muscle, a blink or saccade, the heart, or one electrode. */
function isArtifact(epoch: Epoch, { removed, powers, beats }: Change, { row, sample }: Transient): boolean {
  const { sensors, before, after } = epoch;
  if (beats.some((beat) => Math.abs(beat - sample) < samplesIn(epoch, 0.08))) return true;

  // A taper hides the ends of a window, so the neighbours count too.
  const window = windowAt(epoch, sample);
  const lost = (from: Float64Array, to: Float64Array): number =>
    around(from, window, 1).reduce((sum, value, k) => sum + value - around(to, window, 1)[k], 0);
  if (isMuscular(lost(before.fast[row], after.fast[row]), lost(powers.before.beta[row], powers.after.beta[row])))
    return true;

  const reach = samplesIn(epoch, 0.05);
  const [peak, surroundings] = [reach, 5 * reach].map((size) => around(removed.sharp[row], sample, size));
  const isInBurst = dot(peak, peak) < 0.6 * dot(surroundings, surroundings);
  const isEdgeOfSlowWave = maxAbs(around(removed.slow[row], sample, 2 * reach)) > 2.5 * maxAbs(peak);
  if (isInBurst || isEdgeOfSlowWave) return true;

  const field = fieldOf(removed.sharp, row, sample - reach, sample + reach);
  const isOneElectrode = sensors.length >= 8 && field.filter((value) => Math.abs(value) > 0.2).length < 2;
  return isOneElectrode || canBeOcular(sensors, field) || (canBeCardiac(sensors, field, 0.85) ?? false);
}

export function spikesTaken(epoch: Epoch, change: Change): Finding[] {
  const { sensors, after } = epoch;
  const taken = distinct(epoch, unmatchedPeaks(epoch, "sharp", change.before, [after], LEAST_SPREADS.taken));
  const spikes = taken.filter((transient) => !isArtifact(epoch, change, transient));
  if (spikes.length === 0 || (spikes.length < 3 && spikes[0].prominence < DECISIVE)) return [];
  const { row, sample, prominence, share } = spikes[0];
  const size = amplitudeText(sensors[row], maxAbs(around(change.before.broad[row], sample, samplesIn(epoch, 0.03))));
  const text =
    `Cleaning took ${counted(spikes.length, "sharp transient")} in ${epochText(epoch)} that eyes, heart and ` +
    `muscle do not explain, so spikes may be lost. The plainest, of ${size} at ${sensors[row].name} at ${momentText(epoch, sample)}, lost ${percent(1 - share)}.`;
  return [{ code: "spikes-taken", text, ...placeAround(epoch, row, sample), severity: spikes.length * prominence }];
}
