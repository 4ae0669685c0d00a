import type { Component } from "../../../common/decomposition.ts";
import { isRejected } from "../../../common/review.ts";
import { app } from "../../state/app.svelte.ts";

export function decide(id: number, rejected: boolean): Promise<boolean> {
  const { of } = app.pipeline.review;
  return app.edit(`${rejected ? "Reject" : "Keep"} component ${id}`, ({ review }) => {
    if (review.of === of)
      review.decisions = [...review.decisions.filter(({ component }) => component !== id), { component: id, rejected }];
  });
}

/** A person's decision is always told apart from a suggestion. */
export function verdictOf(component: Component): { rejected: boolean; isDecided: boolean; text: string } {
  const { review } = app.pipeline;
  const rejected = isRejected(component, review);
  const isDecided = review.decisions.some((decision) => decision.component === component.id);
  const text = isDecided
    ? rejected
      ? "Rejected by you"
      : "Kept by you"
    : rejected
      ? "Rejected as suggested"
      : "Kept, not yet reviewed";
  return { rejected, isDecided, text };
}
