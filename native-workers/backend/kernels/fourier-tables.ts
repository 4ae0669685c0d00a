const tables = new Map<number, Float64Array>();

/** (cos, sin) of -2 pi k / size for k < size, as the Fourier kernels take them. */
export function twiddlesOf(size: number): Float64Array {
  let table = tables.get(size);
  if (!table) {
    table = new Float64Array(2 * size);
    for (let k = 0; k < size; k++) {
      table[2 * k] = Math.cos((2 * Math.PI * k) / size);
      table[2 * k + 1] = -Math.sin((2 * Math.PI * k) / size);
    }
    tables.set(size, table);
  }
  return table;
}

/** Where a transform of `size` points leaves bin `value`: the kernels keep spectra in bit-reversed order. */
export function reverseBits(value: number, size: number): number {
  let reversed = 0;
  for (let bit = 1; bit < size; bit *= 2) reversed = 2 * reversed + (value & bit ? 1 : 0);
  return reversed;
}

/** The scratch memory of a transform, for each of its points: two complex values in float64. */
export const POINT_BYTES = 32;
