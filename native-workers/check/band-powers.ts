import type { Team } from "../backend/threads/team.ts";
import type { Epoch } from "./epoch.ts";
import { binsBetween, isNearMains, meanOver, spectraIn } from "./spectra.ts";

/** In Hz. */
export const BANDS = { delta: [1, 4], theta: [4, 8], alpha: [8, 13], beta: [13, 30] } as const;
export type Band = keyof typeof BANDS;
export const BAND_NAMES = Object.keys(BANDS) as Band[];

/** For each band and sensor, the mean power density in each window, in µV²/Hz. NaN where windows are too short for a band. */
export type BandPowers = Record<Band, Float64Array[]>;

export function bandPowers(team: Team, { windows, samplingRate, spectra }: Epoch, broad: Float64Array[]): BandPowers {
  const size = windows[0].stop - windows[0].start;
  const { binHz } = spectra;
  const recordedRate = 2 * (spectra.power[0].length - 1) * binHz;
  const bins = BAND_NAMES.map((band) =>
    binsBetween(size, samplingRate, BANDS[band][0], BANDS[band][1]).filter(
      (bin) => band !== "beta" || !isNearMains(bin * binHz, binHz, recordedRate),
    ),
  );
  const powers = BAND_NAMES.map(() => broad.map(() => new Float64Array(windows.length)));
  windows.forEach((range, window) => {
    spectraIn(team, broad, range, samplingRate).power.forEach((spectrum, row) => {
      for (let band = 0; band < bins.length; band++) powers[band][row][window] = meanOver(spectrum, bins[band]);
    });
  });
  return Object.fromEntries(BAND_NAMES.map((band, k) => [band, powers[k]])) as BandPowers;
}

/** Muscle has about as much power above 30 Hz as below, whereas that of brain rhythms and spikes falls steeply. */
export const isMuscular = (fastDensity: number, slowerDensity: number): boolean => fastDensity > 0.25 * slowerDensity;
