import type { SampleRange } from "../../common/model/timeline.ts";
import type { Team } from "../backend/threads/team.ts";
import { addScaled, dot } from "../linalg/vectors.ts";
import { type BandPowers, bandPowers } from "./band-powers.ts";
import { type Epoch, subtract } from "./epoch.ts";
import { canBeOcular, fieldOf } from "./fields.ts";
import { beatsOfEcg, beatsOfSensors, fieldOfBeats, lockedToBeats, retimedByField } from "./heartbeats.ts";
import { indexOfLargest } from "./peaks.ts";

export type Signals = Record<"broad" | "sharp", Float64Array[]>;

/** What cleaning did to an epoch, apart from removing the heartbeat. */
export interface Change {
  /** The input less whatever was removed in step with the heart. */
  before: Signals;
  /** That input less the output. */
  removed: Signals;
  /** The samples of the heartbeats, if any were found. */
  beats: number[];
  /** What was removed of the median beat, in the sharp trace of each sensor. */
  beatField: Float64Array;
  powers: { before: BandPowers; after: BandPowers };
  /** Whether the slow activity that was removed in a window has a field that the eyes can make. */
  isOcular: (window: number) => boolean;
}

const subtractRows = (a: Float64Array[], b: Float64Array[]): Float64Array[] =>
  a.map((signal, row) => subtract(signal, b[row]));

/** The row with the most energy in a range. */
export function strongestRow(signals: Float64Array[], start: number, stop: number): number {
  return indexOfLargest(signals.map((signal) => signal.subarray(start, stop)).map((part) => dot(part, part)));
}

export function changeOf(team: Team, epoch: Epoch, powersAfter: BandPowers): Change {
  const { sensors, windows, after } = epoch;
  const before = { broad: epoch.before.broad, sharp: epoch.before.sharp };
  const removed = { broad: subtractRows(before.broad, after.broad), sharp: subtractRows(before.sharp, after.sharp) };
  const beats =
    beatsOfEcg(epoch) ??
    retimedByField(epoch, removed.sharp, beatsOfSensors(epoch, removed.broad, removed.sharp) ?? []);
  const beatField = fieldOfBeats(removed.sharp, beats);
  for (const band of beats.length > 0 ? (["broad", "sharp"] as const) : []) {
    for (const signal of removed[band]) addScaled(signal, -1, lockedToBeats(epoch, signal, beats));
    before[band] = removed[band].map((signal, row) => {
      const input = signal.slice();
      addScaled(input, 1, after[band][row]);
      return input;
    });
  }
  const ocular: (boolean | undefined)[] = [];
  function hasOcularField({ start, stop }: SampleRange): boolean {
    const [broad, sharp] = [removed.broad, removed.sharp].map((rows) => rows.map((row) => row.subarray(start, stop)));
    const slow = subtractRows(broad, sharp);
    return canBeOcular(sensors, fieldOf(slow, strongestRow(slow, 0, stop - start), 0, stop - start));
  }
  return {
    before,
    removed,
    beats,
    beatField,
    powers: { before: bandPowers(team, epoch, before.broad), after: powersAfter },
    isOcular: (window) => (ocular[window] ??= hasOcularField(windows[window])),
  };
}
