import type { TruthScore } from "../../common/model/decomposition.ts";
import { InputError } from "../../common/errors.ts";
import { fromRows, type Matrix, matrixOf, multiply, pickRows } from "../../common/math/matrix.ts";
import type { Truth } from "../../common/model/truth.ts";
import { amariIndex } from "./amari.ts";
import { angularDeviation } from "./angular-deviation.ts";
import { type ComplexMatrix, onBothParts } from "../linalg/complex.ts";
import { columnNorms, pickMaps } from "./inner-products.ts";

/** A map that a change of reference weakens this much is only rounding. */
const INVISIBLE = 1e-9;

function trueMixing({ channels, sources, mixing, mixingImag }: Truth): ComplexMatrix {
  for (const part of [mixing, mixingImag ?? mixing]) {
    if (part.length === channels.length && part.every((row) => row.length === sources.length)) continue;
    throw new InputError(
      `The truth file names ${channels.length} channels and ${sources.length} sources, but its mixing matrix has another size. Simulate the recording again.`,
    );
  }
  return { ...fromRows(mixing), imag: mixingImag && fromRows(mixingImag).data };
}

/**
 * Matches components to the true sources one to one, by the angle between their maps on the channels that both have.
 * @param mixing channels x components, in SI units; column k is the component with id k + 1
 * @param channelScales what each channel is divided by, so that sensor types weigh alike
 * @param reference channels x channels: what was applied to the channels before the fit, such as an average reference
 */
export function scoreAgainstTruth(
  mixing: ComplexMatrix,
  unmixing: ComplexMatrix,
  channelNames: string[],
  channelScales: number[],
  truth: Truth,
  reference?: Matrix,
): TruthScore {
  const places = channelNames.map((name) => truth.channels.indexOf(name));
  const shared = places.flatMap((place, i) => (place < 0 ? [] : [i]));
  const complete = shared.length === channelNames.length;
  if (shared.length < 2 || (reference && !complete)) {
    throw new InputError(
      `The truth file has ${shared.length} of the ${channelNames.length} channels of this decomposition. Use the one that was written with the recording.`,
    );
  }
  const weighted = (maps: Matrix): Matrix =>
    matrixOf(shared.length, maps.cols, (i, k) => maps.data[shared[i] * maps.cols + k] / channelScales[shared[i]]);
  const recorded = onBothParts(trueMixing(truth), (part) => pickRows(part, places));
  const trueMaps = onBothParts(recorded, (part) => weighted(reference ? multiply(reference, part) : part));
  const recordedNorms = columnNorms(onBothParts(recorded, weighted));
  const visible = columnNorms(trueMaps).flatMap((norm, j) => (norm > INVISIBLE * recordedNorms[j] ? [j] : []));
  if (visible.length === 0) {
    throw new InputError("No source of the truth file reaches these channels. Decompose other channels.");
  }

  const { pairs, meanDistance } = angularDeviation(pickMaps(trueMaps, visible), onBothParts(mixing, weighted));
  const matched = pairs.map(({ row }) => visible[row]);
  const filters = onBothParts(unmixing, ({ cols, data }) =>
    matrixOf(pairs.length, cols, (k, i) => data[pairs[k].column * cols + i] * channelScales[i]),
  );
  const soughtFirst = [...matched, ...visible.filter((source) => !matched.includes(source))];
  return {
    sources: truth.sources.map(({ name }, source) => {
      const pair = pairs[matched.indexOf(source)];
      if (!pair) return { name, componentId: null, cosine: null };
      return { name, componentId: pair.column + 1, cosine: Math.cos((pair.distance * Math.PI) / 180) };
    }),
    amariIndex: complete ? amariIndex(filters, pickMaps(trueMaps, soughtFirst)) : null,
    meanAngleDegrees: meanDistance,
  };
}
