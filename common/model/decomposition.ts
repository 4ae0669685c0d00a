import type { EvokedSpectrum } from "./details/napca.ts";
import type { DipoleFit, Sphere } from "./head.ts";
import type { Label } from "./labels.ts";
import type { Matrix } from "../math/matrix.ts";
import type { Parameters } from "./methods.ts";
import type { ChannelType } from "./recording.ts";
import type { TrialModel } from "./trial-model.ts";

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
  /** Whether automatic review rejects it at the default thresholds. */
  suggested: boolean;
  /** True where `suggested` holds at any threshold: the method is not for cleaning, or an imported file has decided. */
  isExempt?: boolean;
  /** True where an imported file excludes it. Such a component is subtracted whole. */
  isExcluded?: boolean;
  /** The share of each sensor type's variance that goes when it is removed. */
  variance: Partial<Record<ChannelType, number>>;
  /** Its share of each type's power from `low` to `high` Hz, where that was measured. */
  bandVariance?: { low: number; high: number; shares: Partial<Record<ChannelType, number>> }[];
  /** Power density of the source per Hz, at multiples of the decomposition's `binHz`. */
  spectrum: Float32Array;
  /** Some seconds of the source, as pairs of least and greatest value. */
  excerpt: Float32Array;
  dipole?: DipoleFit;
  /** From 0 to 1: how surely it comes back when the fit is repeated. */
  stability?: number;
}

/** How a decomposition of simulated data compares with the true sources. */
export interface TruthScore {
  /** In the order of the truth. Both are null for a source that no component was left for, or that no channel sees. */
  sources: { name: string; componentId: number | null; cosine: number | null }[];
  /** Of the matched components. Null if the filters use a channel that the truth lacks. */
  amariIndex: number | null;
  /** Between the true maps and those of their components. */
  meanAngleDegrees: number;
  /** Of a model with shifts, for each true source: the root mean square error of its latencies, less a common shift. */
  latencyErrorSeconds?: (number | null)[];
}

/** Mutual information, in bits a sample. */
export interface Information {
  sampleCount: number;
  /** Means over all pairs of components. */
  pairwiseBits?: number;
  normalised?: number;
  /** How much less the components share than the signals that they are measured against. */
  reduction?: { bitsPerSample: number; against: "channels" | "principal components" };
}

/** What the channels were measured against. A decomposition holds only for data that agree in this. */
export interface ReferenceState {
  /** The EEG channels whose mean was subtracted; empty for the reference of the recording. */
  reference: string[];
  compensationGrade: number;
  projectors: string[];
}

/** Both act on SI data. A complex pair has both imaginary parts, and each map is turned so that its real part is largest. */
export interface SpatialPair {
  /** channels x components. A column is a map, for a source of unit variance. */
  mixing: Matrix;
  /** components x channels */
  unmixing: Matrix;
  mixingImag?: Matrix;
  unmixingImag?: Matrix;
}

/** The pair for the frequencies from `low` up to, not including, `high` Hz. */
export interface Band extends SpatialPair {
  hz: number;
  low: number;
  high: number;
  /** The id of each column's component, or null for none. By default column k is component k + 1. */
  componentIds?: (number | null)[];
}

/** Pairs that act on short-time Fourier coefficients. Frequencies outside all bands are left alone. */
export interface SpectralModel {
  /** Of the analysis, in seconds. */
  windowSeconds: number;
  /** In rising order, without overlap. */
  bands: Band[];
  /** True where the maps differ by band, and not only the filters. */
  hasMapsPerBand: boolean;
}

/** How sources are taken from data and put back: sources = unmixing (data - mean), unless there is a `spectral` model. */
export interface Separation extends SpatialPair {
  mean: Float64Array;
  /** Where this is present it does the work, and the pair above only stands for each component in maps and dipoles. */
  spectral?: SpectralModel;
}

/** A method's own results, for its panels in the window. Each method declares its type in `common/details/`. */
export interface Details {
  kind: string;
}

export interface Decomposition extends Separation {
  /** A hash of the filters. */
  fingerprint: string;
  method: string;
  parameters: Parameters;
  seed: number;
  channels: string[];
  /** Of a fit on trials: the conditions that it saw. */
  fitConditions?: string[];
  /** Null where an imported file does not say. */
  montage: ReferenceState | null;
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
  /** The labeller, the version of its rules, and its part of `warnings`. Absent from a decomposition that 0.1 stored. */
  labelling?: { labeller: string; rule: string; warnings: string[] };
  /** The head in which dipoles were fitted, or why there are none. */
  head?: { sphere: Sphere; notes: string[] } | { missing: string };
  score?: TruthScore;
  information?: Information;
  details?: Details;
  /** Where NAPCA was the method or its first stage. */
  evokedSpectrum?: EvokedSpectrum;
  trialModel?: TrialModel;
}

export function describeInformation({ reduction, pairwiseBits, normalised }: Information): string {
  const parts = [
    reduction &&
      `${Math.abs(reduction.bitsPerSample).toFixed(2)} bits a sample ${reduction.bitsPerSample < 0 ? "more" : "less"} than among the ${reduction.against}`,
    pairwiseBits !== undefined &&
      `${pairwiseBits.toFixed(4)} bits are left in the mean pair (normalised: ${normalised!.toFixed(4)})`,
  ];
  return parts.filter(Boolean).join("; ") || "not defined here";
}
