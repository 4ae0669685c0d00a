import type { Matrix } from "../../../common/math/matrix.ts";
import { dot } from "../../linalg/vectors.ts";
import {
  EXACT,
  type Pass,
  type PassResult,
  passShiftedTrials,
  type Sums,
} from "../../backend/kernels/shifted-trials.ts";
import { share } from "../../backend/threads/channel-block.ts";
import type { Team } from "../../backend/threads/team.ts";
import { type Grid, taylorPowers } from "./spectra.ts";

export { EXACT, type Pass, type PassResult, type Sums };

/** Lags that the search tries in a period of the highest frequency. */
const LAGS_PER_PERIOD = 4;

export interface ShiftedTrials {
  /** The sum of the squares of all spectra. */
  power: number;
  /** Does several passes in one round of the team. */
  pass(passes: Pass[]): PassResult[];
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
  const trials = {
    trialCount: spectra.rows / count,
    sourceCount: count,
    bins,
    spectra: share(team, spectra.data),
    taylorPowers: share(team, taylorPowers(grid, Math.max(0, order)).data),
    circleSize: size,
    maxShift,
    lagCount: 2 * Math.ceil((maxShift * LAGS_PER_PERIOD * bins) / size) + 1,
  };
  return { power: dot(spectra.data, spectra.data), pass: (passes) => passShiftedTrials(team, { ...trials, passes }) };
}
