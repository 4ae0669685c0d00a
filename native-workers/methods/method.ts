import type { Details, SpatialPair, SpectralModel } from "../../common/model/decomposition.ts";
import type { EvokedSpectrum } from "../../common/model/details/napca.ts";
import type { Trial } from "../../common/model/paradigm.ts";
import { type Matrix, multiply } from "../../common/math/matrix.ts";
import type { MethodInfo, Parameters, ParameterSpec } from "../../common/model/methods.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import type { SampleRange } from "../../common/model/timeline.ts";
import type { ModelledTrial, TrialModel } from "../../common/model/trial-model.ts";
import { invert } from "../linalg/dense.ts";
import type { Random } from "../linalg/random.ts";
import type { SampleTable } from "../linalg/sample-table.ts";
import type { TrialCorrection } from "../signal/trial-correction.ts";
import type { Team } from "../backend/threads/team.ts";
import type { Whitening } from "./whiten.ts";

/** The data of a fit at any length: high-passed, in SI units, not centred. */
export interface FitStream {
  samplingRate: number;
  channelCount: number;
  /** The stretches without a break, in the order of time: the trials, or the good parts of the segments. */
  pieces: SampleRange[];
  /** One new array a channel. The range lies within one piece, and is best kept near `blockLength`. */
  read(start: number, stop: number): Float64Array[];
}

export interface Condition {
  name: string;
  /** Ranges of the stream. */
  pieces: SampleRange[];
}

/** What a solver is given. Centring, scaling by sensor type, rank and whitening exist once, outside the solvers. */
export interface FitInput {
  team: Team;
  random: Random;
  onProgress: OnProgress;
  /** Of the numerics (`common/model/edition.ts`). By default the latest. */
  edition?: number;
  samplingRate: number;
  /** At most the rank. */
  componentCount: number;
  /** True where the user left the number open, so that a method which can tell it may give fewer. */
  isCountOpen?: boolean;
  rank: number;
  mean: Float64Array;
  covariance: Matrix;
  /** What each channel is divided by, so that sensor types weigh alike. */
  scales: number[];
  /** To `componentCount` dimensions. */
  readonly whitening: Whitening;
  /** Zero mean and unit covariance, in memory, so bounded in length. Ask for it outside any scope of the team. */
  readonly whitened: SampleTable;
  /** The stretches of `whitened` that have no break. */
  pieces: SampleRange[];
  stream: FitStream;
  /** Where the fit is on trials: one for each piece of the stream. */
  trials?: {
    tmin: number;
    kept: Pick<Trial, "id" | "condition" | "reactionTime">[];
    /** What the paradigm asks for. The stream is without it. */
    correction?: TrialCorrection;
  };
  /** By name; for no names, those of the paradigm or of the joined runs, if there are two or more. */
  conditions(names: string[]): Condition[];
  emptyRoom?: FitStream;
  /** True in a repeated fit, whose `details` nobody sees. */
  isRepeat?: boolean;
}

/** How a solver ended. */
export interface Convergence {
  converged: boolean;
  iterations: number;
  /** The stopping criterion at the start and after each iteration. */
  history: number[];
  warnings: string[];
}

export interface FittedTrials extends Omit<TrialModel, "trials"> {
  trials: Pick<ModelledTrial, "leftOut" | "misfit" | "residual">[];
}

export interface Solution extends Convergence, SpatialPair {
  spectral?: SpectralModel;
  details?: Details;
  evokedSpectrum?: EvokedSpectrum;
  /** Its trials are those of `FitInput.trials`, in their order. */
  trialModel?: FittedTrials;
  /** True where the method has fixed order, scale and sign itself, as all but plain real pairs must. */
  isArranged?: boolean;
}

export interface Method extends MethodInfo {
  /** True for a method that reads the stream, so that no samples need be held in memory for it. */
  streams?: boolean;
  fit(input: FitInput, parameters: Parameters): Solution;
}

/** Takes an unmixing matrix of the whitened data back to the sensors. */
export function toSensors(
  unmixing: Matrix,
  { whitener, dewhitener }: Whitening,
): Pick<Solution, "mixing" | "unmixing"> {
  return { unmixing: multiply(unmixing, whitener), mixing: multiply(dewhitener, invert(unmixing)) };
}

/** The two parameters that end an iterative solver. */
export function stoppingParameters(criterion: string, tolerance: number, maxIterations: number): ParameterSpec[] {
  return [
    {
      name: "tolerance",
      label: "Tolerance",
      kind: "number",
      default: tolerance,
      min: 1e-12,
      max: 1,
      help: `The fit has converged when ${criterion} falls below this.`,
    },
    {
      name: "maxIterations",
      label: "Iteration limit",
      kind: "integer",
      default: maxIterations,
      min: 1,
      max: 1_000_000,
      help: "The fit stops here and is flagged as not converged.",
    },
  ];
}
