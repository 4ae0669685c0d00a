import { InputError } from "../../../common/errors.ts";
import { identity, type Matrix, matrixOf, rowOf } from "../../../common/math/matrix.ts";
import { blocksOf } from "../../../common/model/timeline.ts";
import {
  adjoint,
  type ComplexMatrix,
  copyComplex,
  invertComplex,
  multiplyComplex,
  realPart,
  scaleColumns,
} from "../../linalg/complex.ts";
import { randomRotation } from "../../linalg/dense.ts";
import { type ComplexWhitening, whitenHermitian } from "../../linalg/hermitian.ts";
import { type SampleTable, transformTable } from "../../linalg/sample-table.ts";
import { columnNorms } from "../../measures/inner-products.ts";
import { asRealMatrix, partWidth } from "../../backend/kernels/complex-infomax.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { FitInput } from "../method.ts";
import { type Dependence, measureDependence } from "./dependence.ts";
import { frameMoments, loadFrames } from "./frames.ts";
import type { Plan } from "./plan.ts";
import { type BandSolution, solveBands, type SolverOptions } from "./solve.ts";

/** One band's separation of the scaled channels. Its sources have unit variance. */
export interface BandFit extends Omit<BandSolution, "unmixing"> {
  maps: ComplexMatrix;
  filters: ComplexMatrix;
  dependence: { channels: Dependence; sources: Dependence; timeDomain?: Dependence };
}

/** The power of all sources over some of the frames, less its mean and at unit norm: bands x frames x width. */
export interface Activations {
  data: Float32Array;
  frameCount: number;
  width: number;
}

export interface FitOptions extends Omit<SolverOptions, "coarseStride"> {
  mixing: "complex" | "real";
}

interface WhitenedBand extends ComplexWhitening {
  whitened: SampleTable;
  start: ComplexMatrix;
  dependence: Omit<BandFit["dependence"], "sources">;
}

/** The frames of the bands that are solved together: 400 MB. */
const BATCH_VALUES = 1e8;
const MOST_BATCH_BANDS = 32;
const ACTIVATION_VALUES = 2.5e7;
/** Relative to the strongest direction of a band. Rounding to float32 leaves about 1e-15. */
const LEAST_VARIANCE = 1e-13;

function whitenBand(
  input: FitInput,
  frames: SampleTable,
  hz: number,
  { mixing }: FitOptions,
  timeFilters?: Matrix,
): WhitenedBand {
  const { team, componentCount, stream, random } = input;
  const { mean, covariance } = frameMoments(team, frames, stream.channelCount);
  // At 0 Hz and at half the sampling rate, all channels have one phase.
  const isReal = mixing === "real" || hz === 0 || hz === stream.samplingRate / 2;
  const whitening = whitenHermitian(isReal ? realPart(covariance) : covariance, componentCount);
  const rank = whitening.values.filter((value) => value > LEAST_VARIANCE * whitening.values[0]).length;
  if (rank < componentCount) {
    throw new InputError(
      `At ${hz} Hz the data have rank ${rank}, too little for ${componentCount} components. Leave out that band, or ask for fewer components.`,
    );
  }
  const rotation = randomRotation(componentCount, random);
  return {
    ...whitening,
    whitened: transformTable(team, frames, asRealMatrix(whitening.whitener, 2), mean),
    start: isReal ? rotation : copyComplex(rotation),
    dependence: {
      channels: measureDependence(team, frames, covariance, identity(stream.channelCount)),
      timeDomain: timeFilters && measureDependence(team, frames, covariance, timeFilters),
    },
  };
}

/** Writes the power of every `stride`-th frame into one band's part of the activations. */
function storeActivations(
  team: Team,
  out: Float32Array,
  whitened: SampleTable,
  unmixing: ComplexMatrix,
  stride: number,
): void {
  const width = whitened.width / 2;
  const count = out.length / width;
  team.scope(() => {
    const { data } = transformTable(team, whitened, asRealMatrix(unmixing, 2));
    const powers = matrixOf(unmixing.rows, count, (k, t) => {
      const at = 2 * width * stride * t + k;
      return data[at] ** 2 + data[at + width] ** 2;
    });
    for (let k = 0; k < powers.rows; k++) {
      const power = rowOf(powers, k);
      const mean = power.reduce((sum, value) => sum + value) / count;
      const norm = Math.sqrt(power.reduce((sum, value) => sum + (value - mean) ** 2, 0)) || 1;
      for (let t = 0; t < count; t++) out[t * width + k] = (power[t] - mean) / norm;
    }
  });
}

function finishBand(team: Team, band: WhitenedBand, { unmixing, converged, history }: BandSolution): BandFit {
  const moduli = columnNorms(adjoint(unmixing)).map((norm) => 1 / norm);
  const normalised = adjoint(scaleColumns(adjoint(unmixing), moduli));
  // Whitening for real maps leaves the imaginary part of the covariance.
  const covariance = unmixing.imag
    ? identity(unmixing.rows)
    : frameMoments(team, band.whitened, unmixing.rows).covariance;
  return {
    maps: multiplyComplex(band.dewhitener, invertComplex(normalised)),
    filters: multiplyComplex(normalised, band.whitener),
    dependence: { ...band.dependence, sources: measureDependence(team, band.whitened, covariance, normalised) },
    ...{ converged, history },
  };
}

/**
 * Separates all bands, as many at a time as memory allows. The activations are allocated in the caller's scope.
 * @param timeFilters of the scaled channels: a separation in the time domain that is measured for comparison
 */
export function fitBands(
  input: FitInput,
  plan: Plan,
  options: FitOptions,
  timeFilters?: Matrix,
): { fits: BandFit[]; activations: Activations } {
  const { team, onProgress, componentCount, stream } = input;
  const { bands, coarseStride } = plan;
  const width = partWidth(componentCount);
  const stride = Math.max(coarseStride, Math.ceil((bands.length * plan.frameCount * width) / ACTIVATION_VALUES));
  const frameCount = Math.ceil(plan.frameCount / stride);
  const data = team.float32(bands.length * frameCount * width);
  const bandValues = 2 * plan.frameCount * (partWidth(stream.channelCount) + width);
  const batchSize = Math.max(1, Math.min(MOST_BATCH_BANDS, Math.floor(BATCH_VALUES / bandValues)));

  const fits = [...blocksOf({ start: 0, stop: bands.length }, batchSize)].flatMap(({ start, stop }) =>
    team.scope(() => {
      const frequencies = bands.slice(start, stop).map(({ hz }) => hz);
      const whitened = loadFrames(input, plan, frequencies).map((frames, k) => {
        onProgress({ stage: "Whitening the bands", fraction: (start + k) / bands.length });
        return whitenBand(input, frames, frequencies[k], options, timeFilters);
      });
      const stage = `Complex Infomax${batchSize < bands.length ? `, bands ${start + 1} to ${stop} of ${bands.length}` : ""}`;
      const solutions = solveBands(team, whitened, { ...options, coarseStride }, (iteration, criterion) =>
        onProgress({ stage, iteration, criterion }),
      );
      return solutions.map((solution, k) => {
        onProgress({ stage: "Measuring the bands", fraction: (start + k) / bands.length });
        const own = data.subarray((start + k) * frameCount * width, (start + k + 1) * frameCount * width);
        storeActivations(team, own, whitened[k].whitened, solution.unmixing, stride);
        return finishBand(team, whitened[k], solution);
      });
    }),
  );
  return { fits, activations: { data, frameCount, width } };
}
