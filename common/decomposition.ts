import type { DipoleFit, Sphere } from "./head.ts";
import type { Matrix } from "./matrix.ts";
import type { Parameters } from "./methods.ts";
import type { Review } from "./pipeline.ts";
import type { ChannelType } from "./recording.ts";

export type Label = "brain" | "eye" | "heart" | "muscle" | "line" | "channel" | "other";

/** What a component looks like to the labeller: a suggestion, never a person's decision. */
export interface Labelling {
  label: Label;
  /** From 0 to 1. */
  confidence: number;
  /** In plain words and numbers. */
  evidence: string[];
}

export interface Component extends Labelling {
  /** From 1, the column of the mixing matrix. It never changes. */
  id: number;
  /** Whether automatic review rejects it. */
  suggested: boolean;
  /** The share of each sensor type's variance that goes when it is removed. */
  variance: Partial<Record<ChannelType, number>>;
  /** Power density of the source per Hz, at multiples of the decomposition's `binHz`. */
  spectrum: Float32Array;
  /** Some seconds of the source, as pairs of least and greatest value. */
  excerpt: Float32Array;
  dipole?: DipoleFit;
}

/** How a decomposition of simulated data compares with the true sources. */
export interface TruthScore {
  sources: { name: string; componentId: number | null; cosine: number | null }[];
  amariIndex: number | null;
  meanAngleDegrees: number;
}

/** What the channels were measured against. A decomposition holds only for data that agree in this. */
export interface Montage {
  /** The EEG channels whose mean was subtracted; empty for the reference of the recording. */
  reference: string[];
  compensationGrade: number;
  projectors: string[];
}

/**
 * One real pair of maps and filters for all frequencies. Fits with a pair per band, and trial models, are further
 * kinds; only `pipeline/clean.ts` and the views of components depend on the kind.
 */
export interface Decomposition {
  kind: "real";
  /** A hash of the filters. */
  fingerprint: string;
  method: string;
  parameters: Parameters;
  seed: number;
  channels: string[];
  /** Null where an imported file does not say. */
  montage: Montage | null;
  /** channels x components. A column is a map in SI units, for a source of unit variance. */
  mixing: Matrix;
  /** components x channels: sources = unmixing (data - mean) */
  unmixing: Matrix;
  mean: Float64Array;
  rank: number;
  /** Why the rank is what it is. */
  rankNote: string;
  sampleCount: number;
  converged: boolean;
  iterations: number;
  /** The solver's stopping criterion at the start and after each iteration. */
  history: number[];
  /** Of whitening and solver. */
  seconds: number;
  warnings: string[];
  binHz: number;
  excerptSeconds: number;
  components: Component[];
  /** The head in which dipoles were fitted, or why there are none. */
  head?: { sphere: Sphere; notes: string[] } | { missing: string };
  score?: TruthScore;
}

export function isRejected({ id, suggested }: Pick<Component, "id" | "suggested">, review: Review): boolean {
  return review.decisions.findLast(({ component }) => component === id)?.rejected ?? (review.automatic && suggested);
}

export function rejectedIds({ components }: Pick<Decomposition, "components">, review: Review): number[] {
  return components.filter((component) => isRejected(component, review)).map(({ id }) => id);
}
