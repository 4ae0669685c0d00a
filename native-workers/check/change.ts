import type { Team } from "../backend/threads/team.ts";
import { dot } from "../linalg/vectors.ts";
import { type BandPowers, bandPowers } from "./band-powers.ts";
import { type Epoch, subtract } from "./epoch.ts";
import { canBeOcular, fieldOf } from "./fields.ts";
import { beatsOfEcg, beatsOfSensors, lockedToBeats } from "./heartbeats.ts";
import { indexOfLargest } from "./peaks.ts";

export type Signals = Record<"broad" | "sharp", Float64Array[]>;

/** What cleaning did to an epoch, apart from removing the heartbeat. */
export interface Change {
  /** The input less whatever was removed in step with the heart. */
  before: Signals;
  /** That input less the output. */
  removed: Signals & { slow: Float64Array[] };
  /** The samples of the heartbeats, if any were found. */
  beats: number[];
  powers: { before: BandPowers; after: BandPowers };
  /** For each window, whether the slow activity that was removed has a field that the eyes can make. */
  isOcular: boolean[];
}

const subtractRows = (a: Float64Array[], b: Float64Array[]): Float64Array[] =>
  a.map((signal, row) => subtract(signal, b[row]));

/** The row with the most energy in a range. */
export function strongestRow(signals: Float64Array[], start: number, stop: number): number {
  return indexOfLargest(signals.map((signal) => signal.subarray(start, stop)).map((part) => dot(part, part)));
}

export function changeOf(team: Team, epoch: Epoch): Change {
  const { sensors, windows, after } = epoch;
  const before = { broad: epoch.before.broad, sharp: epoch.before.sharp };
  const removed = { broad: subtractRows(before.broad, after.broad), sharp: subtractRows(before.sharp, after.sharp) };
  const beats = beatsOfEcg(epoch) ?? beatsOfSensors(epoch, removed.broad, removed.sharp) ?? [];
  for (const band of beats.length > 0 ? (["broad", "sharp"] as const) : []) {
    const heart = removed[band].map((signal) => lockedToBeats(epoch, signal, beats));
    before[band] = subtractRows(before[band], heart);
    removed[band] = subtractRows(removed[band], heart);
  }
  const slow = subtractRows(removed.broad, removed.sharp);
  return {
    before,
    removed: { ...removed, slow },
    beats,
    powers: { before: bandPowers(team, epoch, before.broad), after: bandPowers(team, epoch, after.broad) },
    isOcular: windows.map(({ start, stop }) =>
      canBeOcular(sensors, fieldOf(slow, strongestRow(slow, start, stop), start, stop)),
    ),
  };
}
