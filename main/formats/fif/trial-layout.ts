import type { RecordingHeader, TrialInfo } from "../../../common/model/recording.ts";

/** Lays trials end to end, each with an event at its time zero where that falls inside it. */
export function layTrials(
  trials: TrialInfo,
  sampleCount: number,
  samplingRate: number,
): Pick<RecordingHeader, "segments" | "events" | "trials"> {
  const { tmin, conditions } = trials;
  const segments = conditions.map((_, trial) => ({ onset: (trial * sampleCount) / samplingRate, sampleCount }));
  const holdsZero = tmin <= 0 && Math.round(-tmin * samplingRate) < sampleCount;
  const events = holdsZero
    ? conditions.map((label, at) => ({ onset: segments[at].onset - tmin, duration: 0, label }))
    : [];
  return { segments, events, trials };
}
