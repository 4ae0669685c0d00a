// Steps 5 to 7 of Hyvärinen et al. 2010, and the ranking of the sources.
import type { SpatialPair } from "../../../common/model/decomposition.ts";
import type { FourierIcaDetails } from "../../../common/model/details/fourier-ica.ts";
import { InputError } from "../../../common/errors.ts";
import { type Matrix, matrixOf, pickRows } from "../../../common/math/matrix.ts";
import {
  adjoint,
  type ComplexMatrix,
  imaginaryPart,
  multiplyComplex,
  onBothParts,
  realPart,
  scaleColumns,
  turnUpright,
} from "../../linalg/complex.ts";
import { type ComplexWhitening, orthonormaliseRows, whitenHermitian } from "../../linalg/hermitian.ts";
import type { Random } from "../../linalg/random.ts";
import { type SampleTable, tableMoments, transformTable } from "../../linalg/sample-table.ts";
import { pickMaps } from "../../measures/inner-products.ts";
import type { FitInput, Solution } from "../method.ts";
import { windowCoefficients, type WindowOptions } from "./coefficients.ts";
import { actingOnPairs, complexProducts } from "./complex-table.ts";
import { checkJadeSize, jadeObjective } from "./jade.ts";
import { type Objective, sparsenessObjective } from "./objective.ts";
import { solveFromRoughStart } from "./rough-start.ts";
import { type RotationOptions, solveRotation } from "./solve.ts";
import { outrankedRhythms, spectralSparseness, summariseSources } from "./summaries.ts";

export interface FourierIcaOptions extends WindowOptions, RotationOptions {
  mixing: "complex" | "real";
  contrast: "log" | "kurtosis" | "jade";
  ranking: "objective" | "spectrum";
  dimensions: number;
}

/** Relative to the strongest direction. Below it, float32 coefficients hold little but rounding. */
const LEAST_EIGENVALUE = 1e-12;
const LEAST_COEFFICIENTS_PER_DIMENSION = 10;
const ADVISED_COEFFICIENTS_PER_WEIGHT = 5;
/** For flat Gaussian noise. Its |s|² is exponential, which makes the first minus the Euler-Gompertz constant. */
const OF_NOISE = { sparseness: -0.5963473623, kurtosis: 0, "spectral sparseness": -Math.LN2 };

function checkCoefficientCount(count: number, dimensions: number): string[] {
  const possible = Math.floor(count / LEAST_COEFFICIENTS_PER_DIMENSION);
  if (dimensions > possible) {
    throw new InputError(
      `There is too little data: ${count} Fourier coefficients a channel cannot determine ${dimensions} dimensions. ` +
        `Use more data or a wider band${possible < 2 ? "" : `, or set dimensions to ${possible} or fewer`}.`,
    );
  }
  const advised = Math.max(2, Math.floor(Math.sqrt(count / ADVISED_COEFFICIENTS_PER_WEIGHT)));
  if (dimensions <= advised) return [];
  return [
    `${count.toLocaleString("en")} Fourier coefficients a channel are few for ${dimensions} dimensions, so the weaker components may not be stable. They would suit about ${advised}.`,
  ];
}

/** Centres the coefficients and whitens their strongest principal components, as many of `most` as the band holds. */
function whitenCoefficients(
  { team, onProgress }: FitInput,
  table: SampleTable,
  most: number,
  isComplex: boolean,
): Omit<ComplexWhitening, "values"> & { whitened: SampleTable } {
  onProgress({ stage: "Whitening" });
  const { mean, covariance } = tableMoments(team, table);
  const hermitian = complexProducts(covariance, table.channelCount / 2, "conjugate");
  onProgress({ stage: "Whitening" });
  const all = whitenHermitian(isComplex ? hermitian : realPart(hermitian), most);
  const held = [...Array(most).keys()].filter((k) => all.values[k] > LEAST_EIGENVALUE * all.values[0]);
  if (held.length === 0) throw new InputError("The data hold nothing in the band of Fourier-ICA. Change low and high.");
  const whitener = onBothParts(all.whitener, (part) => pickRows(part, held));
  onProgress({ stage: "Whitening" });
  const whitened = transformTable(team, table, actingOnPairs(whitener), mean);
  return { whitener, dewhitener: pickMaps(all.dewhitener, held), whitened };
}

function randomUnitary(size: number, random: Random, isComplex: boolean): ComplexMatrix {
  const draw = (): Matrix => matrixOf(size, size, () => random.normal());
  // The second pass removes the rounding that an ill-conditioned draw leaves.
  return orthonormaliseRows(orthonormaliseRows({ ...draw(), imag: isComplex ? draw().data : undefined }));
}

/** From scaled channels to SI units, for sources that have been divided by `deviation`. */
function sensorPair(maps: ComplexMatrix, filters: ComplexMatrix, scales: number[], deviation: number): SpatialPair {
  const upright = turnUpright(maps, filters);
  const gains = scales.map((scale) => scale * deviation);
  const mixing = adjoint(scaleColumns(adjoint(upright.maps), gains));
  const unmixing = scaleColumns(
    upright.filters,
    gains.map((gain) => 1 / gain),
  );
  return {
    mixing: realPart(mixing),
    unmixing: realPart(unmixing),
    ...(mixing.imag && { mixingImag: imaginaryPart(mixing), unmixingImag: imaginaryPart(unmixing) }),
  };
}

export function fitFourierIca(input: FitInput, options: FourierIcaOptions): Solution {
  const { team, onProgress, componentCount } = input;
  const { low, high, contrast } = options;
  const isComplex = options.mixing === "complex";
  const most = Math.min(options.dimensions, input.rank);
  if (contrast === "jade") checkJadeSize(most);

  const coefficients = windowCoefficients(input, options);
  const { plan, table } = coefficients;
  const warnings = [...coefficients.warnings, ...checkCoefficientCount(table.sampleCount, most)];
  const { whitener, dewhitener, whitened } = whitenCoefficients(input, table, most, isComplex);
  const dimensions = whitener.rows;
  if (componentCount > dimensions) {
    const cause = dimensions < most ? "the band holds no more" : "set dimensions higher for more";
    warnings.push(`There are ${dimensions} components, not ${componentCount}, one for each dimension: ${cause}.`);
  }

  const objectiveOf = (rows: SampleTable): Objective =>
    sparsenessObjective(team, rows, contrast === "log" ? "sparseness" : "kurtosis");
  const start = randomUnitary(dimensions, input.random, isComplex);
  const { rotation, losses, ...ending } =
    contrast === "jade"
      ? solveRotation(input, jadeObjective(team, whitened, onProgress), start, options)
      : solveFromRoughStart(input, whitened, objectiveOf, start, options);

  const sources = transformTable(team, whitened, actingOnPairs(rotation));
  const { spectra, envelopes, seconds } = summariseSources(sources, coefficients);
  const measure =
    options.ranking === "spectrum" ? "spectral sparseness" : contrast === "log" ? "sparseness" : "kurtosis";
  const ownLosses = contrast === "jade" ? objectiveOf(whitened)(rotation).losses : losses;
  const merits =
    measure === "spectral sparseness"
      ? spectra.map(spectralSparseness)
      : ownLosses.map((loss) => (measure === "sparseness" ? -loss : -2 * loss - 2));
  const ranked = [...merits.keys()].sort((a, b) => merits[b] - merits[a]);
  const order = ranked.slice(0, componentCount);
  if (measure === "sparseness") {
    const rankedSpectra = ranked.map((k) => spectra[k]);
    warnings.push(...outrankedRhythms(rankedSpectra, plan.frequencies, order.length));
  }
  const best = onBothParts(rotation, (part) => pickRows(part, order));
  // By Parseval's theorem, coefficients of unit variance in these bins and their mirror images make this much signal.
  const deviation = Math.sqrt((2 * plan.frequencies.length) / plan.windowLength);
  const maps = multiplyComplex(dewhitener, adjoint(best));
  const pair = sensorPair(maps, multiplyComplex(best, whitener), input.scales, deviation);
  const details: FourierIcaDetails = {
    kind: "fourier-ica",
    measure,
    objective: order.map((k) => merits[k]),
    gaussianObjective: OF_NOISE[measure],
    dimensions,
    windowCount: coefficients.starts.length,
    outlierCount: coefficients.outlierCount,
    frequenciesHz: plan.frequencies,
    spectra: order.map((k) => spectra[k]),
    envelopes: order.map((k) => envelopes[k]),
    seconds,
  };
  return {
    ...ending,
    ...pair,
    spectral: {
      windowSeconds: plan.windowLength / plan.samplingRate,
      bands: [{ ...pair, hz: (low + high) / 2, low, high }],
      hasMapsPerBand: false,
    },
    details,
    isArranged: true,
    warnings: [...warnings, ...ending.warnings],
  };
}
