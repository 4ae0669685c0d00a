import { inverse } from "ml-matrix";
import { fromRows, matrixOf, pickColumns, pickRows, toRows } from "../../common/math/matrix.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { eeglabWriterWithIca } from "../../main/formats/eeglab/ica.ts";
import { writeStaged } from "../../main/io/staged-output.ts";

/** Weights for four channels of the sample recording, out of their order there, with the second component rejected. */
export function sampleWeights(count = 4) {
  const mixing = matrixOf(4, 4, (i, j) => 1e-5 * (Math.sin(1 + 3 * i + j * j) + (i === j ? 2 : 0)));
  const kept = [0, 1, 2, 3].slice(0, count);
  return {
    channels: ["Oz", "Fp1", "C3", "Fp2"],
    mixing: pickColumns(mixing, kept),
    unmixing: pickRows(fromRows(inverse(toRows(mixing)).to2DArray()), kept),
    mean: new Float64Array(4),
    rejected: [2],
  };
}

/** Returns the losses. */
export async function writeSetWithIca(source, weights, path) {
  const plan = eeglabWriterWithIca(weights).plan(source, ignoreProgress);
  await writeStaged(path, { force: false }, (output) => plan.write(path, output, ignoreProgress));
  return plan.losses;
}
