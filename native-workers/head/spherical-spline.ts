import { solve } from "ml-matrix";
import { InputError } from "../../common/errors.ts";
import { type Matrix, matrixOf, zeros } from "../../common/math/matrix.ts";
import type { Vec3 } from "../../common/model/recording.ts";
import { inner, minus, unit } from "../../common/math/vec3.ts";

const STIFFNESS = 4;
const DEGREES = 50;

/** Added to the diagonal, so that electrodes close together, or at one place, do not make the spline swing. */
const SMOOTHING = 1e-5;

const FACTORS = Float64Array.from({ length: DEGREES + 1 }, (_, n) =>
  n === 0 ? 0 : (2 * n + 1) / (4 * Math.PI * (n * (n + 1)) ** STIFFNESS),
);

/** g(x) = 1/4π Σ (2n + 1) / (n (n + 1))^m P_n(x), for the cosine x of the angle between two electrodes. */
function splineKernel(x: number): number {
  let previous = 1;
  let legendre = x;
  let sum = 0;
  for (let n = 1; n <= DEGREES; n++) {
    sum += FACTORS[n] * legendre;
    const next = ((2 * n + 1) * x * legendre - n * previous) / (n + 1);
    previous = legendre;
    legendre = next;
  }
  return sum;
}

/**
 * Spherical splines (Perrin et al. 1989), `to` x `from`: the potentials at `to` are this matrix times those at `from`.
 * Each row sums to 1, so the result has the reference of the input. `fitHeadSphere` gives the centre.
 */
export function interpolationWeights(from: Vec3[], to: Vec3[], centre: Vec3): Matrix {
  if (to.length === 0) return zeros(0, from.length);
  if (from.length === 0) {
    throw new InputError(
      "No good EEG channel has a position to interpolate from. Add positions, or mark fewer as bad.",
    );
  }
  const [known, sought] = [from, to].map((positions) => positions.map((position) => unit(minus(position, centre))));
  if (![...known, ...sought].flat().every(Number.isFinite)) {
    throw new InputError("An electrode's position is not a number, or is the head's centre. Correct the positions.");
  }
  // The last row and column hold the spline's constant, and the condition that its coefficients sum to zero.
  const system = known.map((a, i) => [
    ...known.map((b, j) => splineKernel(inner(a, b)) + (i === j ? SMOOTHING : 0)),
    1,
  ]);
  system.push([...known.map(() => 1), 0]);
  const targets = [...known.map((a) => sought.map((b) => splineKernel(inner(a, b)))), sought.map(() => 1)];
  const weights = solve(system, targets);
  return matrixOf(to.length, from.length, (i, j) => weights.get(j, i));
}
