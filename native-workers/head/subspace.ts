import { addScaled, dot, scaled } from "../linalg/vectors.ts";

/** Takes from `vector`, in place, its parts along orthonormal directions. */
export function projectOut(vector: Float64Array, basis: Float64Array[]): Float64Array {
  for (const direction of basis) addScaled(vector, -dot(vector, direction), direction);
  return vector;
}

/** Gram-Schmidt. A vector is dropped if less than `tolerance` of its length is new. */
export function orthonormalBasis(vectors: Float64Array[], tolerance: number): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of vectors) {
    const rest = projectOut(vector.slice(), basis);
    const energy = dot(rest, rest);
    if (energy > tolerance ** 2 * dot(vector, vector)) basis.push(scaled(rest, 1 / Math.sqrt(energy)));
  }
  return basis;
}
