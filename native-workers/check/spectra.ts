import type { SampleRange } from "../../common/model/timeline.ts";
import type { Team } from "../backend/threads/team.ts";
import { createWelch, type Spectra } from "../signal/welch.ts";

export const MAINS_HZ = [50, 60];

/** The spectra of one window, whose length is a power of two. */
export function spectraIn(
  team: Team,
  signals: Float64Array[],
  { start, stop }: SampleRange,
  samplingRate: number,
): Spectra {
  const welch = createWelch(team, signals.length, stop - start, samplingRate);
  welch.add(signals.map((signal) => signal.subarray(start, stop)));
  return welch.result();
}

/** The bins from `low` up to `high` Hz, short of the amplifier's cut-off below half the rate. */
export function binsBetween(size: number, samplingRate: number, low: number, high: number): number[] {
  const hzOf = (bin: number): number => (bin * samplingRate) / size;
  return [...Array(size / 2).keys()].filter(
    (bin) => hzOf(bin) >= low && hzOf(bin) < Math.min(high, 0.45 * samplingRate),
  );
}

/** Whether either mains frequency or one of its first harmonics, folded back at the recording's rate, lies near. */
export function isNearMains(hz: number, binHz: number, recordedRate: number): boolean {
  return MAINS_HZ.some((mains) =>
    [1, 2, 3, 4].some((harmonic) => {
      const line = harmonic * mains;
      const folded = Math.abs(line - recordedRate * Math.round(line / recordedRate));
      return Math.abs(hz - folded) < (harmonic === 1 ? 4.5 : 1.6) * binHz;
    }),
  );
}

export function meanOver(spectrum: Float64Array, bins: number[]): number {
  let sum = 0;
  for (const bin of bins) sum += spectrum[bin];
  return sum / bins.length;
}
