// Noise-adjusted PCA (Kohl 2013, 5.1.2): the directions with the most power after the stimulus for their power before.
import type { EvokedSpectrum } from "../../../common/model/details/napca.ts";
import { InputError } from "../../../common/errors.ts";
import { type Matrix, matrixOf, multiply } from "../../../common/math/matrix.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import { congruence, weightedSum } from "../../linalg/congruence.ts";
import { symmetricEigen } from "../../linalg/dense.ts";
import { unmix } from "../../signal/unmix.ts";
import type { FitInput } from "../method.ts";
import { whiten } from "../whiten.ts";
import { chanceLevel } from "./dimension.ts";
import { measureIntervals } from "./intervals.ts";

/** Samples on each side of the stimulus, over all trials, for each direction that is searched. */
const SAMPLES_PER_DIRECTION = 10;
/** Data without noise would have infinite eigenvalues. */
const LEAST_NOISE_SHARE = 1e-9;

export interface EvokedSubspace {
  /** dimensions x channels, acting on SI data less `origin`. The noise is white and of unit variance behind them. */
  filters: Matrix;
  /** channels x dimensions */
  maps: Matrix;
  origin: Float64Array;
  spectrum: EvokedSpectrum;
  warnings: string[];
}

export interface SubspaceOptions {
  /** The fewest dimensions that are kept where the user has not asked for a number. */
  leastDimension?: number;
  /** Pieces of the stream; all by default. */
  trials?: SampleRange[];
}

function dimensionWarnings(
  { eigenvalues, chanceLevel, suggestedDimension, dimension }: EvokedSpectrum,
  isChosen: boolean,
): string[] {
  if (suggestedDimension === 0) {
    return [
      `No evoked response stands out: the best direction has ${eigenvalues[0].toPrecision(3)} times its prestimulus power, and noise alone ` +
        `can give ${chanceLevel.toPrecision(3)}. Check the events, and use more trials, a longer prestimulus interval or an earlier end.`,
    ];
  }
  const found = `NAPCA finds ${suggestedDimension} evoked dimension${suggestedDimension === 1 ? "" : "s"} above the noise`;
  if (dimension > suggestedDimension) return [`${found}, so some of the ${dimension} components may be noise.`];
  return dimension < suggestedDimension && !isChosen ? [`${found}, and the strongest ${dimension} were kept.`] : [];
}

/** Of `componentCount` dimensions if the user chose that number, and else of as many as are suggested, up to it. */
export function findEvokedSubspace(
  input: FitInput,
  { leastDimension = 1, trials = input.stream.pieces }: SubspaceOptions = {},
): EvokedSubspace {
  const { team, rank, scales, componentCount, isCountOpen } = input;
  const { origin, before, after, samplesBefore, samplesAfter } = measureIntervals(input, trials);
  const samples = Math.min(samplesBefore, samplesAfter);
  const size = Math.min(rank, Math.floor(samples / SAMPLES_PER_DIRECTION));
  const needed = isCountOpen ? Math.min(leastDimension, componentCount) : componentCount;
  const held = `the trials hold ${samples} samples ${samples === samplesBefore ? "before" : "after"} the stimulus`;
  if (size < needed) {
    throw new InputError(
      `There is too little data: ${held}, and NAPCA needs ${SAMPLES_PER_DIRECTION * needed}. Use more or longer trials${size ? `, or at most ${size} components` : ""}.`,
    );
  }

  // Eqs. 5.4 and 5.5 whiten the noise. Whitening the sum gives the same directions, also where the noise lacks some.
  input.onProgress({ stage: "NAPCA" });
  const { whitener, dewhitener } = whiten(weightedSum([before, after], [1, 1]), scales, size);
  const { values, vectors } = symmetricEigen(congruence(team, whitener, after));
  const noiseShares = values.map((value) => Math.max(LEAST_NOISE_SHARE, 1 - value));
  const eigenvalues = values.map((value, k) => Math.max(0, value) / noiseShares[k]);
  const chance = chanceLevel(eigenvalues, samplesBefore, samplesAfter);
  const suggestedDimension = eigenvalues.filter((value) => value > chance).length;
  const dimension = isCountOpen ? Math.min(componentCount, Math.max(needed, suggestedDimension)) : componentCount;
  const spectrum = { eigenvalues, chanceLevel: chance, suggestedDimension, dimension };

  const deviations = noiseShares.map(Math.sqrt);
  const warnings = dimensionWarnings(spectrum, !isCountOpen);
  if (size < rank) warnings.push(`NAPCA searched only the strongest ${size} of ${rank} directions, because ${held}.`);
  return {
    filters: multiply(
      matrixOf(dimension, size, (k, i) => vectors.data[i * size + k] / deviations[k]),
      whitener,
    ),
    maps: multiply(
      dewhitener,
      matrixOf(size, dimension, (i, k) => vectors.data[i * size + k] * deviations[k]),
    ),
    ...{ origin, spectrum, warnings },
  };
}

/** `filters` (data - `origin`) for each piece of the stream: trials x filters x samples. */
export function filterTrials(
  { team, stream, onProgress }: FitInput,
  filters: Matrix,
  origin: Float64Array,
): Float64Array[][] {
  return stream.pieces.map(({ start, stop }, trial) => {
    onProgress({ stage: "Reducing the trials", fraction: trial / stream.pieces.length });
    return unmix(team, filters, origin, stream.read(start, stop));
  });
}
