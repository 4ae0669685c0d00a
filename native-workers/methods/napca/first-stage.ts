// NAPCA in place of PCA, before any other method.
import type { SpatialPair } from "../../../common/model/decomposition.ts";
import { type Matrix, multiply, transpose } from "../../../common/math/matrix.ts";
import { congruence } from "../../linalg/congruence.ts";
import { symmetricEigen } from "../../linalg/dense.ts";
import { combineSignals } from "../../linalg/products.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import { tableOfTrials } from "../evoked-ica/ica.ts";
import type { FitInput, Method, Solution } from "../method.ts";
import { changedInput } from "../reliability/resample.ts";
import { whiten, type Whitening } from "../whiten.ts";
import { type EvokedSubspace, filterTrials, findEvokedSubspace } from "./subspace.ts";

/** Takes the centred data to the evoked subspace, with unit covariance. Its maps are orthogonal, as those of `whiten` are. */
function evokedWhitening({ team, covariance, scales }: FitInput, { filters, maps }: EvokedSubspace): Whitening {
  const inner = whiten(congruence(team, filters, covariance), new Array<number>(filters.rows).fill(1), filters.rows);
  const spanning = multiply(maps, inner.dewhitener);
  const scaled = { ...spanning, data: spanning.data.map((value, at) => value / scales[Math.floor(at / maps.cols)]) };
  const { values, vectors } = symmetricEigen(multiply(transpose(scaled), scaled));
  const total = scales.reduce((sum, scale, i) => sum + covariance.data[i * covariance.cols + i] / scale ** 2, 0);
  return {
    whitener: multiply(transpose(vectors), multiply(inner.whitener, filters)),
    dewhitener: multiply(spanning, vectors),
    retained: values.reduce((sum, value) => sum + value) / total,
  };
}

/**
 * The input of a fit on the evoked subspace alone. `whitening` and `whitened` lead there from the sensors. The stream
 * keeps its channels, with all else projected out, so filters that are learnt from it need that projection in front.
 */
export function evokedInput(input: FitInput, subspace: EvokedSubspace): FitInput {
  const { team, stream } = input;
  const { filters, maps } = subspace;
  const whitening = evokedWhitening(input, subspace);
  const length = stream.pieces[0].stop - stream.pieces[0].start;
  let whitened: SampleTable | undefined;
  return changedInput(input, {
    componentCount: filters.rows,
    isCountOpen: false,
    rank: filters.rows,
    mean: multiply(maps, multiply(filters, { rows: filters.cols, cols: 1, data: input.mean })).data,
    covariance: congruence(team, maps, congruence(team, filters, input.covariance)),
    stream: {
      ...stream,
      read: (start, stop) => combineSignals(team, maps, combineSignals(team, filters, stream.read(start, stop))),
    },
    pieces: stream.pieces.map((_, trial) => ({ start: trial * length, stop: (trial + 1) * length })),
    whitening,
    get whitened() {
      return (whitened ??= tableOfTrials(team, filterTrials(input, whitening.whitener, input.mean)));
    },
  });
}

function behindProjection<Pair extends SpatialPair>(pair: Pair, { filters, maps }: EvokedSubspace): Pair {
  const behind = (unmixing: Matrix): Matrix => multiply(multiply(unmixing, maps), filters);
  return { ...pair, unmixing: behind(pair.unmixing), unmixingImag: pair.unmixingImag && behind(pair.unmixingImag) };
}

/** The method, fitted to the evoked subspace of the trials. Its filters act on the whole data, and it has an id of its own. */
export function afterNapca(method: Method): Method {
  return {
    ...method,
    id: `${method.id} after napca`,
    needs: "trials",
    isForExtraction: true,
    streams: true,
    fit(input, parameters): Solution {
      const subspace = findEvokedSubspace(input, { leastDimension: 2 });
      const solution = behindProjection(method.fit(evokedInput(input, subspace), parameters), subspace);
      const { spectral } = solution;
      return {
        ...solution,
        spectral: spectral && { ...spectral, bands: spectral.bands.map((band) => behindProjection(band, subspace)) },
        evokedSpectrum: subspace.spectrum,
        warnings: [...subspace.warnings, ...solution.warnings],
      };
    },
  };
}
