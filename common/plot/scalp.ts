import { Matrix as MlMatrix, solve } from "ml-matrix";
import type { Vec3 } from "../model/recording.ts";

/** Seen from above, nose up: x to the right ear, y to the nose. The distance from 0 is the angle from the vertex, 1 at 90°. */
export type ScalpPoint = [x: number, y: number];

export function projectToScalp([x, y, z]: Vec3): ScalpPoint {
  const across = Math.hypot(x, y);
  const radius = Math.atan2(across, z) / (Math.PI / 2);
  return across ? [(radius * x) / across, (radius * y) / across] : [0, 0];
}

/** The radius of the head's outline, and of the disc that holds all sensors. */
export function scalpRadii(points: ScalpPoint[]): { head: number; disc: number } {
  const outermost = Math.max(...points.map(([x, y]) => Math.hypot(x, y)));
  const head = Math.min(1.1, Math.max(0.86, 1.07 * outermost));
  return { head, disc: Math.max(head, 1.04 * outermost) };
}

function thinPlate([ax, ay]: ScalpPoint, [bx, by]: ScalpPoint): number {
  const squared = (ax - bx) ** 2 + (ay - by) ** 2;
  return squared ? (squared * Math.log(squared)) / 2 : 0;
}

/**
 * Prepares a thin-plate spline from sensors to a square grid over [-radius, radius], top row first.
 * The result turns values at the sensors into values on the grid.
 */
export function scalpInterpolator(
  points: ScalpPoint[],
  radius: number,
  size: number,
): (values: ArrayLike<number>) => Float32Array {
  const n = points.length;
  const basis = (at: ScalpPoint): number[] => [...points.map((point) => thinPlate(at, point)), 1, ...at];
  const system = [...points.map(basis), ...[0, 1, 2].map((k) => [...points.map((point) => [1, ...point][k]), 0, 0, 0])];
  // A trace of smoothing lets sensors share a place, or lie on a line.
  system.forEach((row, i) => (row[i] += i < n ? 1e-7 : -1e-9));
  const inverse = solve(new MlMatrix(system), MlMatrix.eye(n + 3, n));
  const coordinate = (index: number): number => radius * ((2 * index + 1) / size - 1);
  const grid = Array.from({ length: size * size }, (_, cell) =>
    Float64Array.from(basis([coordinate(cell % size), -coordinate(Math.floor(cell / size))])),
  );
  return (values) => {
    const weights = Float64Array.from(inverse.mmul(MlMatrix.columnVector(Array.from(values))).to1DArray());
    const field = new Float32Array(grid.length);
    grid.forEach((row, cell) => {
      let sum = 0;
      for (let k = 0; k < row.length; k++) sum += row[k] * weights[k];
      field[cell] = sum;
    });
    return field;
  };
}
