// The host's side of backend/wasm/shifted-trials.ts.
import { type Matrix, zeros } from "../../../common/math/matrix.ts";
import { addScaled, dot } from "../../linalg/vectors.ts";
import { share } from "../../backend/threads/channel-block.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { Factors } from "./model.ts";
import { type Grid, taylorPowers } from "./spectra.ts";

/** The order that stands for exact shifts. */
export const EXACT = -1;
const ACTIONS = ["sum", "refine", "search"] as const;
const TRIALS_PER_CHUNK = 48;
const MOST_CHUNKS = 8;
/** Lags that the search tries in a period of the highest frequency. */
const LAGS_PER_PERIOD = 4;

/** With c = amplitude x shift, summed over the trials. Spectrum f x sources + g is conj(c_f) c_g, for g >= f, and conj(c_f) x_g. */
export interface Sums {
  shifts: Float64Array;
  data: Float64Array;
}

/** Here the waveforms are spectra. */
export interface Pass {
  model: Factors;
  /** "refine" improves amplitudes and latencies before the sums are taken, and "search" first tries all lags. */
  action: (typeof ACTIONS)[number];
  order: number;
  wantsSources?: boolean;
}

export interface Passed extends Pick<Factors, "amplitudes" | "latencies"> {
  sums: Sums;
  /** The spectrum of each shifted waveform in each trial. */
  sources?: Matrix;
}

export interface ShiftedTrials {
  /** Of the spectra. */
  power: number;
  /** Does several passes in one round of the team. */
  pass(passes: Pass[]): Passed[];
}

/** Holds the spectra of the trials (`count` each) until the team's scope ends. Latencies stay within ±`maxShift` samples. */
export function holdTrials(
  team: Team,
  grid: Grid,
  spectra: Matrix,
  count: number,
  maxShift: number,
  order: number,
): ShiftedTrials {
  const { bins, size } = grid;
  const trialCount = spectra.rows / count;
  const chunks = Math.min(MOST_CHUNKS, Math.ceil(trialCount / TRIALS_PER_CHUNK));
  const lags = 2 * Math.ceil((maxShift * LAGS_PER_PERIOD * bins) / size) + 1;
  const [held, powers] = [share(team, spectra.data), share(team, taylorPowers(grid, Math.max(0, order)).data)];
  const sumLength = count * count * 2 * bins;
  const scratch = 20 + 16 * count * count + 8 * count + 4 * Math.max(0, order) + (5 + lags) * count * 2 * bins;

  function pass(passes: Pass[]): Passed[] {
    return team.scope(() => {
      const places = passes.map(({ model: { maps, waveforms, amplitudes, latencies }, wantsSources }) => [
        ...[maps, waveforms, amplitudes, latencies].map(({ data }) => share(team, data)),
        team.float64(chunks * 2 * sumLength),
        team.float64(wantsSources ? spectra.data.length : 0),
      ]);
      const jobs = passes.flatMap(({ action, order }, k) => [
        ...[ACTIONS.indexOf(action), order],
        ...places[k].map(({ length, byteOffset }) => (length ? byteOffset : 0)),
      ]);
      const shape = [trialCount, chunks, count, bins, (2 * Math.PI) / size, maxShift, lags];
      team.run("passShiftedTrials", passes.length * chunks, 8 * scratch, share(team, jobs), held, ...shape, powers);
      return places.map(([, , amplitudes, latencies, partials, sources]) => {
        const sums = zeros(2, sumLength).data;
        for (let from = 0; from < partials.length; from += sums.length)
          addScaled(sums, 1, partials.subarray(from, from + sums.length));
        return {
          amplitudes: { rows: trialCount, cols: count, data: amplitudes.slice() },
          latencies: { rows: trialCount, cols: count, data: latencies.slice() },
          sums: { shifts: sums.subarray(0, sumLength), data: sums.subarray(sumLength) },
          sources: sources.length ? { ...spectra, data: sources.slice() } : undefined,
        };
      });
    });
  }

  return { power: dot(spectra.data, spectra.data), pass };
}
