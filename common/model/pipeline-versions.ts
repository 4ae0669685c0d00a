// The migration of pipelines from version 1, which stored no automatic choice, to version 2.
import type { Review } from "./review.ts";

/** Before 0.1, only eye components were suggested for rejection. */
const EYES_ALONE = { heart: null, muscle: null, line: null, channel: null };

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * Takes parsed JSON to the present version, and passes anything that is not of version 1 on to the schema.
 *
 * Version 1 did not store labels, so a review that is bound to a fit is marked with the rules that it was made under,
 * and a frozen copy of those rules labels that fit. 0.1 wrote `thresholds` into every bound review, and earlier versions
 * never did. Bad channels and spans need no mark, because the rules behind "flat" and "auto" are frozen too.
 */
export function upgradeStoredPipeline(stored: unknown): unknown {
  if (!isObject(stored) || (stored.version ?? 1) !== 1) return stored;
  const { review } = stored;
  if (!isObject(review) || typeof review.of !== "string") return { ...stored, version: 2 };
  return { ...stored, version: 2, review: { ...review, rules: review.thresholds ? "0.1" : "0.0" } };
}

/** The thresholds that a review names, or else those that held under the rules with which it was made. */
export function thresholdsOfFit({ thresholds, rules }: Review): NonNullable<Review["thresholds"]> {
  return thresholds ?? (rules === "0.0" ? EYES_ALONE : {});
}

/** A pipeline in the shape of version 1, without anything that was learnt, for comparison with hashes that 0.1 stored. */
export function pipelineAsReleased<Stored extends { review: Review }>(pipeline: Stored): object {
  return { ...pipeline, version: 1, learnt: undefined, review: { ...pipeline.review, rules: undefined } };
}
