// The part of shifted factor analysis that is done trial by trial. A spectrum is the real parts of `bins` Fourier
// coefficients, then their imaginary parts. There are as many sources as dimensions.
import { type Matrix, zeros } from "../../../common/math/matrix.ts";
import { addScaled } from "../../linalg/vectors.ts";
import { share } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";

/** The order that stands for exact shifts, as opposed to a Taylor polynomial. */
export const EXACT = -1;
const ACTIONS = ["sum", "refine", "search"] as const;
const TRIALS_PER_CHUNK = 48;
const MOST_CHUNKS = 8;

/** Sums over the trials, with c = amplitude x shift. Each holds sources x sources spectra. */
export interface Sums {
  /** Spectrum (f, g) is conj(c_f) c_g, for g >= f. */
  shifts: Float64Array;
  /** Spectrum (f, g) is conj(c_f) x_g, where x_g is dimension g of the trial. */
  data: Float64Array;
}

export interface Pass {
  /** Maps are dimensions x sources, waveforms are a spectrum for each source, and the others are trials x sources. */
  model: Record<"maps" | "waveforms" | "amplitudes" | "latencies", Matrix>;
  /** "refine" improves amplitudes and latencies before the sums are taken, and "search" first tries all lags. */
  action: (typeof ACTIONS)[number];
  order: number;
  wantsSources?: boolean;
}

export interface PassResult {
  amplitudes: Matrix;
  latencies: Matrix;
  sums: Sums;
  /** The spectrum of each shifted waveform in each trial. */
  sources?: Matrix;
}

export interface TrialSpectra {
  trialCount: number;
  sourceCount: number;
  /** Even. */
  bins: number;
  /** In the team's memory: a spectrum for each dimension of each trial. */
  spectra: Float64Array;
  /** In the team's memory: the Taylor coefficients of a shift, (order + 1) x bins, up to the highest order of a pass. */
  taylorPowers: Float64Array;
  /** Samples of the circle on which the spectra were taken. */
  circleSize: number;
  /** Latencies stay within this many samples of 0. */
  maxShift: number;
  /** How many latencies a search tries, evenly spread. */
  lagCount: number;
}

/** Does several passes over the trials in one round of the team. */
export function passShiftedTrials(team: Team, args: TrialSpectra & { passes: Pass[] }): PassResult[] {
  const { trialCount, sourceCount: count, bins, spectra, taylorPowers, circleSize, maxShift, lagCount, passes } = args;
  const call = new KernelCall(team, "passShiftedTrials");
  call.count("trialCount", trialCount, 1);
  call.count("sourceCount", count, 1);
  call.multiple("bins", bins, 2);
  call.count("circleSize", circleSize, 1);
  if (!(Number.isFinite(maxShift) && maxShift >= 0))
    call.refuse("maxShift", `must be finite and not negative, but is ${maxShift}`);
  call.count("lagCount", lagCount, 1);
  call.shared("spectra", spectra, Float64Array, trialCount * count * 2 * bins);
  call.present("passes", passes);
  for (const { model, order } of passes) {
    call.count("order", order, EXACT);
    call.present("model", model);
    call.matrix("model.maps", model.maps, count, count);
    call.matrix("model.waveforms", model.waveforms, count, 2 * bins);
    call.matrix("model.amplitudes", model.amplitudes, trialCount, count);
    call.matrix("model.latencies", model.latencies, trialCount, count);
  }
  const highestOrder = Math.max(0, ...passes.map(({ order }) => order));
  call.shared("taylorPowers", taylorPowers, Float64Array, (highestOrder + 1) * bins);

  const chunks = Math.min(MOST_CHUNKS, Math.ceil(trialCount / TRIALS_PER_CHUNK));
  const sumLength = count * count * 2 * bins;
  const scratchValues = 20 + 16 * count * count + 8 * count + 4 * highestOrder + (5 + lagCount) * count * 2 * bins;
  return team.scope(() => {
    const arrays = passes.map(({ model: { maps, waveforms, amplitudes, latencies }, wantsSources }) => [
      ...[maps, waveforms, amplitudes, latencies].map(({ data }) => share(team, data)),
      team.float64(chunks * 2 * sumLength),
      team.float64(wantsSources ? trialCount * count * 2 * bins : 0),
    ]);
    const jobs = passes.flatMap(({ action, order }, k) => [
      ...[call.choice("action", action, ACTIONS), order],
      ...arrays[k].map(({ length, byteOffset }) => (length ? byteOffset : 0)),
    ]);
    const shape = [trialCount, chunks, count, bins, (2 * Math.PI) / circleSize, maxShift, lagCount];
    call.run(passes.length * chunks, 8 * scratchValues, [share(team, jobs), spectra, ...shape, taylorPowers]);
    return arrays.map(([, , amplitudes, latencies, partials, sources]) => {
      const sums = zeros(2, sumLength).data;
      for (let from = 0; from < partials.length; from += sums.length)
        addScaled(sums, 1, partials.subarray(from, from + sums.length));
      return {
        amplitudes: { rows: trialCount, cols: count, data: amplitudes.slice() },
        latencies: { rows: trialCount, cols: count, data: latencies.slice() },
        sums: { shifts: sums.subarray(0, sumLength), data: sums.subarray(sumLength) },
        sources: sources.length ? { rows: trialCount * count, cols: 2 * bins, data: sources.slice() } : undefined,
      };
    });
  });
}
