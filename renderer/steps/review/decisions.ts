import type { Component } from "../../../common/model/decomposition.ts";
import { LABEL_NAMES } from "../../../common/text/format.ts";
import type { Label } from "../../../common/model/labels.ts";
import { entryFor, isMarked, isRejected, type Review } from "../../../common/model/review.ts";
import { app } from "../../state/app.svelte.ts";
import { dateTime } from "../../state/date-time.ts";

export function reviewer(): string {
  return app.settings.reviewer || app.catalogue!.account;
}

const nameOf = (ids: number[]): string => (ids.length > 1 ? `${ids.length} components` : `component ${ids[0]}`);

/** The list without the entries for these components, and with `fields` for each under the reviewer's name. */
function replaced<Entry extends { component: number }>(
  entries: Entry[] = [],
  ids: number[],
  fields: Omit<Entry, "component"> | null,
): Entry[] {
  const stamp = { by: reviewer(), at: new Date().toISOString() };
  const added = fields ? ids.map((component) => ({ component, ...fields, ...stamp }) as unknown as Entry) : [];
  return [...entries.filter(({ component }) => !ids.includes(component)), ...added];
}

/** One step of undo, unless another decomposition has come in meanwhile. */
export function editReview(description: string, changes: (review: Review) => Partial<Review>): Promise<boolean> {
  const { of } = app.pipeline.review;
  return app.edit(description, ({ review }) => review.of === of && Object.assign(review, changes(review)));
}

/** Null takes the decisions back, which leaves the components to the suggestions. */
export function decide(ids: number[], rejected: boolean | null): Promise<boolean> {
  return editReview(
    `${rejected === null ? "Clear" : rejected ? "Reject" : "Keep"} ${nameOf(ids)}`,
    ({ decisions }) => ({
      decisions: replaced(decisions, ids, rejected === null ? null : { rejected }),
    }),
  );
}

export function relabel(ids: number[], label: Label | null): Promise<boolean> {
  const description = label ? `Label ${nameOf(ids)} as ${LABEL_NAMES[label].toLowerCase()}` : `Unlabel ${nameOf(ids)}`;
  return editReview(description, ({ labels }) => ({ labels: replaced(labels, ids, label && { label }) }));
}

export function annotate(ids: number[], text: string): Promise<boolean> {
  return editReview(`Change the note on ${nameOf(ids)}`, ({ notes }) => ({
    notes: replaced(notes, ids, text ? { text } : null),
  }));
}

/** " by NAME, 3 Mar 2026, 14:05" */
export function byWhom({ by, at }: { by?: string; at?: string }): string {
  return by ? ` by ${by}${at ? `, ${dateTime(at)}` : ""}` : " by a decision without a name";
}

/** A person's decision is always told apart from a suggestion. */
export function verdictOf(
  component: Component,
  review: Review = app.pipeline.review,
): { rejected: boolean; isDecided: boolean; text: string } {
  const rejected = isRejected(component, review);
  const decision = entryFor(review.decisions, component.id);
  const kept = isMarked(component, review)
    ? "Not subtracted whole, though its label suggests it"
    : "Kept, not yet reviewed";
  if (!decision) return { rejected, isDecided: false, text: rejected ? "Rejected as suggested" : kept };
  const origin = decision.carried ? `; carried over from ${decision.carried}` : "";
  return { rejected, isDecided: true, text: `${rejected ? "Rejected" : "Kept"}${byWhom(decision)}${origin}` };
}
