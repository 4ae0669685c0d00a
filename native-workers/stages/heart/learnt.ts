import type { EventEdits } from "../../../common/model/removals.ts";
import { countBefore } from "../../../common/model/timeline.ts";

/** What one kind of beat adds to the channels: the sum over k of maps[k][channel] x waves[k][time]. */
export interface BeatTemplate {
  /** How far the waves begin before the beat's time, in seconds. They begin and end at 0. */
  leadSeconds: number;
  /** The samples of the waves per second. */
  samplingRate: number;
  waves: number[][];
  /** In each channel's unit, in the order of `HeartLearnt.channels`. */
  maps: number[][];
  /** Weights of the channels that estimate the first wave. They place a beat that was added by hand. */
  filter: number[];
}

/** The beats of one shape within a few minutes. */
export interface BeatGroup {
  template: BeatTemplate;
  /** False for beats of a rarer shape, such as ectopic ones. */
  isUsual: boolean;
  /** The ECG channel in which the beats were found. Absent if they were found in the EEG or MEG. */
  ecg?: string;
  /** In seconds, in order. */
  times: number[];
  /** The size of each beat, where the template's is 1. */
  sizes: number[];
}

/** A train of sharp peaks that may be the heart, and was left in the data. */
export interface Doubt {
  reason: "field-unknown" | "follows-events";
  onset: number;
  duration: number;
  perMinute: number;
}

/** A stretch, in seconds, in which a channel is dead and so holds no heartbeat to remove. */
export interface DeadSpan {
  channel: string;
  from: number;
  to: number;
}

export interface HeartLearnt {
  channels: string[];
  groups: BeatGroup[];
  dead: DeadSpan[];
  doubts: Doubt[];
  /** A time that is added by hand lies at most this far from its beat. */
  searchSeconds: number;
}

export interface Beat {
  time: number;
  size: number;
  template: BeatTemplate;
  isAdded: boolean;
}

/** A struck time names the beat that lies this near, in seconds. */
const SAME_TIME = 1e-3;

function nearest(beats: Beat[], time: number): Beat | undefined {
  const index = countBefore(beats, (beat) => beat.time < time);
  const [before, after] = [beats[index - 1], beats[index]];
  return !before || (after && after.time - time < time - before.time) ? after : before;
}

/**
 * The beats to remove, in the order of time. An added beat takes the template of the nearest usual beat; it is ignored
 * where it would remove a beat twice.
 */
export function editedBeats({ groups, searchSeconds }: HeartLearnt, { struck, added }: EventEdits): Beat[] {
  const byTime = (a: Beat, b: Beat): number => a.time - b.time;
  const beatsOf = (some: BeatGroup[]): Beat[] =>
    some
      .flatMap(({ times, sizes, template }) =>
        times.map((time, k) => ({ time, size: sizes[k], template, isAdded: false })),
      )
      .sort(byTime);
  const isNear = (beat: Beat | undefined, time: number, seconds: number): boolean =>
    beat !== undefined && Math.abs(beat.time - time) <= seconds;

  const found = beatsOf(groups);
  const gone = new Set(struck.map((time) => isNear(nearest(found, time), time, SAME_TIME) && nearest(found, time)));
  const kept = found.filter((beat) => !gone.has(beat));
  const usual = beatsOf(groups.filter(({ isUsual }) => isUsual));
  const extra: Beat[] = [];
  for (const time of added.toSorted((a, b) => a - b)) {
    const model = nearest(usual, time);
    const isTaken = [nearest(kept, time), extra.at(-1)].some((beat) => isNear(beat, time, 2 * searchSeconds));
    if (model && !isTaken) extra.push({ time, size: 1, template: model.template, isAdded: true });
  }
  return [...kept, ...extra].sort(byTime);
}

export function templateSeconds({ waves, samplingRate }: BeatTemplate): number {
  return (waves[0].length - 1) / samplingRate;
}
