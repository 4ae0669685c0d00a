import type { EventEdits } from "../../../common/model/removals.ts";
import type { Warning } from "../../../common/model/warnings.ts";

/** The seconds before and after an event's time that a window covers. */
export type Reach = [before: number, after: number];

export interface EyeEvent {
  type: "blink" | "saccade" | "slow eye movement";
  time: number;
  /** Where the slow part of the eyes' signal is subtracted. */
  window: Reach;
  /** Where its fast part is subtracted too. */
  core: Reach;
}

/** The artifact is the sum over k of maps[k] (weights[k] · samples). Each row runs over `LearntEyes.channels`. */
export interface SpatialFilter {
  weights: number[][];
  maps: number[][];
}

/** What the sources of a filter hold between the events. So much is left in the data during them too. */
export interface Background {
  /** The lower edge of each band. */
  edgesHz: number[];
  /** For each source and band, a mean square. */
  powers: number[][];
}

/** Blinks and vertical movements share the electrodes' view of them; horizontal movements have another. */
export interface Axis {
  /** In the order of time. Each holds from `from` seconds until the next, and the first from the start. */
  filters: (SpatialFilter & { from: number; background?: Background })[];
  events: EyeEvent[];
}

/** How the eyes' signal is shaped before it is subtracted. */
export interface Shaping {
  /** Nothing above this is subtracted. */
  lowpassHz: number;
  /** Half the length of the Hann kernel that parts the slow signal from the fast. */
  slowSeconds: number;
  taperSeconds: number;
  /** The longest straight piece of the baseline. */
  baselineSeconds: number;
  /** How long one spatial filter takes to give way to the next. */
  fadeSeconds: number;
}

export interface LearntEyes {
  /** The good EEG and MEG channels, which are cleaned, and the EOG channels, which are only read. */
  channels: string[];
  shaping: Shaping;
  /** Vertical, then horizontal. The second works on what the first leaves. */
  axes: Axis[];
  /** The windows of an event that a reviewer adds. */
  added: Pick<EyeEvent, "window" | "core">;
  /** Nothing is subtracted from a channel in these stretches, in which it is flat or missing. No name means all. */
  dead: { channel?: string; onset: number; duration: number }[];
  usedEog: boolean;
  warnings: Warning[];
}

/** The events of one axis after a reviewer's edits, by time. Windows stop short of the core of a struck event. */
export function editedEvents({ added }: LearntEyes, axis: Axis, edits: EventEdits): EyeEvent[] {
  if (axis.filters.length === 0) return [];
  const struckTimes = new Set(edits.struck);
  const struck = axis.events.filter(({ time }) => struckTimes.has(time));
  const kept = [
    ...axis.events.filter(({ time }) => !struckTimes.has(time)),
    ...edits.added.map((time): EyeEvent => ({ type: "blink", time, ...added })),
  ];
  return kept
    .sort((a, b) => a.time - b.time)
    .map((event) => {
      let [before, after] = event.window;
      for (const { time, core } of struck) {
        const apart = Math.abs(time - event.time);
        if (time < event.time) before = Math.min(before, Math.max(apart / 2, apart - core[1]));
        if (time > event.time) after = Math.min(after, Math.max(apart / 2, apart - core[0]));
      }
      return { ...event, window: [before, after] };
    });
}
