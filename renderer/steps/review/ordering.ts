import type { Component, Decomposition } from "../../../common/decomposition.ts";
import { isRejected, type Review } from "../../../common/review.ts";

/** Components of at least this stability count as reliable (Hyvärinen et al. 2010). */
export const RELIABLE = 0.75;

export type Order = "id" | "label" | "band" | "stability" | "dipole";
export type Subset = "all" | "rejected" | "kept" | "reliable";

/** The variance that a component explains within a band: its share of the whole, times the part of its power that lies there. */
export function varianceInBand({ variance, spectrum }: Component, binHz: number, [low, high]: number[]): number {
  const sum = (values: Float32Array): number => values.reduce((total, value) => total + value, 0);
  const share = Object.values(variance).reduce((total, value) => total + value, 0);
  return (share * sum(spectrum.subarray(Math.ceil(low / binHz), Math.floor(high / binHz) + 1))) / sum(spectrum);
}

export function arrangeComponents(
  { components, binHz }: Decomposition,
  review: Review,
  subset: Subset,
  order: Order,
  band: number[],
): Component[] {
  const isShown: Record<Subset, (component: Component) => boolean> = {
    all: () => true,
    rejected: (component) => isRejected(component, review),
    kept: (component) => !isRejected(component, review),
    reliable: ({ stability = 0 }) => stability >= RELIABLE,
  };
  const merit: Record<Order, (component: Component) => number> = {
    id: () => 0,
    label: ({ label, confidence }) => (label === "other" ? -confidence : confidence),
    band: (component) => varianceInBand(component, binHz, band),
    stability: ({ stability = 0 }) => stability,
    dipole: ({ dipole }) => -(dipole?.residualVariance ?? 1),
  };
  return components.filter(isShown[subset]).sort((a, b) => merit[order](b) - merit[order](a));
}
