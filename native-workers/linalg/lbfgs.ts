import { dot, scaled } from "./vectors.ts";

/** The recent steps of a limited-memory BFGS search, and how the gradient changed over each. */
export interface StepMemory {
  remember(step: Float64Array, gradientChange: Float64Array): void;
  forget(): void;
  /** The two-loop recursion, with `solve` applying the inverse of a first guess at the Hessian. */
  direction(gradient: Float64Array, solve: (vector: Float64Array) => Float64Array): Float64Array;
}

export function createStepMemory(capacity: number): StepMemory {
  let pairs: { step: Float64Array; change: Float64Array; curvature: number }[] = [];
  return {
    remember(step, change) {
      // A pair without positive curvature would turn later directions uphill.
      const curvature = dot(step, change);
      if (curvature > 0) pairs = [...pairs, { step, change, curvature }].slice(-capacity);
    },
    forget: () => void (pairs = []),
    direction(gradient, solve) {
      // The inner loops are written out: as calls of `dot` and `addScaled` they take several times as long in V8.
      const residual = scaled(gradient, -1);
      const weights = new Float64Array(pairs.length);
      for (let k = pairs.length - 1; k >= 0; k--) {
        const { step, change, curvature } = pairs[k];
        let sum = 0;
        for (let i = 0; i < step.length; i++) sum += step[i] * residual[i];
        const weight = (weights[k] = sum / curvature);
        for (let i = 0; i < step.length; i++) residual[i] -= weight * change[i];
      }
      const direction = solve(residual);
      for (let k = 0; k < pairs.length; k++) {
        const { step, change, curvature } = pairs[k];
        let sum = 0;
        for (let i = 0; i < step.length; i++) sum += change[i] * direction[i];
        const weight = weights[k] - sum / curvature;
        for (let i = 0; i < step.length; i++) direction[i] += weight * step[i];
      }
      return direction;
    },
  };
}
