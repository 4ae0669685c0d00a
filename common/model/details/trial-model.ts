import type { Details } from "../decomposition.ts";
import type { EvokedSpectrum } from "./napca.ts";

export type StartKind = "ica" | "innovation-ica" | "random";

export interface StartOutcome {
  kind: StartKind;
  /** The share of the power that it explained when the starts were compared. With shifts, a margin around the trials counts too. */
  explainedShare: number;
  iterations: number;
  converged: boolean;
}

/** Of CP, FDSFA and TDSFA. Waveforms, latencies and amplitudes are in the decomposition's `trialModel`. */
export interface TrialModelDetails extends Details {
  kind: "trial-model";
  subspace: EvokedSpectrum;
  /** False for CP and for order 0, whose latencies are all 0. */
  hasShifts: boolean;
  /** Of the power of the fitted trials in the evoked subspace, from 0 to 1. */
  explainedShare: number;
  /** Without shifts, in percent: near 100 where the trials are trilinear, and below 50 where they are not. */
  coreConsistency?: number;
  /** The ids of components whose responses largely cancel each other. */
  degeneratePairs: [number, number][];
  starts: StartOutcome[];
  /** The index of the start that was kept. */
  bestStart: number;
  /** Of TDSFA: the root mean square by which exact shifts would change the latencies, and whether that is too much. */
  truncation?: { latencyChangeSeconds: number; isTooLarge: boolean };
  /** With trial selection: the `residual` above which a trial was left out. */
  residualLimit?: number;
}
