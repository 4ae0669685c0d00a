import type { Decomposition } from "./decomposition.ts";
import { entryFor, type Review } from "./review.ts";

/** Distances run from 0 (alike) to 1 (unrelated). */
export interface Match {
  /** In the first decomposition, and in the other. */
  id: number;
  otherId: number;
  /** The sine of the angle between the maps. */
  mapDistance: number;
  /** 1 less the correlation of the sources' power over time; null where one of them no longer applies to the data. */
  courseDistance: number | null;
}

/** A stored decomposition beside the present one. */
export interface Compared {
  id: number;
  decomposition: Decomposition;
  review: Review;
  /** With the components of the present one, one to one. */
  matches: Match[];
}

/** Up to here two components count as the same source: a cosine of 0.9 between the maps. */
export const SAME_SOURCE = { mapDistance: 0.44, courseDistance: 0.5 };
/** A map is dipolar if one dipole leaves at most this much of it unexplained (Delorme et al. 2012). */
export const DIPOLAR = 0.1;

export function isSameSource({ mapDistance, courseDistance }: Match): boolean {
  return mapDistance <= SAME_SOURCE.mapDistance && (courseDistance ?? 0) <= SAME_SOURCE.courseDistance;
}

/**
 * What people have said of the components of `from`, for their matches in `review`. Nothing is overwritten, and a
 * suggestion does not become a decision on the way.
 */
export function carryOver(
  review: Review,
  from: Review,
  pairs: Pick<Match, "id" | "otherId">[],
  origin: string,
): Review {
  function joined<Entry extends { component: number }>(own: Entry[] = [], others: Entry[] = []): Entry[] {
    const carried = pairs.flatMap(({ id, otherId }) => {
      const entry = entryFor(others, otherId);
      return entry && !entryFor(own, id) ? [{ ...entry, component: id }] : [];
    });
    return [...own, ...carried];
  }
  const decisions = from.decisions.map((decision) => ({
    ...decision,
    carried: `component ${decision.component} of ${origin}`,
  }));
  return {
    ...review,
    decisions: joined(review.decisions, decisions),
    labels: joined(review.labels, from.labels),
    notes: joined(review.notes, from.notes),
  };
}
