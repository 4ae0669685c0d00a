import type { Matrix } from "../../math/matrix.ts";

/** How far a set of signals is from independence, one value a band. */
export interface Residuals {
  /** The mean magnitude of the correlation between two signals. */
  secondOrder: number[];
  /** The same for their power over time. */
  fourthOrder: number[];
  /** Of each signal in each band, for unit variance; 0 for a Gaussian. */
  kurtosis: number[][];
}

/** One band's source within a component. */
export interface Member {
  band: number;
  column: number;
  /** From the component's leading source, by the distance that was used for matching. */
  distance: number;
  /** Of the summed power of the band's sources. */
  share: number;
  kurtosis: number;
  /** The angle in radians by which the band's map is turned for display. */
  turn: number;
}

/** A source's trials, sorted by reaction time and smoothed over neighbours. Images lie row after row. */
export interface TrialImage {
  band: number;
  /** In dB from the mean power. */
  power: Float32Array;
  /** In radians, after demodulation at the band's frequency. */
  phase: Float32Array;
  /** Over all trials, in dB from its mean over time. */
  meanPower: Float32Array;
  /** Inter-trial coherence, from 0 to 1. */
  coherence: Float32Array;
}

export interface TrialImages {
  /** Of each column, in seconds from the stimulus. */
  times: number[];
  /** Of each row, in seconds. Trials without a response come last, in the order of time. */
  reactionTimes: (number | null)[];
  trialCount: number;
  trialsPerRow: number;
  /** For each component, those of its strongest bands. */
  images: TrialImage[][];
}

export interface ComplexInfomaxDetails {
  kind: "complex-infomax";
  /** The centre of each band, in Hz. */
  frequencies: number[];
  frameCount: number;
  matchedBy: "map" | "activation";
  /** bands x bands: the mean distance of the best pairs of sources. */
  distances: Record<"map" | "activation", Matrix>;
  /** For each component, its leading source first. */
  members: Member[][];
  /** Listed or not. Older fits lack it. */
  clusterCount?: number;
  residuals: { channels: Residuals; sources: Residuals; timeDomain?: Residuals };
  trials?: TrialImages;
}
