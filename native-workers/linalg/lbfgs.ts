import { addScaled, dot, scaled } from "./vectors.ts";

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
      const residual = scaled(gradient, -1);
      const weights = pairs
        .toReversed()
        .map(({ step, change, curvature }) => {
          const weight = dot(step, residual) / curvature;
          addScaled(residual, -weight, change);
          return weight;
        })
        .reverse();
      const direction = solve(residual);
      pairs.forEach(({ step, change, curvature }, k) =>
        addScaled(direction, weights[k] - dot(change, direction) / curvature, step),
      );
      return direction;
    },
  };
}
