import type { Matrix } from "../math/matrix.ts";
import type { Trial } from "./paradigm.ts";

export interface ModelledTrial extends Trial {
  /** Why the trial has no latencies and amplitudes: it was dropped before the fit, or trial selection left it out. */
  leftOut: string | null;
  /** The share of its power in the evoked subspace that the model leaves unexplained; null if it was dropped before the fit. */
  misfit: number | null;
  /** The power that the model leaves in it, over that in the median trial. Trial selection goes by this. */
  residual?: number;
}

/** Source k in trial j is amplitudes[j, k] x waveforms[k](t - latencies[j, k]), and is seen through column k of the mixing matrix. */
export interface TrialModel {
  /** The time of a waveform's first sample, in seconds from the stimulus. */
  tmin: number;
  samplingRate: number;
  /** components x samples, in the units of the sources, for an amplitude of 1. */
  waveforms: Matrix;
  /** Every trial that the paradigm cuts, in the order of time. */
  trials: ModelledTrial[];
  /** trials x components, in seconds; positive is later, and a column's mean is 0. NaN for a trial that was left out. */
  latencies: Matrix;
  /** trials x components. NaN for a trial that was left out. */
  amplitudes: Matrix;
}
