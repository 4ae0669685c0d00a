import { type Matrix, multiply } from "../../common/matrix.ts";
import type { MethodInfo, Parameters, ParameterSpec } from "../../common/methods.ts";
import type { OnProgress } from "../../common/progress.ts";
import type { SampleRange } from "../../common/timeline.ts";
import { invert } from "../linalg/dense.ts";
import type { Random } from "../linalg/random.ts";
import type { SampleTable } from "../linalg/sample-table.ts";
import type { Team } from "../threads/team.ts";
import type { Whitening } from "./whiten.ts";

/** What a solver is given. Centring, scaling by sensor type, rank and whitening are done. */
export interface FitInput {
  team: Team;
  random: Random;
  onProgress: OnProgress;
  samplingRate: number;
  /** The stretches of `whitened` that have no break: trials, or the good parts of segments. */
  pieces: SampleRange[];
  /** One column a component; zero mean and unit covariance. */
  whitened: SampleTable;
  whitening: Whitening;
}

/** How a solver ended. */
export interface Convergence {
  converged: boolean;
  iterations: number;
  /** The stopping criterion at the start and after each iteration. */
  history: number[];
  warnings: string[];
}

/** Both matrices act on SI data. Scale, sign and order are fixed afterwards, by one rule for all methods. */
export interface Solution extends Convergence {
  mixing: Matrix;
  unmixing: Matrix;
}

export interface Method extends MethodInfo {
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
