import { correlation, sumOver } from "../../common/math/statistics.ts";
import { counted, percent } from "../../common/text/format.ts";
import { dot, maxAbs } from "../linalg/vectors.ts";
import { isMuscular } from "./band-powers.ts";
import { canBeCardiac } from "./cardiac-field.ts";
import type { Change, Signals } from "./change.ts";
import { type Epoch, isUsable, samplesIn, subtract, windowAt } from "./epoch.ts";
import { canBeOcular, fieldOf } from "./fields.ts";
import { epochText, type Finding, momentText, placeAround } from "./finding.ts";
import { around, findPeaks, indexOfLargest, spreadOf } from "./peaks.ts";
import { amplitudeText } from "./sensors.ts";

/** What a transient must reach to be plain: microvolts in each trace. */
const PLAIN = { broad: 50, sharp: 15 };
/** And times that trace's background. Chance peaks stay on both sides, so one that is taken may be smaller. */
const LEAST_SPREADS = { made: 5, taken: 3.5, weakened: 4 };
/** A transient is new, or taken, if the other side has less than this share of it. */
const MOST_SHARE = 0.6;
/** A smaller loss counts where most of the spikes have it. */
const MOST_SHARE_WEAKENED = 0.75;
/** Fewer transients may be chance, unless one is `DECISIVE` times as large as it must be. */
const FEWEST = 3;
const DECISIVE = { made: 3, taken: 2 };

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

const isBeyondChance = (transients: Transient[], decisive: number): boolean =>
  transients.length >= FEWEST || transients.some(({ prominence }) => prominence >= decisive);

/** How much of a peak another signal has. A sharp peak is matched only by one of its own sign. */
function shareIn(epoch: Epoch, trace: Trace, other: Float64Array, sample: number, peak: number): number {
  if (trace === "broad") return maxAbs(around(other, sample, samplesIn(epoch, 0.1))) / Math.abs(peak);
  return Math.max(0, ...around(other, sample, samplesIn(epoch, 0.02)).map((value) => value / peak));
}

/** The plain peaks of one side that all of the `others` lack. */
function unmatchedPeaks(epoch: Epoch, trace: Trace, side: Signals, others: Signals[], spreads: number): Transient[] {
  return side[trace].flatMap((signal, row) => {
    const least = Math.max(PLAIN[trace], spreads * spreadOf(epoch, signal));
    return findPeaks(signal, least, samplesIn(epoch, 0.1)).flatMap((sample) => {
      const share = Math.max(
        0,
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
  if (!isBeyondChance(found, DECISIVE.made)) return [];
  const { row, sample, prominence } = found[0];
  const size = amplitudeText(sensors[row], maxAbs(around(after.broad[row], sample, samplesIn(epoch, 0.03))));
  const text =
    `Cleaning made ${counted(found.length, "transient")} in ${epochText(epoch)} that the input did not have, and that ` +
    `could be read as brain activity. The plainest is ${size} at ${sensors[row].label}, at ${momentText(epoch, sample)}.`;
  return [{ code: "new-transients", text, ...placeAround(epoch, row, sample), severity: found.length * prominence }];
}

/** The input's distinct sharp peaks, besides the heart's, that all of the `others` lack. */
function inputPeaks(epoch: Epoch, change: Change, others: Signals[], spreads: number): Transient[] {
  // Where a beat was left in, taking the heart's mean cycle from the input makes a peak that was never there.
  const wasRecorded = ({ row, sample }: Transient): boolean =>
    epoch.before.sharp[row][sample] / change.before.sharp[row][sample] > MOST_SHARE;
  return distinct(epoch, unmatchedPeaks(epoch, "sharp", change.before, others, spreads).filter(wasRecorded));
}

/** Whether a peak is what the heart's mean cycle leaves of a beat, or a beat that was not found. */
function isOfBeat(
  epoch: Epoch,
  { beats, beatField }: Change,
  field: number[],
  height: number,
  sample: number,
): boolean {
  const isAtBeat = beats.some((beat) => Math.abs(beat - sample) < samplesIn(epoch, 0.08));
  if (field.length < 8 || beats.length === 0) return isAtBeat;
  const likeness = Math.abs(correlation(field, beatField));
  return isAtBeat ? height < maxAbs(beatField) || likeness > 0.7 : height < 1.5 * maxAbs(beatField) && likeness > 0.85;
}

/** Whether a sharp peak of the input, or of what was removed, belongs to muscle, the eyes, the heart, or one electrode. */
function isArtifact(epoch: Epoch, change: Change, signals: Signals, { row, sample }: Transient): boolean {
  const { sensors, before, after } = epoch;
  const { powers } = change;

  // A taper hides the ends of a window, so the neighbours count too.
  const window = windowAt(epoch, sample);
  const lost = (from: Float64Array, to: Float64Array): number =>
    around(from, window, 1).reduce((sum, value, k) => sum + value - around(to, window, 1)[k], 0);
  const fastLost = lost(before.fast[row], after.fast[row]);
  if (isMuscular(fastLost, Math.abs(lost(powers.before.beta[row], powers.after.beta[row])))) return true;

  const reach = samplesIn(epoch, 0.05);
  const [peak, surroundings] = [reach, 5 * reach].map((size) => around(signals.sharp[row], sample, size));
  const slow = subtract(around(signals.broad[row], sample, 2 * reach), around(signals.sharp[row], sample, 2 * reach));
  const isInBurst = dot(peak, peak) < 0.6 * dot(surroundings, surroundings);
  const isEdgeOfSlowWave = maxAbs(slow) > 2.5 * maxAbs(peak);
  if (isInBurst || isEdgeOfSlowWave) return true;

  const field = fieldOf(signals.sharp, row, sample - reach, sample + reach);
  const isOneElectrode = sensors.length >= 8 && field.filter((value) => Math.abs(value) > 0.2).length < 2;
  return (
    isOneElectrode ||
    isOfBeat(epoch, change, field, maxAbs(peak), sample) ||
    canBeOcular(sensors, field) ||
    (canBeCardiac(sensors, field, 0.85) ?? false)
  );
}

/**
 * The input's recurring spikes that came out smaller, if most did. Rejecting a component shrinks every spike that it shares
 * in, and what goes then has the field of that component, which may well be the eyes'. So the input's field is judged.
 */
function weakenedSpikes(epoch: Epoch, change: Change): Transient[] {
  const { before } = change;
  const reach = samplesIn(epoch, 0.05);
  const spikes = inputPeaks(epoch, change, [], LEAST_SPREADS.weakened).filter(
    (peak) => !isArtifact(epoch, change, before, peak),
  );
  const fields = spikes.map(({ sample }) => Float64Array.from(before.sharp, (signal) => signal[sample]));
  const isAlike = (a: Float64Array, b: Float64Array): boolean => dot(a, b) > 0.7 * Math.sqrt(dot(a, a) * dot(b, b));
  const families = fields.map((field) => [...fields.keys()].filter((k) => isAlike(field, fields[k])));
  const family = families[indexOfLargest(families.map(({ length }) => length))] ?? [];
  if (family.length < FEWEST) return [];

  // Weighting the sensors by the spikes' common field keeps most of the background out of the measure.
  const weights = before.sharp.map((_, row) => sumOver(family, (k) => fields[k][row]));
  const measured = family.map((k) => {
    const [input, output] = [before, epoch.after].map(({ sharp }) => {
      const parts = sharp.map((signal) => around(signal, spikes[k].sample, reach));
      return parts[0].map((_, t) => parts.reduce((sum, part, row) => sum + weights[row] * part[t], 0));
    });
    return { ...spikes[k], share: Math.max(0, dot(input, output) / dot(input, input)) };
  });
  const weakened = measured.filter(({ share }) => share < MOST_SHARE_WEAKENED);
  return weakened.length >= Math.max(FEWEST, family.length / 2) ? weakened : [];
}

export function spikesTaken(epoch: Epoch, change: Change): Finding[] {
  const { sensors, after } = epoch;
  const peaks = inputPeaks(epoch, change, [after], LEAST_SPREADS.taken);
  const taken = peaks.filter((transient) => !isArtifact(epoch, change, change.removed, transient));
  const spikes = isBeyondChance(taken, DECISIVE.taken) ? taken : weakenedSpikes(epoch, change);
  if (spikes.length === 0) return [];
  const { row, sample, prominence, share } = spikes[0];
  const size = amplitudeText(sensors[row], maxAbs(around(change.before.broad[row], sample, samplesIn(epoch, 0.03))));
  const text =
    `Cleaning took or shrank ${counted(spikes.length, "sharp transient")} in ${epochText(epoch)} that eyes, heart and ` +
    `muscle do not explain, so spikes may be lost. The plainest, of ${size} at ${sensors[row].label} at ${momentText(epoch, sample)}, lost ${percent(1 - share)}.`;
  return [{ code: "spikes-taken", text, ...placeAround(epoch, row, sample), severity: spikes.length * prominence }];
}
