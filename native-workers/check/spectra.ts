import type { SampleRange } from "../../common/model/timeline.ts";
import type { Team } from "../backend/threads/team.ts";
import { createStft } from "../signal/stft.ts";

export const MAINS_HZ = [50, 60];

/**
 * For each group of frequencies and each signal, the mean power density in each window. NaN for an empty group.
 * @param windows of one length, and evenly spaced
 */
export function densitiesIn(
  team: Team,
  signals: Float64Array[],
  samplingRate: number,
  windows: SampleRange[],
  groups: number[][],
): Float64Array[][] {
  const frequencies = groups.flat();
  const densities = groups.map(({ length }) =>
    signals.map(() => new Float64Array(windows.length).fill(length ? 0 : NaN)),
  );
  if (frequencies.length === 0) return densities;
  const { start, stop } = windows[0];
  const hop = (windows[1]?.start ?? stop) - start;
  const stft = createStft(team, {
    samplingRate,
    windowLength: stop - start,
    hop,
    frequencies,
    taper: "hann",
    removeMean: true,
  });
  const { data, width } = stft(signals.map((signal) => signal.subarray(start, windows.at(-1)!.stop)));
  let at = 0;
  for (let window = 0; window < windows.length; window++) {
    groups.forEach(({ length }, group) => {
      const [rows, scale] = [densities[group], 2 / (samplingRate * length)];
      for (let bin = 0; bin < length; bin++, at += 2 * width) {
        for (let row = 0; row < rows.length; row++)
          rows[row][window] += scale * (data[at + row] ** 2 + data[at + width + row] ** 2);
      }
    });
  }
  return densities;
}

/** The multiples of `stepHz` from `low` up to `high`, short of the amplifier's cut-off below half the rate. */
export function frequenciesBetween(low: number, high: number, stepHz: number, samplingRate: number): number[] {
  const all = Array.from({ length: Math.ceil(high / stepHz) }, (_, k) => k * stepHz);
  return all.filter((hz) => hz >= low && hz < 0.45 * samplingRate);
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
