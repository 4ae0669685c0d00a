/** A dense float64 matrix, row after row. Plain data, so it crosses threads and processes. */
export interface Matrix {
  rows: number;
  cols: number;
  data: Float64Array;
}

export function zeros(rows: number, cols: number): Matrix {
  return { rows, cols, data: new Float64Array(rows * cols) };
}

export function matrixOf(rows: number, cols: number, entry: (row: number, col: number) => number): Matrix {
  const matrix = zeros(rows, cols);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) matrix.data[i * cols + j] = entry(i, j);
  return matrix;
}

export function identity(size: number): Matrix {
  return matrixOf(size, size, (i, j) => (i === j ? 1 : 0));
}

export function transpose(a: Matrix): Matrix {
  return matrixOf(a.cols, a.rows, (i, j) => a.data[j * a.cols + i]);
}

export function fromRows(rows: ArrayLike<number>[]): Matrix {
  return matrixOf(rows.length, rows[0]?.length ?? 0, (i, j) => rows[i][j]);
}

export function toRows(a: Matrix): number[][] {
  return Array.from({ length: a.rows }, (_, i) => Array.from(rowOf(a, i)));
}

/** A view, not a copy. */
export function rowOf(a: Matrix, row: number): Float64Array {
  return a.data.subarray(row * a.cols, (row + 1) * a.cols);
}

export function columnOf(a: Matrix, col: number): Float64Array {
  return Float64Array.from({ length: a.rows }, (_, i) => a.data[i * a.cols + col]);
}

export function pickRows(a: Matrix, rows: number[]): Matrix {
  return matrixOf(rows.length, a.cols, (i, j) => a.data[rows[i] * a.cols + j]);
}

export function pickColumns(a: Matrix, cols: number[]): Matrix {
  return matrixOf(a.rows, cols.length, (i, j) => a.data[i * a.cols + cols[j]]);
}

/** For small matrices. Work that grows with the number of samples belongs in the kernels. */
export function multiply(a: Matrix, b: Matrix): Matrix {
  if (a.cols !== b.rows) throw new Error(`Cannot multiply ${a.rows}x${a.cols} by ${b.rows}x${b.cols}.`);
  const product = zeros(a.rows, b.cols);
  const { cols, data: right } = b;
  const out = product.data;
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < a.cols; k++) {
      const factor = a.data[i * a.cols + k];
      for (let j = 0; j < cols; j++) out[i * cols + j] += factor * right[k * cols + j];
    }
  }
  return product;
}
