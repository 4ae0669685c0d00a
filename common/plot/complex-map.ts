import type { ScalpLayout } from "./scalp-layout.ts";

/** One value a channel, in SI units. */
export interface ComplexMap {
  real: ArrayLike<number>;
  imag: ArrayLike<number>;
}

/** Below this share of the largest magnitude, a phase says little and is not drawn. */
const LEAST_MAGNITUDE = 0.15;

export function magnitudes({ real, imag }: ComplexMap): Float64Array {
  return Float64Array.from(real, (value, row) => Math.hypot(value, imag[row]));
}

/** The field that a rhythm with this map has `degrees` into its cycle: the real part of a exp(iθ). */
export function fieldAt({ real, imag }: ComplexMap, degrees: number): Float64Array {
  const angle = (degrees * Math.PI) / 180;
  return Float64Array.from(real, (value, row) => value * Math.cos(angle) - imag[row] * Math.sin(angle));
}

/**
 * A layout that draws, in degrees, how far the map leads its strongest sensor, or with `isTurned` its phase as it is.
 * Both parts are interpolated, since angles would sweep through zero between 179° and -179°. A pair of planar
 * gradiometers is shown by the stronger one.
 */
export function phaseLayout(layout: ScalpLayout, map: ComplexMap, isTurned = false): ScalpLayout {
  const sizes = magnitudes(map);
  const strongest = (rows: number[]): number => rows.reduce((best, row) => (sizes[row] > sizes[best] ? row : best));
  const rows = layout.rows.map(strongest);
  const origin = strongest(rows);
  const originDegrees = isTurned ? 0 : (Math.atan2(map.imag[origin], map.real[origin]) * 180) / Math.PI;
  const [real, imag] = [0, 90].map((quarter) => {
    const part = fieldAt(map, -originDegrees - quarter);
    return Float32Array.from(layout.interpolate(rows.map((row) => part[row] / sizes[origin])));
  });
  const degrees = real.map((value, cell) =>
    Math.hypot(value, imag[cell]) < LEAST_MAGNITUDE ? NaN : (Math.atan2(imag[cell], value) * 180) / Math.PI,
  );
  return { ...layout, interpolate: () => degrees };
}
