import { countBefore, type SampleRange } from "../../common/model/timeline.ts";
import type { Piece } from "../signal/pieces.ts";
import type { Sensor } from "./sensors.ts";

/** About one second. Its range is in the samples of the epoch. */
export interface Window extends SampleRange {
  /** Whether it touches a bad span or a gross artifact, so that nothing is concluded from it. */
  isExcluded: boolean;
}

/** One side of the comparison, with a row for each sensor, in microvolts. */
export interface Traces {
  /** At 1-32 Hz, which shows what a reader sees and holds no mains. */
  broad: Float64Array[];
  /** At 10-32 Hz, where spikes and heartbeats stand out and blinks do not. */
  sharp: Float64Array[];
  /** For each window, the power density above 30 Hz and beside the mains, in µV²/Hz. NaN if the rate is too low. */
  fast: Float64Array[];
  /** For each window, 1 where a sample is missing. The traces are filled in there. */
  missing: Uint8Array[];
}

/** About a minute of the sensors of one type, at a reduced rate. Its pieces need not follow each other in time. */
export interface Epoch {
  sensors: Sensor[];
  samplingRate: number;
  pieces: Piece[];
  windows: Window[];
  before: Traces;
  /** The same object as `before` where the two recordings are one. */
  after: Traces;
  /** The rate of the recording itself. */
  recordedRate: number;
  /** For each of `MAINS_HZ`, sensor and window, the power density after cleaning at that frequency and beside it. */
  mains: { hz: number; line: Float64Array[]; beside: Float64Array[] }[];
  /** The sharp trace of an ECG channel. */
  ecg?: Float64Array;
}

export const windowAt = ({ windows }: Epoch, sample: number): number =>
  Math.max(0, countBefore(windows, ({ start }) => start <= sample) - 1);

export const samplesIn = ({ samplingRate }: Epoch, seconds: number): number => Math.round(seconds * samplingRate);

/** The spacing of independent frequencies in a window. */
export const binHzOf = ({ samplingRate, windows: [{ start, stop }] }: Epoch): number => samplingRate / (stop - start);

export const lengthOf = ({ pieces }: Epoch): number => pieces.at(-1)!.stop;

/** Whether conclusions may be drawn from a sensor in the window with this index. */
export const isUsable = ({ windows, before, after }: Epoch, row: number, window: number): boolean =>
  !windows[window].isExcluded && !before.missing[row][window] && !after.missing[row][window];

export const usableWindows = (epoch: Epoch, row: number): number[] =>
  [...epoch.windows.keys()].filter((window) => isUsable(epoch, row, window));

/** How many samples at each end of a piece are blanked, because strong mains make the low-pass ring there. */
export const blankedSamples = (length: number, samplingRate: number): number =>
  Math.floor(Math.min(samplingRate, length) / 8);

export function subtract(a: Float64Array, b: Float64Array): Float64Array {
  const difference = a.slice();
  for (let t = 0; t < a.length; t++) difference[t] -= b[t];
  return difference;
}
