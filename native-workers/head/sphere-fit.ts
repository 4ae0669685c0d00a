import type { Sphere } from "../../common/model/head.ts";
import { fromRows, multiply, transpose } from "../../common/math/matrix.ts";
import type { RecordingHeader, Vec3 } from "../../common/model/recording.ts";
import { STANDARD_HEAD_RADIUS } from "../../common/model/standard-positions.ts";
import { upperMedian } from "../../common/math/statistics.ts";
import { invert, symmetricEigen } from "../linalg/dense.ts";
import { distance, inner, minus, plus, times } from "../../common/math/vec3.ts";

/** In metres, from a premature infant's head to beyond the largest adult's. */
const HEAD_RADII = { least: 0.035, most: 0.13 };

/** Fewer points often cover one patch of the scalp, and misplace its centre by centimetres. */
export const FEWEST_OUTLINE_POINTS = 16;

/** The least-squares solution of |p|² = 2 c·p + r² - |c|². Points that lie in a plane determine no sphere. */
export function fitSphere(points: Vec3[]): Sphere | undefined {
  if (points.length < 4 || !points.flat().every(Number.isFinite)) return undefined;
  const mean = times(points.reduce(plus), 1 / points.length);
  const centred = points.map((point) => minus(point, mean));
  const columns = transpose(fromRows(centred));
  const scatter = multiply(columns, transpose(columns));
  const { values } = symmetricEigen(scatter);
  if (!(values[2] > 1e-4 * values[0])) return undefined;
  const squares = centred.map((point) => inner(point, point));
  const { data } = multiply(invert(scatter), multiply(columns, fromRows(squares.map((square) => [square / 2]))));
  const offset: Vec3 = [data[0], data[1], data[2]];
  const meanSquare = squares.reduce((sum, square) => sum + square) / points.length;
  return { centre: plus(mean, offset), radius: Math.sqrt(meanSquare + inner(offset, offset)) };
}

/** Real heads stay within about 20% of their sphere, and electrodes on the cheeks and neck within 50%. */
export function liesOnHead(point: Vec3, { centre, radius }: Sphere): boolean {
  return Math.abs(distance(point, centre) / radius - 1) < 0.5;
}

/** One stray digitised point would drag a least-squares sphere along, so it is found by medians first. */
function withoutStrays(points: Vec3[]): Vec3[] {
  const middle = [0, 1, 2].map((axis) => upperMedian(points.map((point) => point[axis]))) as Vec3;
  const usual = upperMedian(points.map((point) => distance(point, middle)));
  return points.filter((point) => distance(point, middle) <= Math.max(2.5 * usual, 0.15));
}

function fitScalp(points: Vec3[]): Omit<HeadSphere, "fittedTo"> | undefined {
  const kept = withoutStrays(points.filter((point) => point.every(Number.isFinite)));
  const first = fitSphere(kept);
  const sphere = first && fitSphere(kept.filter((point) => liesOnHead(point, first)));
  const isHeadSized = sphere && sphere.radius > HEAD_RADII.least && sphere.radius < HEAD_RADII.most;
  return isHeadSized ? { ...sphere, pointCount: kept.length } : undefined;
}

export interface HeadSphere extends Sphere {
  fittedTo: "head shape" | "electrodes" | "standard positions";
  /** How many measured points there were to fit. */
  pointCount: number;
}

/** The sphere of the digitised head shape, or else of the electrodes. Absent where neither outlines a head. */
export function fitHeadSphere(header: Pick<RecordingHeader, "channels" | "headPoints">): HeadSphere | undefined {
  const digitised = (kind: string): Vec3[] =>
    (header.headPoints ?? []).filter((point) => point.kind === kind).map(({ position }) => position);
  const isAboveFace = ([, y, z]: Vec3): boolean => z >= 0 || y <= 0;
  const eeg = header.channels.filter(({ type, bipolar }) => type === "eeg" && !bipolar);
  const measured = eeg.flatMap(({ position, standardPosition }) => (position && !standardPosition ? [position] : []));

  const outline = digitised("shape").filter(isAboveFace);
  const shape = outline.length >= FEWEST_OUTLINE_POINTS && fitScalp(outline);
  if (shape) return { ...shape, fittedTo: "head shape" };
  const cap = fitScalp(measured.filter(isAboveFace)) ?? fitScalp(measured) ?? fitScalp(digitised("eeg"));
  if (cap) return { ...cap, fittedTo: "electrodes" };
  if (!eeg.some(({ standardPosition }) => standardPosition)) return undefined;
  return { centre: [0, 0, 0], radius: STANDARD_HEAD_RADIUS, fittedTo: "standard positions", pointCount: 0 };
}
