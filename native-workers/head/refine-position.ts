import type { Vec3 } from "../../common/model/recording.ts";
import { addScaled, dot } from "../linalg/vectors.ts";
import { cross, distance, inner, norm, plus, times, unit } from "../../common/math/vec3.ts";

export interface Located {
  /** From the sphere's centre, in metres. */
  offset: Vec3;
  /** The squared length of the residual. */
  misfit: number;
}

/** In metres. */
const DIFFERENCE_STEP = 1e-7;
const LONGEST_STEP = 0.03;
const SETTLED_STEP = 1e-5;

const MOST_STEPS = 60;
const AXES = [0, 1, 2];

/** Cramer's rule, for a symmetric matrix. */
function solveSymmetric([a, b, c]: Vec3[], right: Vec3): Vec3 {
  const cofactors = [cross(b, c), cross(c, a), cross(a, b)];
  return times(cofactors.map((row) => inner(row, right)) as Vec3, 1 / inner(a, cofactors[0]));
}

const shortened = (vector: Vec3, most: number): Vec3 => times(vector, Math.min(1, most / norm(vector)));

/**
 * Levenberg-Marquardt descent to the nearest minimum of |residual|² within a ball about the origin.
 * `isHopeless` may end it early.
 */
export function refinePosition(
  residualAt: (offset: Vec3) => Float64Array,
  start: Vec3,
  radius: number,
  isHopeless: (now: Located, lastGain: number) => boolean = () => false,
): Located {
  let offset = start;
  let residual = residualAt(offset);
  let misfit = dot(residual, residual);
  let damping = 1e-3;
  for (let step = 0; step < MOST_STEPS; step++) {
    const slopes = AXES.map((axis) => {
      const change = residualAt(offset.map((value, k) => value + (k === axis ? DIFFERENCE_STEP : 0)) as Vec3);
      addScaled(change, -1, residual);
      return change;
    });
    const descent = slopes.map((slope) => -dot(slope, residual) / DIFFERENCE_STEP) as Vec3;
    const curvature = slopes.map((a) => slopes.map((b) => dot(a, b) / DIFFERENCE_STEP ** 2));
    const scale = (curvature[0][0] + curvature[1][1] + curvature[2][2]) / 3;
    // Pressed against the surface, the source may only slide along it: a step outwards is made very costly.
    const isPressed = norm(offset) > radius * (1 - 1e-9) && inner(descent, offset) > 0;
    const wall = isPressed ? times(unit(offset), 1e3) : [0, 0, 0];

    const before = { offset, misfit };
    while (offset === before.offset) {
      const system = curvature.map((row, i) =>
        row.map((value, j) => value + scale * ((i === j ? damping : 0) + wall[i] * wall[j])),
      ) as Vec3[];
      const moved = plus(offset, shortened(solveSymmetric(system, descent), LONGEST_STEP));
      const trial = isPressed ? times(unit(moved), radius) : shortened(moved, radius);
      if (!(distance(trial, offset) > SETTLED_STEP / 100)) return before;
      const trialResidual = residualAt(trial);
      const trialMisfit = dot(trialResidual, trialResidual);
      if (trialMisfit < misfit) [offset, residual, misfit] = [trial, trialResidual, trialMisfit];
      else if (damping > 1e6) return before;
      damping = offset === trial ? damping / 5 : Math.max(10 * damping, 0.01);
    }
    if (distance(offset, before.offset) < SETTLED_STEP || isHopeless({ offset, misfit }, before.misfit - misfit)) break;
  }
  return { offset, misfit };
}
