import { carryOver } from "../../../common/model/comparison.ts";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { freshReview, isSuggested, type Review } from "../../../common/model/review.ts";
import type { Analysis } from "../analysis.ts";
import { matchDecomposition } from "../fit/applicable.ts";
import { describe, type Extras } from "../fit/describe.ts";
import { measureForGiven } from "../fit/import-weights.ts";

/** A decomposition of another run, as it was reviewed there. */
export interface ReviewedFit {
  decomposition: Decomposition;
  review: Review;
  /** The name of that run's file. */
  file: string;
}

/**
 * The maps and filters of another run on this one, with channels matched by name. Ids stay, and so does what was
 * suggested for rejection there; spectra, variances and evidence are those of this run.
 */
export function applyDecomposition(
  analysis: Analysis,
  { decomposition: other, review, file }: ReviewedFit,
  extras: Extras,
): Decomposition {
  const channels = matchDecomposition(other, analysis.prepared());
  const { samplingRate } = analysis.prepared().recording.header;
  const highest = Math.max(0, ...(other.spectral?.bands ?? []).map(({ low }) => low));
  if (highest >= samplingRate / 2) {
    throw new InputError(
      `The decomposition has bands up to ${Math.round(highest)} Hz, which data at ${samplingRate} Hz do not hold. Use runs of one rate.`,
    );
  }
  const { mixing, unmixing, mixingImag, unmixingImag, spectral, mean, montage, converged } = other;
  const found = {
    ...{ mixing, unmixing, mixingImag, unmixingImag, spectral, mean, montage, converged },
    ...{
      method: "imported",
      parameters: { file, fittedBy: other.parameters.fittedBy ?? other.method },
      iterations: 0,
      history: [],
      seconds: 0,
    },
    warnings: [
      `These maps were fitted on ${file}. They hold only if the person is the same and the sensors have not moved.`,
    ],
  };
  const applied = describe(analysis, measureForGiven(analysis, channels), found, extras);
  const components = applied.components.map((component, k) => {
    const suggested = isSuggested(other.components[k], review);
    const evidence = [...(suggested ? [`suggested for rejection in ${file}`] : []), ...component.evidence];
    return { ...component, suggested, isExempt: true, isExcluded: other.components[k].isExcluded, evidence };
  });
  return { ...applied, components };
}

/** The pipeline with the other run's decisions, unless it has some of its own. */
export function withReviewOf(pipeline: Pipeline, { decomposition, review, file }: ReviewedFit): Pipeline {
  const pairs = decomposition.components.map(({ id }) => ({ id, otherId: id }));
  const { remove = review.remove, removal = review.removal } = pipeline.review;
  const own = pipeline.review.decisions.length ? pipeline.review : freshReview({ ...review, remove, removal });
  return { ...pipeline, review: carryOver(own, review, pairs, file) };
}
