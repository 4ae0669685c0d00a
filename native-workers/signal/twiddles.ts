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
