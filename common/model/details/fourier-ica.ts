import type { Details } from "../decomposition.ts";

/** Lists by component are in the order of the components. */
export interface FourierIcaDetails extends Details {
  kind: "fourier-ica";
  /** What the components are ranked by: the mean of -log(1 + |s|²), the kurtosis E|s|⁴ - 2, or the first of the mean spectrum. */
  measure: "sparseness" | "kurtosis" | "spectral sparseness";
  objective: number[];
  /** The value of that measure for Gaussian noise with a flat spectrum. */
  gaussianObjective: number;
  /** Of the space that was searched. */
  dimensions: number;
  windowCount: number;
  outlierCount: number;
  frequenciesHz: number[];
  /** For each component, the share of its power at each frequency. */
  spectra: Float32Array[];
  /** The middle of each column of the envelopes, in seconds of recorded data: gaps in the recording do not count. */
  seconds: Float32Array;
  /** For each component, its amplitude, where 1 is its root mean square. NaN where no window was used. */
  envelopes: Float32Array[];
}
