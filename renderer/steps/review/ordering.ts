import type { Component, Decomposition } from "../../../common/model/decomposition.ts";
import { type Label, LABELS } from "../../../common/model/labels.ts";
import { entryFor, isRejected, type Review } from "../../../common/model/review.ts";

/** Components of at least this stability count as reliable (Hyvärinen et al. 2010). */
export const RELIABLE = 0.75;

export type Order = "id" | "label" | "band" | "stability" | "dipole";
export type Subset = "all" | "rejected" | "kept" | "undecided" | "reliable" | Label;

/** The variance that a component explains within a band: its share of the whole, times the part of its power that lies there. */
function varianceInBand({ variance, spectrum }: Component, binHz: number, [low, high]: number[]): number {
  const sum = (values: Float32Array): number => values.reduce((total, value) => total + value, 0);
  const share = Object.values(variance).reduce((total, value) => total + value, 0);
  return (share * sum(spectrum.subarray(Math.ceil(low / binHz), Math.floor(high / binHz) + 1))) / sum(spectrum);
}

/** A person's label, or else the suggested one. */
export function labelOf({ id, label }: Component, { labels }: Review): Label {
  return entryFor(labels, id)?.label ?? label;
}

function isIn(subset: Subset, component: Component, review: Review): boolean {
  if (subset === "all") return true;
  if (subset === "rejected" || subset === "kept") return isRejected(component, review) === (subset === "rejected");
  if (subset === "undecided") return !entryFor(review.decisions, component.id);
  return subset === "reliable" ? (component.stability ?? 0) >= RELIABLE : labelOf(component, review) === subset;
}

export function arrangeComponents(
  { components, binHz }: Decomposition,
  review: Review,
  subset: Subset,
  order: Order,
  band: number[],
): Component[] {
  // Artifacts come first and brain last.
  const place = (label: Label): number => LABELS.indexOf(label) || LABELS.length;
  const merit: Record<Order, (component: Component) => number> = {
    id: () => 0,
    label: (component) => component.confidence - 2 * place(labelOf(component, review)),
    band: (component) => varianceInBand(component, binHz, band),
    stability: ({ stability = 0 }) => stability,
    dipole: ({ dipole }) => -(dipole?.residualVariance ?? 1),
  };
  return components
    .filter((component) => isIn(subset, component, review))
    .sort((a, b) => merit[order](b) - merit[order](a));
}
