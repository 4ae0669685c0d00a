// Spatio-spectral decomposition: the filters w with the greatest w' S w / w' N w, where S is the cospectrum of a band
// and N that of its flanks (Nikulin et al. 2011) or of all frequencies (Ablin et al. 2021).
import type { SsdDetails } from "../../../common/model/details/second-order.ts";
import { InputError } from "../../../common/errors.ts";
import { type Matrix, pickColumns, pickRows, transpose } from "../../../common/math/matrix.ts";
import { congruence, weightedSum } from "../../linalg/congruence.ts";
import { symmetricEigen } from "../../linalg/dense.ts";
import { wachterEdges } from "../../measures/wachter.ts";
import { gatherCovariances } from "../../signal/spectral-covariances.ts";
import { degreesOfFreedom, planSpectra } from "../../signal/spectral-plan.ts";
import { whitenBands } from "../band-options.ts";
import { inConventionalForm } from "../convention.ts";
import { type FitInput, type Solution, toSensors } from "../method.ts";

export interface SsdOptions extends Pick<SsdDetails, "lowHz" | "highHz" | "against"> {
  flankHz: number;
  /** Between the band and each flank. */
  gapHz: number;
}

type Span = [lowHz: number, highHz: number];

/** Degrees of freedom for each direction that is searched. With fewer, noise alone gives large ratios. */
const LEAST_FREEDOM = 2;

/** Cut off at 0 Hz and the Nyquist frequency. One of which little remains is left out. */
function flanksOf({ lowHz, highHz, flankHz, gapHz }: SsdOptions, nyquistHz: number): Span[] {
  const both: Span[] = [
    [Math.max(0, lowHz - gapHz - flankHz), lowHz - gapHz],
    [highHz + gapHz, Math.min(nyquistHz, highHz + gapHz + flankHz)],
  ];
  const flanks = both.filter(([low, high]) => high - low >= flankHz / 4);
  if (flanks.length) return flanks;
  throw new InputError(
    `The band from ${lowHz} to ${highHz} Hz leaves no room for flanks between 0 and ${nyquistHz} Hz. Use a narrower band, or against=all.`,
  );
}

export function solveSsd(input: FitInput, options: SsdOptions): Solution {
  const { team, stream, samplingRate, componentCount, rank, covariance, scales } = input;
  const { lowHz, highHz, against } = options;
  const flanks = against === "flanks" ? flanksOf(options, samplingRate / 2) : [];
  const edgesHz = [...new Set([lowHz, highHz, ...flanks.flat()])].sort((a, b) => a - b);
  const plan = planSpectra(samplingRate, stream.pieces, { edgesHz });
  const counts = degreesOfFreedom(plan, stream.pieces);
  const band = edgesHz.indexOf(lowHz);
  const flankCounts = counts.map((count, at) => (flanks.some(([low]) => low === edgesHz[at]) ? count : 0));
  const flankCount = flankCounts.reduce((sum, count) => sum + count);

  const freedom = Math.floor(Math.min(counts[band], flankCount || Infinity));
  const size = Math.min(rank, Math.floor(freedom / LEAST_FREEDOM));
  const held = `the band or its flanks hold about ${freedom} independent samples`;
  if (size < componentCount) {
    throw new InputError(
      `There is too little data: ${held}, and ${componentCount} components need ${LEAST_FREEDOM * componentCount}. ` +
        `Use a wider band, wider flanks${size ? `, at most ${size} components` : ""} or more data.`,
    );
  }

  const cospectra = gatherCovariances(team, stream, stream.pieces, plan, input.onProgress);
  // S + N has the same filters as N, and stays regular where the flanks are empty.
  const reference: Matrix = flanks.length
    ? weightedSum(
        cospectra,
        flankCounts.map((count, at) => (at === band ? 1 : count / flankCount)),
      )
    : weightedSum([covariance], [2 / samplingRate]);
  const whitening = whitenBands(reference, scales, size);
  input.onProgress({ stage: "SSD" });
  const { values, vectors } = symmetricEigen(congruence(team, whitening.whitener, cospectra[band]));
  const all = toSensors(transpose(vectors), whitening);
  const best = [...values.keys()].slice(0, componentCount);
  const ratios = best.map((k) => Math.max(0, flanks.length ? values[k] / Math.max(1e-15, 1 - values[k]) : values[k]));
  const pair = { mixing: pickColumns(all.mixing, best), unmixing: pickRows(all.unmixing, best) };
  const { mixing, unmixing } = inConventionalForm(pair, covariance, scales, ratios);

  const chance = flanks.length ? wachterEdges(size / counts[band], size / flankCount)[1] : undefined;
  const details: SsdDetails = { kind: "ssd", lowHz, highHz, against, ratios, chanceRatio: chance };
  const warnings = [
    size < rank && `Only the strongest ${size} of ${rank} directions were searched, because ${held}.`,
    chance !== undefined &&
      ratios[0] < chance &&
      `No component stands out from ${lowHz} to ${highHz} Hz: the best has ${ratios[0].toPrecision(2)} times the power of its flanks, ` +
        `and noise alone can give ${chance.toPrecision(2)}. Try another band, or more data.`,
  ].filter((warning) => warning !== false);
  return { mixing, unmixing, details, warnings, converged: true, iterations: 0, history: [], isArranged: true };
}
