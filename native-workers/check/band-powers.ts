import type { Team } from "../backend/threads/team.ts";
import { binHzOf, type Epoch, windowAt } from "./epoch.ts";
import { densitiesIn, frequenciesBetween, isNearMains } from "./spectra.ts";

/** In Hz. */
export const BANDS = { delta: [1, 4], theta: [4, 8], alpha: [8, 13], beta: [13, 30] } as const;
export type Band = keyof typeof BANDS;
export const BAND_NAMES = Object.keys(BANDS) as Band[];

/** For each band and sensor, the mean power density in each window, in µV²/Hz. NaN where windows are too short for a band. */
export type BandPowers = Record<Band, Float64Array[]>;

export function bandPowers(team: Team, epoch: Epoch, broad: Float64Array[]): BandPowers {
  const { windows, pieces, samplingRate, recordedRate } = epoch;
  const binHz = binHzOf(epoch);
  const groups = BAND_NAMES.map((band) => {
    const [low, high] = BANDS[band];
    if (band !== "beta") return frequenciesBetween(low, high, binHz, samplingRate);
    return frequenciesBetween(low, high, 1.5 * binHz, samplingRate).filter(
      (hz) => !isNearMains(hz, binHz, recordedRate),
    );
  });
  const powers = groups.map(() => broad.map(() => new Float64Array(windows.length)));
  for (const { start, stop } of pieces) {
    const first = windowAt(epoch, start);
    const own = windows.slice(first, windowAt(epoch, stop - 1) + 1);
    densitiesIn(team, broad, samplingRate, own, groups).forEach((rows, band) =>
      rows.forEach((values, row) => powers[band][row].set(values, first)),
    );
  }
  return Object.fromEntries(BAND_NAMES.map((band, k) => [band, powers[k]])) as BandPowers;
}

/** Muscle has about as much power above 30 Hz as below, whereas that of brain rhythms and spikes falls steeply. */
export const isMuscular = (fastDensity: number, slowerDensity: number): boolean => fastDensity > 0.25 * slowerDensity;
