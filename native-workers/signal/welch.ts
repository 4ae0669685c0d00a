import { dot } from "../linalg/vectors.ts";
import { addPowerSpectra, oneSidedPower } from "../backend/kernels/fourier.ts";
import { shareChannels } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";

export interface Spectra {
  /** The spacing of the bins, which start at 0 Hz. */
  binHz: number;
  /** One-sided power density of each signal, in its unit squared per Hz. NaN if no window fitted. */
  power: Float64Array[];
}

/** Welch's method, gathered block by block: Hann windows that overlap by half, each less its mean. */
export interface Welch {
  /** Takes the windows that lie wholly within this block. */
  add(signals: Float64Array[]): void;
  result(): Spectra;
}

/** The power of two nearest to `seconds`, but no longer than `most` samples. */
export function windowLength(samplingRate: number, seconds: number, most: number): number {
  return 2 ** Math.max(2, Math.min(Math.round(Math.log2(samplingRate * seconds)), Math.floor(Math.log2(most))));
}

export function createWelch(team: Team, signalCount: number, size: number, samplingRate: number): Welch {
  const taper = Float64Array.from({ length: size }, (_, t) => Math.sin((Math.PI * t) / size) ** 2);
  const sums = new Float64Array(signalCount * size);
  let windowCount = 0;

  function add(signals: Float64Array[]): void {
    const windows = Math.floor((2 * (signals[0]?.length ?? 0)) / size) - 1;
    if (windows < 1) return;
    if (signals.length !== signalCount) throw new Error(`Expected ${signalCount} signals, but got ${signals.length}.`);
    team.scope(() =>
      addPowerSpectra(team, { channels: shareChannels(team, signals), taper, windowCount: windows, sums }),
    );
    windowCount += windows;
  }

  function result(): Spectra {
    const scale = 1 / (windowCount * samplingRate * dot(taper, taper));
    const power = oneSidedPower(sums, size).map((bins) => bins.map((sum) => sum * scale));
    return { binHz: samplingRate / size, power };
  }

  return { add, result };
}

/** The power of the bins from `low` up to, not including, `high` Hz. */
export function bandPower(power: Float64Array, binHz: number, low: number, high: number): number {
  return (
    power
      .subarray(Math.ceil(low / binHz), Math.min(power.length, Math.ceil(high / binHz)))
      .reduce((sum, value) => sum + value, 0) * binHz
  );
}
