import type { Coil, Vec3 } from "../../common/model/recording.ts";
import { norm, perpendiculars, plus, times } from "../../common/math/vec3.ts";

/** A sensor reads the sum over its points of weight x (field · normal). */
export interface CoilPoint {
  position: Vec3;
  normal: Vec3;
  weight: number;
}

/** A flat pickup loop in the coil's own frame, in millimetres. */
interface Loop {
  x: number;
  z: number;
  /** The root mean square distance of its area from its middle, along x and along y. */
  spread: [number, number];
  weight: number;
}

const magnetometer = (spread: number, z = 0): Loop[] => [{ x: 0, z, spread: [spread, spread], weight: 1 }];

const axial = (spread: number, baseline: number): Loop[] => [
  ...magnetometer(spread),
  { x: 0, z: baseline, spread: [spread, spread], weight: -1 },
];

const sideBySide = (spread: [number, number], baseline: number, weight = 1, z = 0): Loop[] =>
  [1, -1].map((side) => ({ x: (side * baseline) / 2, z, spread, weight: side * weight }));

/** Planar gradiometers divide by their baseline, and so read T/m. */
const planar = (spread: [number, number], baseline: number, z = 0): Loop[] =>
  sideBySide(spread, baseline, 1000 / baseline, z);

const round = (diameter: number): number => diameter / 4;

/** By FIF coil type. The dimensions are those of the coil definitions published with MNE. */
const DESIGNS: [types: number[], loops: Loop[]][] = [
  // Point magnetometers, and optically pumped ones, whose cells measure 3 mm at most
  [[2000, 8001, 8002, 8101, 8201], [{ x: 0, z: 0, spread: [0, 0], weight: 1 }]],
  // Neuromag
  [[2], planar([2.835, 7.68], 16.55)],
  [[3012, 3013, 3014, 3015], planar([2.45, 6.713], 16.682, 0.3)],
  [[3022, 3023], magnetometer(7.211, 0.3)],
  [[3024], magnetometer(5.87, 0.3)],
  [[3025], magnetometer(7.826, 0.3)],
  // Magnes
  [[4001], magnetometer(round(23))],
  [[4002], axial(round(18), 50)],
  [[4003], magnetometer(round(30))],
  [[4004], axial(round(80), 135)],
  [[4005], sideBySide([round(80), round(80)], 135)],
  // CTF
  [[5001], axial(round(18), 50)],
  [[5002], magnetometer(round(16))],
  [[5003], axial(round(34.4), 78.6)],
  [[5004], sideBySide([8.5, 8.5], 78.6)],
  // KIT
  [[6001], axial(round(15.5), 50)],
  [[6002], magnetometer(round(15.5))],
  // BabySQUID, BabyMEG, Artemis 123
  [[7001], axial(round(6), 50)],
  [[7002], magnetometer(round(10))],
  [[7003, 7004], magnetometer(round(20))],
  [[7501], axial(round(14.86), 57.4)],
  // KRISS, Compumedics
  [[9001], axial(round(20), 50)],
  [[9101], axial(round(20.5), 50)],
  [[9102], axial(round(16.6), 47)],
];

const LOOPS = new Map(DESIGNS.flatMap(([types, loops]) => types.map((type) => [type, loops] as const)));

const CORNERS = [-1, 1].flatMap((x) => [-1, 1].map((y) => [x, y]));

const isUnit = (axis: Vec3): boolean => Math.abs(norm(axis) - 1) < 0.05;

/** Whether the design is known and the coil is placed. CTF gives only the normal of some coils that need no more. */
export function isUsableCoil({ type, origin, ex, ey, ez }: Coil): boolean {
  const loops = LOOPS.get(type);
  if (!loops || !(norm(origin) > 0 && norm(origin) < 1) || !isUnit(ez)) return false;
  return (isUnit(ex) && isUnit(ey)) || loops.every(({ x }) => x === 0);
}

/** Four points a loop with the second moments of its area, which integrate a cubic field exactly. */
export function coilPoints(coil: Coil): CoilPoint[] {
  const { type, origin, ez } = coil;
  const [ex, ey] = isUnit(coil.ex) && isUnit(coil.ey) ? [coil.ex, coil.ey] : perpendiculars(ez);
  return (LOOPS.get(type) ?? []).flatMap(({ x, z, spread, weight }) => {
    const corners = spread[0] > 0 ? CORNERS : [[0, 0]];
    return corners.map(([i, j]) => {
      const offset = [times(ex, x + i * spread[0]), times(ey, j * spread[1]), times(ez, z)].reduce(plus);
      return { position: plus(origin, times(offset, 1e-3)), normal: ez, weight: weight / corners.length };
    });
  });
}
