import { matrixOf, toRows } from "../../common/math/matrix.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { mixTrial } from "../../native-workers/methods/trial-models/model.ts";

/** Trilinear trials in white noise a tenth their size, and a random start. `alike` is the cosine between the sources in each mode. */
export function cpExample({ dimensions, length, trialCount, rank, alike, seed = 1 }) {
  const random = createRandom(seed);
  const draw = (size, shared) => {
    const common = Array.from({ length: size }, () => random.normal());
    return matrixOf(rank, size, (_, i) => Math.sqrt(shared) * common[i] + Math.sqrt(1 - shared) * random.normal());
  };
  const factors = (shared) => ({
    maps: draw(dimensions, shared),
    waveforms: draw(length, shared),
    amplitudes: draw(trialCount, shared),
  });
  const truth = factors(alike);
  const maps = matrixOf(dimensions, rank, (d, f) => truth.maps.data[f * dimensions + d]);
  const trials = Array.from({ length: trialCount }, (_, j) => {
    const sources = toRows(truth.waveforms).map((row, f) =>
      Float64Array.from(row, (value) => value * truth.amplitudes.data[f * trialCount + j]),
    );
    return mixTrial(maps, sources).map((signal) =>
      signal.map((value) => value + 0.1 * Math.sqrt(rank) * random.normal()),
    );
  });
  return { trials, truth, start: factors(0) };
}

/** In the order of the tensor's axes, with one row a source. */
export const factorRows = ({ amplitudes, maps, waveforms }) => [amplitudes, maps, waveforms].map(toRows);
