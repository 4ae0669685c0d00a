import { fromRows, multiply, transpose } from "../../common/math/matrix.ts";
import { inner } from "../../common/math/vec3.ts";
import type { RecordingHeader, Vec3 } from "../../common/model/recording.ts";
import { maxAbs, scaled } from "../linalg/vectors.ts";
import { coilPoints } from "./coils.ts";

/** What the coils read of a field that is given in the head frame, scaled to `peakTesla` where that is largest. */
export function readField(
  { channels, meg }: Pick<RecordingHeader, "channels" | "meg">,
  peakTesla: number,
  field: (at: Vec3) => Vec3,
): Float64Array {
  const toHead = meg?.deviceToHead && transpose(meg.deviceToHead);
  const inHead = (vector: Vec3, last: 0 | 1): Vec3 =>
    toHead ? (Array.from(multiply(fromRows([[...vector, last]]), toHead).data).slice(0, 3) as Vec3) : vector;
  const normalField = (position: Vec3, normal: Vec3): number => inner(field(inHead(position, 1)), inHead(normal, 0));
  const atCoils = Float64Array.from(channels, ({ coil }) => (coil ? normalField(coil.origin, coil.ez) : 0));
  const readings = Float64Array.from(channels, ({ coil }) =>
    (coil ? coilPoints(coil) : []).reduce(
      (sum, point) => sum + point.weight * normalField(point.position, point.normal),
      0,
    ),
  );
  return scaled(readings, peakTesla / maxAbs(atCoils));
}
