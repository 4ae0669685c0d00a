import { dot } from "../linalg/vectors.ts";
import { share, shareChannels } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";
import { twiddlesOf } from "./twiddles.ts";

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

export function reverseBits(value: number, size: number): number {
  let reversed = 0;
  for (let bit = 1; bit < size; bit *= 2) reversed = 2 * reversed + (value & bit ? 1 : 0);
  return reversed;
}

export function createWelch(team: Team, signalCount: number, size: number, samplingRate: number): Welch {
  const taper = Float64Array.from({ length: size }, (_, t) => Math.sin((Math.PI * t) / size) ** 2);
  const sums = new Float64Array(signalCount * size);
  let windowCount = 0;

  function add(signals: Float64Array[]): void {
    const windows = Math.floor((2 * (signals[0]?.length ?? 0)) / size) - 1;
    if (windows < 1) return;
    team.scope(() => {
      const { data, channelBytes } = shareChannels(team, signals);
      const power = share(team, sums);
      const tables = [share(team, twiddlesOf(size)), share(team, taper)];
      team.run("powerSpectrum", signalCount, size * 32, data, channelBytes, windows, size, ...tables, power);
      sums.set(power);
    });
    windowCount += windows;
  }

  function result(): Spectra {
    const scale = 1 / (windowCount * samplingRate * dot(taper, taper));
    const places = Array.from({ length: size }, (_, k) => reverseBits(k, size));
    const power = Array.from({ length: signalCount }, (_, signal) =>
      Float64Array.from({ length: size / 2 + 1 }, (_, k) => {
        const mirror = k % (size / 2) === 0 ? 0 : sums[signal * size + places[size - k]];
        return (sums[signal * size + places[k]] + mirror) * scale;
      }),
    );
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
