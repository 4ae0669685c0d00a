import type { Matrix } from "../../math/matrix.ts";

/** The log-likelihood by number of sources, in nats a Fourier coefficient, counted from the best held-out value. */
export interface HeldOutCurve {
  sourceCounts: number[];
  /** On the half of the data that was fitted, and on the other. */
  fitted: number[];
  heldOut: number[];
}

export interface SmicaDetails {
  kind: "smica";
  /** One more than there are bands. */
  edgesHz: number[];
  /** components x bands: the model's power density of each source, per Hz. */
  sourcePower: Matrix;
  /** channels x bands: the density of the noise, in SI² per Hz. */
  noisePower: Matrix;
  /** channels x bands: the noise as a share of the model's power there. */
  noiseShare: Matrix;
  isNoiseFromEmptyRoom: boolean;
  /** For each band, the squared mismatch of model and data over what chance alone gives: about 1 or less is a full fit. */
  misfit: number[];
  /** Groups of component ids whose spectra are too nearly proportional to separate them. */
  proportional: number[][];
  curve?: HeldOutCurve;
}
