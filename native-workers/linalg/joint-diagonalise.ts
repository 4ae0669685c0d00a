// Orthogonal joint diagonalisation by Jacobi rotations (Cardoso and Souloumiac 1996).
import { identity, type Matrix, rowOf } from "../../common/math/matrix.ts";
import type { Progress } from "../../common/api/progress.ts";
import { share } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";
import { dot, maxAbs } from "./vectors.ts";

/** Symmetric matrices in the team's memory. Entry (i, j) of matrix m is `data[entryIndex(i, j) * stride + m]`. */
export interface SymmetricStack {
  data: Float64Array;
  size: number;
  stride: number;
}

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

type Plane = [p: number, q: number];

export function entryIndex(i: number, j: number): number {
  return i < j ? entryIndex(j, i) : (i * (i + 1)) / 2 + j;
}

/** An odd size gets a row of zeros, so that all indices pair up; an odd count a matrix of zeros, to fill a vector. */
function roundUpToEven(count: number): number {
  return count + (count % 2);
}

export function stackBytes(size: number, count: number): number {
  return entryIndex(roundUpToEven(size), 0) * roundUpToEven(count) * 8;
}

export function allocateStack(team: Team, size: number, count: number): SymmetricStack {
  return { data: team.float64(stackBytes(size, count) / 8), size, stride: roundUpToEven(count) };
}

/** All pairs of an even number of indices, in rounds of disjoint pairs: the schedule of a round-robin tournament. */
function roundsOf(size: number): Plane[][] {
  const last = size - 1;
  return Array.from({ length: last }, (_, round) =>
    Array.from({ length: size / 2 }, (_, k): Plane => [(round + k) % last, k ? (round + last - k) % last : last]),
  );
}

/** The angle in each plane that leaves the least squared off-diagonal entries. */
function bestAngles(team: Team, { data, stride }: SymmetricStack, planes: Plane[], energy: number): Float64Array {
  return team.scope(() => {
    const sums = team.float64(3 * planes.length);
    team.run("planeSums", planes.length, 0, data, stride * 8, share(team, planes.flat()), sums);
    return Float64Array.from(planes, (_, k) => {
      const [dd, oo, mixed] = sums.subarray(3 * k, 3 * k + 3);
      // Where the matrices do not tell two directions apart, the angle would be rounding noise and never settle.
      const indifferent = Math.hypot(dd - oo, 2 * mixed) <= 1e-13 * (dd + oo) + 1e-28 * energy;
      return indifferent ? 0 : Math.atan2(2 * mixed, dd - oo) / 4;
    });
  });
}

function rotate(team: Team, stack: SymmetricStack, rotation: Matrix, planes: Plane[], angles: Float64Array): void {
  const turns = Array.from(angles, (angle) => [Math.cos(angle), Math.sin(angle)]);
  team.scope(() => {
    const tables = [share(team, planes.flat()), share(team, turns.flat())];
    team.run("rotatePlanes", planes.length, 0, stack.data, stack.stride * 8, ...tables);
  });
  planes.forEach(([p, q], k) => {
    if (angles[k] === 0) return;
    const [c, s] = turns[k];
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
  const rounds = roundsOf(roundUpToEven(stack.size));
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
    const stack = allocateStack(team, size, matrices.length);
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
