import { determinant, Matrix as Dense, SingularValueDecomposition } from "ml-matrix";
import { fromRows, type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import type { Coil, Vec3 } from "../../../common/model/recording.ts";
import { cross, direction, hypot, inner, minus, rotate, times } from "../../../common/math/vec3.ts";

// Rigid transforms are 4x4 matrices that act on the column [x y z 1].

export function rigid(rotationRows: Vec3[], shift: Vec3 = [0, 0, 0]): Matrix {
  return fromRows([...rotationRows.map((row, axis) => [...row, shift[axis]]), [0, 0, 0, 1]]);
}

export function move(transform: Matrix, point: Vec3): Vec3 {
  return rotate(transform, point).map((value, axis) => value + transform.data[4 * axis + 3]) as Vec3;
}

export function moveCoil(transform: Matrix, { type, origin, ex, ey, ez }: Coil): Coil {
  const [x, y, z] = [ex, ey, ez].map((axis) => rotate(transform, axis));
  return { type, origin: move(transform, origin), ex: x, ey: y, ez: z };
}

/** The rotation whose rows are given, about a point that becomes the origin. */
function aboutOrigin(rows: Vec3[], origin: Vec3): Matrix {
  return rigid(rows, rows.map((row) => -inner(row, origin)) as Vec3);
}

export function invertRigid({ data }: Matrix): Matrix {
  const column = (at: number): Vec3 => [data[at], data[4 + at], data[8 + at]];
  return aboutOrigin([0, 1, 2].map(column), column(3));
}

/** Into the head frame: x through the ears, y through the nasion. Undefined where the points span no plane. */
export function landmarksToHead(nasion: Vec3, lpa: Vec3, rpa: Vec3): Matrix | undefined {
  const ex = direction(minus(rpa, lpa));
  const origin = minus(lpa, times(ex, inner(minus(lpa, nasion), ex)));
  const forward = minus(nasion, origin);
  if (!(hypot(forward) > 1e-3 && hypot(forward) < 1)) return undefined;
  return aboutOrigin([ex, direction(forward), cross(ex, direction(forward))], origin);
}

/** The least-squares rigid transform of three or more points (Kabsch), and the largest distance that it leaves. */
export function fitRigid(from: Vec3[], to: Vec3[]): { transform: Matrix; misfit: number } {
  const [a, b] = [new Dense(from), new Dense(to)];
  const [centreA, centreB] = [a.mean("column") as Vec3, b.mean("column") as Vec3];
  const svd = new SingularValueDecomposition(b.center("column").transpose().mmul(a.center("column")));
  const [u, vt] = [svd.leftSingularVectors, svd.rightSingularVectors.transpose()];
  const rotation = u.mmul(Dense.diag([1, 1, Math.sign(determinant(u.mmul(vt)))])).mmul(vt);
  const turn = matrixOf(4, 4, (i, j) => (i < 3 && j < 3 ? rotation.get(i, j) : 0));
  const transform = rigid(rotation.to2DArray() as Vec3[], minus(centreB, rotate(turn, centreA)));
  return { transform, misfit: Math.max(...from.map((point, at) => hypot(minus(move(transform, point), to[at])))) };
}

/**
 * Axes in the plane of a round coil. Any pair would do; MNE's starts from the axis of the normal's smallest
 * component, and its integration points follow from it.
 */
export function planeAxes(ez: Vec3, startAxis = ez.lastIndexOf(Math.min(...ez))): { ex: Vec3; ey: Vec3 } {
  const inPlane = (axis: number): Vec3 =>
    minus([0, 1, 2].map((at) => Number(at === axis)) as Vec3, times(ez, ez[axis]));
  // A normal that points straight down an axis has its smallest component there, and needs another start.
  const ex = direction(inPlane(hypot(inPlane(startAxis)) > 1e-30 ? startAxis : (startAxis + 1) % 3));
  return { ex, ey: cross(ez, ex) };
}
