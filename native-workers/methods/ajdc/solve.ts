// Approximate joint diagonalisation of cospectra (Congedo et al. 2008).
import type { CospectraDetails } from "../../../common/model/details/second-order.ts";
import { InputError } from "../../../common/errors.ts";
import type { Matrix } from "../../../common/math/matrix.ts";
import { congruence, weightedSum } from "../../linalg/congruence.ts";
import { diagonalisePham } from "../../linalg/pham.ts";
import { gatherCovariances } from "../../signal/spectral-covariances.ts";
import { whitenBands } from "../band-options.ts";
import { inConventionalForm } from "../convention.ts";
import { type FitInput, type Solution, toSensors } from "../method.ts";
import { scaleCovariance } from "../whiten.ts";
import { layOutSet, type SetLayout, type SetOptions } from "./layout.ts";
import { findTwins, outputPowers, twinsWarning } from "./signatures.ts";

export interface AjdcOptions extends SetOptions {
  /** The method's name, for progress. */
  stage: string;
  weighting: "non-diagonality" | "equal";
  /** Bands whose centre lies above it get no weight. */
  cutoffHz: number;
  /** What the strongest directions are taken from: the total cospectrum, or the covariance over all frequencies. */
  subspace: "set" | "covariance";
  tolerance: number;
  maxIterations: number;
}

/** Off-diagonal energy of a cospectrum, from 0 (diagonal) to 1 (uniform). Eq. B.1. */
export function nonDiagonality({ rows, data }: Matrix): number {
  let [on, off] = [0, 0];
  for (let at = 0; at < data.length; at++) {
    if (at % (rows + 1)) off += data[at] ** 2;
    else on += data[at] ** 2;
  }
  return off / on / (rows - 1);
}

function gatherSet({ team, stream, onProgress }: FitInput, { cells, plan }: SetLayout): Matrix[] {
  return cells.flatMap((pieces, cell) =>
    gatherCovariances(team, stream, pieces, plan, ({ stage, fraction = 0 }) =>
      onProgress({ stage, fraction: (cell + fraction) / cells.length }),
    ),
  );
}

/** With a mean of 1. A cospectrum also counts by the data in it, and not at all where all channels were flat. */
function weighSet(set: Matrix[], { edgesHz, counts }: SetLayout, input: FitInput, options: AjdcOptions): number[] {
  const bands = edgesHz.length - 1;
  const weights = set.map((cospectrum, at) => {
    const scaled = scaleCovariance(cospectrum, input.scales);
    // A scaled channel has a variance near 1.
    const isFlat = scaled.data.every((density) => Math.abs(density) * input.samplingRate < 1e-20);
    if (isFlat || (edgesHz[at % bands] + edgesHz[(at % bands) + 1]) / 2 > options.cutoffHz) return 0;
    return counts[at] * (options.weighting === "equal" ? 1 : nonDiagonality(scaled));
  });
  const used = weights.filter((weight) => weight > 0);
  if (used.length < 2) {
    throw new InputError(
      `Only ${used.length} of the ${set.length} cospectra lie below the cut-off and hold a signal, and it takes 2 to tell sources apart. Raise the cut-off, or use more bands.`,
    );
  }
  const mean = used.reduce((sum, weight) => sum + weight) / set.length;
  return weights.map((weight) => weight / mean);
}

export function solveAjdc(input: FitInput, options: AjdcOptions): Solution {
  const { team, onProgress, scales, componentCount, trials, stream } = input;
  const { stage, tolerance, maxIterations, intervals } = options;
  const layout = layOutSet(input, options);
  const set = gatherSet(input, layout);
  const weights = weighSet(set, layout, input, options);
  const filterSet = <T>(apply: (cospectrum: Matrix) => T): T[] =>
    set.map((cospectrum) => {
      onProgress({ stage });
      return apply(cospectrum);
    });

  // Appendix E: B = E F, where F whitens and reduces.
  const whitening =
    options.subspace === "set"
      ? whitenBands(weightedSum(set, weights.map(Math.sign)), scales, componentCount)
      : input.whitening;
  const reduced = filterSet((cospectrum) => congruence(team, whitening.whitener, cospectrum));
  const { unmixing, ...ending } = diagonalisePham(team, reduced, { weights, tolerance, maxIterations }, (progress) =>
    onProgress({ stage, ...progress }),
  );
  const pair = inConventionalForm(toSensors(unmixing, whitening), input.covariance, scales);

  const powersBySet = filterSet((cospectrum) => outputPowers(team, pair.unmixing, cospectrum));
  const powers = Array.from({ length: componentCount }, (_, k) => Float32Array.from(powersBySet, (all) => all[k]));
  const twins = findTwins(
    powers,
    layout.counts.map((count, at) => (weights[at] > 0 ? count : 0)),
  );
  const details: CospectraDetails = {
    kind: "cospectra",
    edgesHz: layout.edgesHz,
    conditions: options.conditions.map(({ name }) => name),
    intervals,
    trialSeconds: trials && [
      trials.tmin,
      trials.tmin + (stream.pieces[0].stop - stream.pieces[0].start) / stream.samplingRate,
    ],
    seconds: layout.seconds,
    weights: Float32Array.from(weights),
    powers,
    twins: twins.map((others) => others.map((k) => k + 1)),
  };
  const remedy = "Ask for fewer components, or use AJDC with intervals or conditions in which they differ.";
  const warnings = [...layout.warnings, ...twinsWarning(twins, remedy)];
  return { ...ending, mixing: pair.mixing, unmixing: pair.unmixing, details, warnings, isArranged: true };
}
