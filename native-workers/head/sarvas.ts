import type { Vec3 } from "../../common/model/recording.ts";
import type { CoilPoint } from "./coils.ts";
import { inner, norm, times } from "../../common/math/vec3.ts";

const MU0_OVER_4PI = 1e-7;

/** Fills its sensors' rows of a lead field (channels x 3) for a source given relative to the sphere's centre. */
export type FieldWriter = (source: Vec3, field: Float64Array) => void;

/**
 * The field outside a spherical conductor (Sarvas 1987), for a dipole q at s and a point r, with a = r - s:
 *   B = μ0 / (4π F²) (F q×s - (q×s · r) ∇F),  F = |a| (|r| |a| + a·r).
 * So B·n = q · s×v with v = μ0 / 4π (n / F - (∇F·n) r / F²), and v is summed over a coil's points first.
 */
export function sarvasField(sensors: { row: number; points: CoilPoint[] }[]): FieldWriter {
  const table = Float64Array.from(
    sensors.flatMap(({ points }) =>
      points.flatMap(({ position, normal, weight }) => {
        const n = times(normal, weight * MU0_OVER_4PI);
        return [...position, ...n, norm(position), 1 / norm(position), inner(position, n)];
      }),
    ),
  );
  const rows = Int32Array.from(sensors, ({ row }) => row);
  const counts = Int32Array.from(sensors, ({ points }) => points.length);

  return ([sx, sy, sz], field) => {
    let at = 0;
    for (let sensor = 0; sensor < rows.length; sensor++) {
      let vx = 0;
      let vy = 0;
      let vz = 0;
      for (let left = counts[sensor]; left > 0; left--, at += 9) {
        const x = table[at];
        const y = table[at + 1];
        const z = table[at + 2];
        const nx = table[at + 3];
        const ny = table[at + 4];
        const nz = table[at + 5];
        const r = table[at + 6];
        const aSquared = (x - sx) * (x - sx) + (y - sy) * (y - sy) + (z - sz) * (z - sz);
        const a = Math.sqrt(aSquared);
        const aDotR = (x - sx) * x + (y - sy) * y + (z - sz) * z;
        const fOverA = r * a + aDotR;
        const overF = 1 / (a * fOverA);
        const shared = a + 2 * r + aDotR * fOverA * overF;
        const slope = (aSquared * table[at + 7] + a + shared) * table[at + 8] - shared * (sx * nx + sy * ny + sz * nz);
        const radial = slope * overF;
        vx += (nx - radial * x) * overF;
        vy += (ny - radial * y) * overF;
        vz += (nz - radial * z) * overF;
      }
      const out = 3 * rows[sensor];
      field[out] = sy * vz - sz * vy;
      field[out + 1] = sz * vx - sx * vz;
      field[out + 2] = sx * vy - sy * vx;
    }
  };
}
