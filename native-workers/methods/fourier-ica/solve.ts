// Minimises a loss over unitary matrices, or from a real start over real rotations. It begins with the steps of
// complex FastICA (Bingham and Hyvärinen 2000). Among nearly Gaussian sources those wander without end, so what they
// leave is finished by L-BFGS on the same loss.
import type { Matrix } from "../../../common/math/matrix.ts";
import { type ComplexMatrix, invertComplex, multiplyComplex, onBothParts, realPart } from "../../linalg/complex.ts";
import { orthonormaliseRows } from "../../linalg/hermitian.ts";
import { createStepMemory } from "../../linalg/lbfgs.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { addScaled, dot, maxAbs, scaled } from "../../linalg/vectors.ts";
import type { Convergence, FitInput } from "../method.ts";
import type { Objective } from "./objective.ts";

export interface RotationOptions {
  fixedPointSteps: number;
  tolerance: number;
  maxIterations: number;
}

type Product = (a: Matrix, b: Matrix) => Matrix;

interface Point {
  rotation: ComplexMatrix;
  losses: number[];
  loss: number;
  cross: ComplexMatrix;
  slopes: number[];
  /** G = C - Cᴴ: its real part, then any imaginary part. Turning W to exp(E) W changes the loss by <E, G>. */
  gradient: Float64Array;
  criterion: number;
}

const LEAST_CURVATURE = 0.01;
const REMEMBERED_STEPS = 15;
const MOST_HALVINGS = 12;
/** Relative changes of the loss below this are lost in the rounding of float32 samples. */
const LOSS_RESOLUTION = 1e-6;

function pointAt(objective: Objective, rotation: ComplexMatrix): Point {
  const { losses, slopes, cross: full } = objective(rotation);
  const cross: ComplexMatrix = rotation.imag ? full : realPart(full);
  const { rows: n, data, imag } = cross;
  const gradient = new Float64Array((imag ? 2 : 1) * n * n);
  let criterion = 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      if (i === j) continue;
      const re = (gradient[i * n + j] = data[i * n + j] - data[j * n + i]);
      const im = imag ? (gradient[(n + i) * n + j] = imag[i * n + j] + imag[j * n + i]) : 0;
      // A kurtosis can be in the thousands, and the rounding of its gradient grows with it.
      const size = Math.max(1, Math.abs(data[i * n + i] + data[j * n + j]));
      criterion = Math.max(criterion, Math.sqrt(re * re + im * im) / size);
    }
  }
  return { rotation, losses, loss: losses.reduce((sum, loss) => sum + loss), cross, slopes, gradient, criterion };
}

/** W <- (diag E[F' + u F''] - C) W, made unitary. Undefined where that matrix is too near to singular. */
function fixedPointStep({ rotation, cross, slopes }: Point, product: Product): ComplexMatrix | undefined {
  const n = rotation.rows;
  const step = onBothParts(cross, (part) => ({ ...part, data: scaled(part.data, -1) }));
  slopes.forEach((slope, i) => (step.data[i * n + i] += slope));
  const next = orthonormaliseRows(multiplyComplex(step, rotation, product), product);
  const squares = dot(next.data, next.data) + (next.imag ? dot(next.imag, next.imag) : 0);
  return Math.abs(squares - n) < 1e-8 ? next : undefined;
}

/** Divides by the curvature that each pair would have if the sources were independent. */
function precondition({ cross, slopes }: Point, vector: Float64Array): Float64Array {
  const n = cross.rows;
  const own = slopes.map((slope, i) => slope - cross.data[i * n + i]);
  const solved = new Float64Array(vector.length);
  for (let row = 0; row * n < vector.length; row++) {
    for (let j = 0; j < n; j++)
      solved[row * n + j] = vector[row * n + j] / Math.max(LEAST_CURVATURE, own[row % n] + own[j]);
  }
  return solved;
}

/** Cayley's stand-in for exp(E) W, which is as exactly unitary: 2 (I - E / 2)⁻¹ W - W. */
function turn(rotation: ComplexMatrix, step: Float64Array, product: Product): ComplexMatrix {
  const n = rotation.rows;
  const halved = { rows: n, cols: n, data: scaled(step.subarray(0, n * n), -1 / 4) };
  for (let i = 0; i < n; i++) halved.data[i * n + i] = 0.5;
  const inverse = invertComplex({ ...halved, imag: rotation.imag && scaled(step.subarray(n * n), -1 / 4) });
  const turned = multiplyComplex(inverse, rotation, product);
  addScaled(turned.data, -1, rotation.data);
  if (turned.imag && rotation.imag) addScaled(turned.imag, -1, rotation.imag);
  return turned;
}

function searchLine(
  evaluate: (rotation: ComplexMatrix) => Point,
  from: Point,
  direction: Float64Array,
  product: Product,
): { point: Point; step: Float64Array } | undefined {
  if (!(dot(direction, from.gradient) < 0)) return undefined;
  let step = scaled(direction, Math.min(1, 1 / maxAbs(direction)));
  for (let halving = 0; halving < MOST_HALVINGS; halving++, step = scaled(step, 0.5)) {
    const point = evaluate(turn(from.rotation, step, product));
    const measured = point.loss - from.loss;
    const isResolved = Math.abs(measured) > LOSS_RESOLUTION * Math.abs(from.loss);
    // Otherwise the mean of the slopes at both ends tells the change.
    if ((isResolved ? measured : dot(step, from.gradient) + dot(step, point.gradient)) < 0) return { point, step };
  }
  return undefined;
}

export function solveRotation(
  { team, onProgress }: Pick<FitInput, "team" | "onProgress">,
  objective: Objective,
  start: ComplexMatrix,
  { fixedPointSteps, tolerance, maxIterations }: RotationOptions,
): Convergence & Pick<Point, "rotation" | "losses"> {
  const product: Product = (a, b) => fastMultiply(team, a, b);
  let point = pointAt(objective, start);
  const history = [point.criterion];
  const memory = createStepMemory(REMEMBERED_STEPS);

  function evaluate(rotation: ComplexMatrix): Point {
    onProgress({ stage: "Fourier-ICA", iteration: history.length - 1, criterion: point.criterion });
    return pointAt(objective, rotation);
  }

  function quasiNewtonStep(): Point | undefined {
    const search = (): ReturnType<typeof searchLine> =>
      searchLine(
        evaluate,
        point,
        memory.direction(point.gradient, (vector) => precondition(point, vector)),
        product,
      );
    let found = search();
    if (!found) {
      memory.forget();
      found = search();
    }
    if (!found) return undefined;
    const change = found.point.gradient.slice();
    addScaled(change, -1, point.gradient);
    memory.remember(found.step, change);
    return found.point;
  }

  while (point.criterion >= tolerance && history.length <= maxIterations) {
    const fixed = history.length <= fixedPointSteps ? fixedPointStep(point, product) : undefined;
    const next = fixed ? evaluate(fixed) : quasiNewtonStep();
    if (!next) break;
    point = next;
    history.push(point.criterion);
  }
  const converged = point.criterion < tolerance;
  const isStuck = !converged && history.length <= maxIterations;
  const warnings = isStuck
    ? ["No step improves the objective within the precision of the samples. Raise the tolerance."]
    : [];
  return {
    rotation: point.rotation,
    losses: point.losses,
    converged,
    iterations: history.length - 1,
    history,
    warnings,
  };
}
