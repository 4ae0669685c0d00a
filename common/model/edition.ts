import type { Review } from "./review.ts";

/**
 * An edition of the numerics. A change that alters the bits of a released fit is made in a new one, and the earlier
 * ways stay, so that decisions remain bound to the components on which they were made.
 *   2  Picard and FastICA start on a subsample of a long recording,
 *      FastICA has momentum, and complex Infomax lists every strong source.
 */
export const LATEST_EDITION = 2;

/** Scripts pass component numbers to `--reject`, and under another edition the same numbers may mean other components. */
const DEFAULT_EDITION = 1;

/** From the second edition on, a fingerprint ends in its edition. */
export function fingerprintOf(hash: string, edition: number): string {
  return hash.slice(0, 16) + (edition > 1 ? `-${edition}` : "");
}

/** The edition that a pipeline names, or else that of the fit to which its review is bound, or else the default. */
export function editionOf({
  separate,
  review,
}: {
  separate: { edition?: number };
  review: Pick<Review, "of">;
}): number {
  const bound = /^[0-9a-f]{16}(?:-(\d+))?$/.exec(review.of ?? "");
  return separate.edition ?? (bound ? Math.min(LATEST_EDITION, Number(bound[1] ?? 1)) : DEFAULT_EDITION);
}
