import type { Recording, RecordingEvent, RecordingHeader, Segment } from "../../../common/model/recording.ts";
import { timeOfSample } from "../../../common/model/timeline.ts";
import { layTrials } from "../fif/trial-layout.ts";
import type { Res4 } from "./res4.ts";
import { hasGain, SENSOR } from "./sensors.ts";
import type { Mark } from "./sidecars.ts";

type Timing = Pick<RecordingHeader, "sampleCount" | "segments" | "events" | "trials">;

const isBadClass = (name: string): boolean => /^bad/i.test(name);

/** An acquisition that is stopped early fills its last trial with zeros, on the clock too. */
function countRecorded(clockAt: (sample: number) => number, stored: number): number {
  if (clockAt(stored - 1) !== 0) return stored;
  let [recorded, padded] = [1, stored - 1];
  while (padded - recorded > 1) {
    const middle = Math.floor((recorded + padded) / 2);
    if (clockAt(middle) === 0) padded = middle;
    else recorded = middle;
  }
  return padded;
}

/** CTF stores even a continuous recording as trials. Its system clock tells whether they follow each other. */
function followClock(res4: Res4, trialCount: number, read: Recording["read"], warnings: string[]): Segment[] {
  const { sensors, samplingRate, samplesPerTrial } = res4;
  const stored = trialCount * samplesPerTrial;
  const channel = sensors.findIndex((sensor) => sensor.type === SENSOR.clock && hasGain(sensor));
  const ticksPerSecond = sensors[channel]?.gain;
  const clockAt = (sample: number): number => Math.round(read(sample, sample + 1, [channel])[0][0] * ticksPerSecond);
  // The clock is a 32-bit counter, which wraps round.
  const secondsBetween = (from: number, to: number): number => ((clockAt(to) - clockAt(from)) | 0) / ticksPerSecond;
  const slack = Math.max(0.5 / samplingRate, 1.5 / ticksPerSecond);

  const recorded = channel >= 0 && stored > 2 && clockAt(1) !== 0 ? countRecorded(clockAt, stored) : 0;
  const span = Math.min(recorded, samplesPerTrial) - 1;
  if (span < 1 || !(Math.abs(secondsBetween(0, span) - span / samplingRate) <= slack + (1e-3 * span) / samplingRate)) {
    if (trialCount > 1)
      warnings.push(
        `There is no usable system clock, so the ${trialCount} stored trials are taken to follow each other without a gap.`,
      );
    return [{ onset: 0, sampleCount: stored }];
  }
  if (recorded < stored)
    warnings.push(
      `The last ${stored - recorded} samples were never recorded (the system clock is zero) and are left out.`,
    );

  const segments: Segment[] = [];
  for (let start = 0; start < recorded; start += samplesPerTrial) {
    const sampleCount = Math.min(samplesPerTrial, recorded - start);
    const last = segments.at(-1);
    const pause = last ? secondsBetween(start - 1, start) - 1 / samplingRate : 0;
    if (last && Math.abs(pause) <= slack) last.sampleCount += sampleCount;
    else
      segments.push({
        onset: last ? last.onset + last.sampleCount / samplingRate + Math.max(0, pause) : 0,
        sampleCount,
      });
  }
  return segments;
}

/** Averages, and data that were cut with samples before a trigger, are trials. All else is continuous. */
export function timingOf(
  res4: Res4,
  trialCount: number,
  read: Recording["read"],
  { marks, classes }: { marks: Mark[]; classes: Map<number, string[]> },
  warnings: string[],
): Timing {
  const { averaged, samplingRate, samplesPerTrial, samplesBeforeTrigger } = res4;
  const tmin = -samplesBeforeTrigger / samplingRate;
  let layout: Omit<Timing, "sampleCount">;
  if (averaged > 0 || (samplesBeforeTrigger > 0 && trialCount > 1)) {
    const conditions = Array.from(
      { length: trialCount },
      (_, trial) =>
        classes
          .get(trial)
          ?.filter((name) => !isBadClass(name))
          .join("/") || "trial",
    );
    const trials = { tmin, conditions, ...(averaged > 0 && { averaged: conditions.map(() => averaged) }) };
    layout = layTrials(trials, samplesPerTrial, samplingRate);
  } else layout = { segments: followClock(res4, trialCount, read, warnings), events: [] };

  const badTrials = [...classes]
    .filter(([, names]) => names.some(isBadClass))
    .map(([trial]): Mark => ({ trial, seconds: tmin, duration: samplesPerTrial / samplingRate, label: "BAD_trial" }));
  const all = [...marks, ...badTrials];
  const valid = all.filter(
    ({ trial, seconds, duration }) =>
      Number.isInteger(trial) &&
      trial >= 0 &&
      trial < trialCount &&
      duration >= 0 &&
      Number.isFinite(seconds + duration),
  );
  if (valid.length < all.length)
    warnings.push(
      `${all.length - valid.length} markers or bad segments name no stored trial and time, and are left out.`,
    );
  const { segments } = layout;
  const events = valid.map(({ trial, seconds, duration, label }): RecordingEvent => {
    return {
      onset: timeOfSample({ segments, samplingRate }, trial * samplesPerTrial) + seconds - tmin,
      duration,
      label,
    };
  });
  return {
    ...layout,
    events: [...layout.events, ...events],
    sampleCount: segments.reduce((sum, { sampleCount }) => sum + sampleCount, 0),
  };
}
