import { InputError } from "../../../common/errors.ts";
import type { HeadPoint, Vec3 } from "../../../common/model/recording.ts";
import { numberedLabels, STANDARD_HEAD_RADIUS, standardPosition } from "../../../common/model/standard-positions.ts";
import { upperMedian } from "../../../common/math/statistics.ts";
import { cross, direction, hypot, inner, minus, times } from "../../../common/math/vec3.ts";

export interface LabelledPoint {
  label: string;
  /** NaN or all zero where the file gives none. */
  position: Vec3;
}

/** Electrodes and landmarks as a file has them, turned by its format's convention so that x is right and y is forward. */
export interface Layout {
  points: LabelledPoint[];
  /** Where the file states a unit. */
  metresPerUnit?: number;
  warnings: string[];
}

export interface PlacedLayout {
  /** One for each point of the layout, in the head frame, in metres. */
  positions: (Vec3 | undefined)[];
  landmarks: HeadPoint[];
  warnings: string[];
}

const LENGTH_UNITS = new Map(Object.entries({ m: 1, cm: 0.01, mm: 0.001 }));
/** In metres: from a premature baby's head to an adult's seen from an origin well off its centre. */
const HEAD_RADIUS = { least: 0.03, most: 0.2 };

/** Each landmark's names, the least ambiguous first. */
const LANDMARK_NAMES = {
  nasion: ["nasion", "nas", "fidnz", "nz"],
  lpa: ["lpa", "fidt9", "leftear", "lhj"],
  rpa: ["rpa", "fidt10", "rightear", "rhj"],
};

export const metresPerUnit = (unit = ""): number | undefined => LENGTH_UNITS.get(unit.trim().toLowerCase());

export const isLandmark = (label: string): boolean =>
  Object.values(LANDMARK_NAMES).flat().includes(label.toLowerCase());

export const isPlaced = ({ position }: LabelledPoint): boolean =>
  position.every(Number.isFinite) && position.some(Boolean);

/** From x to the nose and y to the left, as EEGLAB and CTF have it. */
export const fromNoseAlongX = ([x, y, z]: Vec3): Vec3 => [0 - y, x, z];

/** EEGLAB's flat coordinates: degrees clockwise from the nose, and a radius that is 0.5 on the equator. */
export function fromPolar(thetaDegrees: number, radius: number): Vec3 {
  const [round, down] = [(thetaDegrees * Math.PI) / 180, radius * Math.PI];
  return [Math.sin(down) * Math.sin(round), Math.sin(down) * Math.cos(round), Math.cos(down)];
}

/** x runs through the ears, y through the nasion. */
function frameOfLandmarks([nasion, left, right]: Vec3[], fileName: string): (point: Vec3) => Vec3 {
  const across = minus(right, left);
  const x = direction(across);
  const origin = minus(left, times(x, inner(minus(left, nasion), x)));
  const forward = minus(nasion, origin);
  if (!(hypot(forward) > 0.01 * hypot(across))) {
    throw new InputError(`The nasion and the ears in ${fileName} lie on one line. Correct them, or remove them.`);
  }
  const y = direction(forward);
  const z = cross(x, y);
  return (point) => [x, y, z].map((axis) => inner(minus(point, origin), axis)) as Vec3;
}

/** How well points lie where their 10-05 names say, seen from above: 1 at best; undefined with too few such names. */
function agreementWithNames(points: LabelledPoint[], move: (point: Vec3) => Vec3): number | undefined {
  const numbered = numberedLabels(points.map(({ label }) => label));
  const pairs = points.flatMap(({ label, position }) => {
    const named = numbered.has(label) ? undefined : standardPosition(label);
    return named ? [[named, move(position)]] : [];
  });
  if (pairs.length < 8) return undefined;
  const covariance = (a: number, b: number, axis: number): number => {
    const mean = (side: number): number => pairs.reduce((sum, pair) => sum + pair[side][axis], 0) / pairs.length;
    const [meanA, meanB] = [mean(a), mean(b)];
    return pairs.reduce((sum, pair) => sum + (pair[a][axis] - meanA) * (pair[b][axis] - meanB), 0);
  };
  const flat = (a: number, b: number): number => covariance(a, b, 0) + covariance(a, b, 1);
  return flat(0, 1) / Math.sqrt(flat(0, 0) * flat(1, 1));
}

/** Files without landmarks do not always keep to their format's axes; the electrodes' names then tell the front. */
function frameOfNames(points: LabelledPoint[], fileName: string, warnings: string[]): (point: Vec3) => Vec3 {
  const turns: ((point: Vec3) => Vec3)[] = [
    (point) => point,
    fromNoseAlongX,
    ([x, y, z]) => [-x, -y, z],
    ([x, y, z]) => [y, -x, z],
  ];
  const best = turns.findIndex((turn) => (agreementWithNames(points, turn) ?? 1) > 0.8);
  if (best > 0)
    warnings.push(
      `The positions in ${fileName} were turned by ${90 * best} degrees, to agree with the electrodes' names.`,
    );
  return turns[Math.max(0, best)];
}

function inferScale(radius: number, stated: number | undefined, fileName: string, warnings: string[]): number {
  const fits = (factor: number): boolean => radius * factor >= HEAD_RADIUS.least && radius * factor <= HEAD_RADIUS.most;
  if (stated && fits(stated)) return stated;
  const [unit, factor] = [...LENGTH_UNITS].find(([, metres]) => fits(metres)) ?? [];
  const found = `The positions in ${fileName} lie about ${Number(radius.toPrecision(3))} from the centre`;
  const despite = stated ? ", which does not fit the stated unit," : "";
  const remedy = factor
    ? `were taken to be in ${unit}`
    : `were scaled to a head radius of ${STANDARD_HEAD_RADIUS * 1000} mm`;
  warnings.push(`${found}${despite} and ${remedy}.`);
  return factor ?? STANDARD_HEAD_RADIUS / radius;
}

/** Moves a layout into the head frame by its landmarks where it has all three, and tells its unit by the head's size. */
export function toHeadFrame(layout: Layout, fileName: string): PlacedLayout {
  const warnings = [...layout.warnings];
  const placed = layout.points.filter(isPlaced);
  if (placed.length === 0) return { positions: layout.points.map(() => undefined), landmarks: [], warnings };
  const landmarks = Object.entries(LANDMARK_NAMES).flatMap(([kind, names]) => {
    const found = names.map((name) => placed.find(({ label }) => label.toLowerCase() === name)).find(Boolean);
    return found ? [{ kind: kind as HeadPoint["kind"], position: found.position }] : [];
  });
  const hasLandmarks = landmarks.length === 3;
  const move = hasLandmarks
    ? frameOfLandmarks(
        landmarks.map(({ position }) => position),
        fileName,
      )
    : frameOfNames(placed, fileName, warnings);
  if ((agreementWithNames(placed, move) ?? 1) <= 0.8) {
    warnings.push(
      `The positions in ${fileName} do not lie where the electrodes' names say. Check the layout: left and right may be swapped.`,
    );
  }
  const radii = placed.map(({ position }) => hypot(move(position)));
  const scale = inferScale(upperMedian(radii), layout.metresPerUnit, fileName, warnings);
  function place(point: Vec3): Vec3 {
    const position = times(move(point), scale);
    if (position.every(Number.isFinite)) return position;
    throw new InputError(`${fileName} has the position ${point.join(", ")}, which is not on a head. Correct it.`);
  }
  return {
    positions: layout.points.map((point) => (isPlaced(point) ? place(point.position) : undefined)),
    landmarks: hasLandmarks ? landmarks.map(({ kind, position }) => ({ kind, position: place(position) })) : [],
    warnings,
  };
}
