import type { Matrix } from "./matrix.ts";
import type { Vec3 } from "../model/recording.ts";

export const inner = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export const times = (a: Vec3, factor: number): Vec3 => [a[0] * factor, a[1] * factor, a[2] * factor];

export const plus = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];

export const minus = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

export const norm = (a: Vec3): number => Math.sqrt(inner(a, a));

export const distance = (a: Vec3, b: Vec3): number => norm(minus(a, b));

export const unit = (a: Vec3): Vec3 => times(a, 1 / norm(a));

export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** By a 4x4 rigid transform, without its shift. */
export function rotate({ data: m }: Matrix, [x, y, z]: Vec3): Vec3 {
  return [m[0] * x + m[1] * y + m[2] * z, m[4] * x + m[5] * y + m[6] * z, m[8] * x + m[9] * y + m[10] * z];
}

/** Two unit vectors at right angles to each other and to a vector. */
export function perpendiculars(a: Vec3): [Vec3, Vec3] {
  const axis: Vec3 = norm(a) > 0 ? unit(a) : [0, 0, 1];
  const first = unit(cross(axis, Math.abs(axis[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]));
  return [first, cross(axis, first)];
}

// The readers of files use these two. They round differently from `norm` and `unit`, and both stored positions and
// simulated recordings must keep their bits.
export const hypot = (a: Vec3): number => Math.hypot(...a);

export const direction = (a: Vec3): Vec3 => times(a, 1 / hypot(a));
