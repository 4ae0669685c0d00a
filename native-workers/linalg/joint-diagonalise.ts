// Orthogonal joint diagonalisation by Jacobi rotations (Cardoso and Souloumiac 1996).
import { identity, type Matrix, rowOf } from "../../common/math/matrix.ts";
import type { Progress } from "../../common/api/progress.ts";
import { type Plane, planeSums, rotatePlanes } from "../backend/kernels/jacobi.ts";
import { allocateSymmetricStack, entryIndex, roundUp, type SymmetricStack } from "../backend/layouts.ts";
import type { Team } from "../backend/threads/team.ts";
import { dot, maxAbs } from "./vectors.ts";

export interface JacobiOptions {
  /** In radians. */
  tolerance: number;
  /** Sweeps over all pairs of indices. */
  maxIterations: number;
}

export interface JointDiagonalisation {
  /** V, for which all V M V' are as diagonal as they can be together. */
  rotation: Matrix;
  converged: boolean;
  iterations: number;
  /** The largest angle by which any pair asks to be turned, at the start and after each sweep. */
  history: number[];
}

/** All pairs of an even number of indices, in rounds of disjoint pairs: the schedule of a round-robin tournament. */
function roundsOf(size: number): Plane[][] {
  const last = size - 1;
  return Array.from({ length: last }, (_, round) =>
    Array.from({ length: size / 2 }, (_, k): Plane => [(round + k) % last, k ? (round + last - k) % last : last]),
  );
}

/** The angle in each plane that leaves the least squared off-diagonal entries. */
function bestAngles(team: Team, stack: SymmetricStack, planes: Plane[], energy: number): Float64Array {
  const sums = planeSums(team, { stack, planes });
  return Float64Array.from(planes, (_, k) => {
    const [dd, oo, mixed] = sums.subarray(3 * k, 3 * k + 3);
    // Where the matrices do not tell two directions apart, the angle would be rounding noise and never settle.
    const indifferent = Math.hypot(dd - oo, 2 * mixed) <= 1e-13 * (dd + oo) + 1e-28 * energy;
    return indifferent ? 0 : Math.atan2(2 * mixed, dd - oo) / 4;
  });
}

function rotate(team: Team, stack: SymmetricStack, rotation: Matrix, planes: Plane[], angles: Float64Array): void {
  rotatePlanes(team, { stack, planes, angles });
  planes.forEach(([p, q], k) => {
    if (angles[k] === 0) return;
    const [c, s] = [Math.cos(angles[k]), Math.sin(angles[k])];
    const first = rowOf(rotation, p);
    const second = rowOf(rotation, q);
    for (let j = 0; j < first.length; j++) {
      const x = first[j];
      first[j] = c * x + s * second[j];
      second[j] = c * second[j] - s * x;
    }
  });
}

/** Minimises the summed squares of all off-diagonal entries. The stack is left holding V M V'. */
export function diagonaliseStack(
  team: Team,
  stack: SymmetricStack,
  { tolerance, maxIterations }: JacobiOptions,
  onProgress: (progress: Pick<Progress, "iteration" | "criterion">) => void,
): JointDiagonalisation {
  const energy = dot(stack.data, stack.data);
  if (!Number.isFinite(energy)) throw new Error("The matrices to diagonalise must be finite.");
  const rotation = identity(stack.size);
  const rounds = roundsOf(roundUp(stack.size, 2));
  const history: number[] = [];
  for (let iteration = 0; ; iteration++) {
    const criterion = maxAbs(bestAngles(team, stack, rounds.flat(), energy));
    history.push(criterion);
    const converged = criterion < tolerance;
    if (converged || iteration >= maxIterations) return { rotation, converged, iterations: iteration, history };
    for (const planes of rounds) {
      onProgress({ iteration, criterion });
      // Most pairs settle long before the last, and are not worth a pass over their rows.
      const angles = bestAngles(team, stack, planes, energy).map((angle) =>
        Math.abs(angle) < tolerance / 10 ? 0 : angle,
      );
      rotate(team, stack, rotation, planes, angles);
    }
  }
}

/**
 * The rotation V that minimises Σ w_m off(V M_m V'), where off sums the squared off-diagonal entries. Only the
 * symmetric part of each matrix counts. The weights w are 1 by default.
 */
export function jointDiagonalise(
  team: Team,
  matrices: Matrix[],
  options: JacobiOptions & { weights?: number[] },
  onProgress: Parameters<typeof diagonaliseStack>[3],
): JointDiagonalisation {
  const size = matrices[0].rows;
  return team.scope(() => {
    const stack = allocateSymmetricStack(team, size, matrices.length);
    matrices.forEach(({ data }, m) => {
      const factor = Math.sqrt(options.weights ? options.weights[m] : 1) / 2;
      for (let i = 0; i < size; i++) {
        for (let j = 0; j <= i; j++) {
          stack.data[entryIndex(i, j) * stack.stride + m] = factor * (data[i * size + j] + data[j * size + i]);
        }
      }
    });
    return diagonaliseStack(team, stack, options, onProgress);
  });
}
