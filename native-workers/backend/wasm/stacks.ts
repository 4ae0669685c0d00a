import { product } from "./product";

/** Task k is C_k = A_k B_k in f64. A step is the bytes from one matrix to the next: 0 where all tasks share one. */
export function multiplyStacks(
  task: i32,
  _scratch: usize,
  c: usize,
  cStep: usize,
  a: usize,
  aStep: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  bStep: usize,
  rows: i32,
  width: i32,
  depth: i32,
): void {
  const k = <usize>task;
  const row = <usize>width * 8;
  product<f64>(c + k * cStep, row, a + k * aStep, aRow, aCol, b + k * bStep, row, rows, width, depth, false);
}

function addMultiple(target: usize, source: usize, factor: f64, bytes: usize): void {
  const x = f64x2.splat(factor);
  for (let j: usize = 0; j < bytes; j += 16) {
    v128.store(target + j, f64x2.add(v128.load(target + j), f64x2.mul(x, v128.load(source + j))));
  }
}

function scaleRow(target: usize, factor: f64, bytes: usize): void {
  const x = f64x2.splat(factor);
  for (let j: usize = 0; j < bytes; j += 16) v128.store(target + j, f64x2.mul(x, v128.load(target + j)));
}

/** Cholesky elimination, four rows at a time, takes [M | I] to [R | X] with M = R'R and X = R'^-1. Returns log det M. */
function eliminate(m: usize, x: usize, panel: usize, n: usize, row: usize): f64 {
  let logDeterminant = 0.0;
  memory.fill(x, 0, n * row);
  for (let first: usize = 0; first < n; first += 4) {
    const count = min<usize>(4, n - first);
    const left = first * 8;
    for (let k: usize = 0; k < first; k++) {
      for (let j: usize = 0; j < count; j++) store<f64>(panel + k * 32 + j * 8, -load<f64>(m + k * row + left + j * 8));
    }
    const depth = <i32>first;
    const rest = <i32>((row - left) / 8);
    product<f64>(m + first * row + left, row, panel, 8, 32, m + left, row, <i32>count, rest, depth, true);
    product<f64>(x + first * row, row, panel, 8, 32, x, row, <i32>count, depth, depth, false);
    const filled = min<usize>(row, left + 32);
    for (let i = first; i < first + count; i++) {
      store<f64>(x + i * row + i * 8, 1);
      for (let k = first; k < i; k++) {
        const factor = -load<f64>(m + k * row + i * 8);
        addMultiple(m + i * row + left, m + k * row + left, factor, row - left);
        addMultiple(x + i * row, x + k * row, factor, filled);
      }
      const pivot = load<f64>(m + i * row + i * 8);
      logDeterminant += pivot > 0 ? Math.log(pivot) : NaN;
      scaleRow(m + i * row + left, 1 / sqrt(pivot), row - left);
      scaleRow(x + i * row, 1 / sqrt(pivot), filled);
    }
  }
  return logDeterminant;
}

/**
 * Task k replaces the positive definite M_k by its inverse X'X, or by the lower triangle X, and notes log det M_k:
 * NaN if M_k is not positive definite. Scratch: size (width + 4) f64.
 */
export function invertStack(
  task: i32,
  scratch: usize,
  matrices: usize,
  size: i32,
  width: i32,
  logDeterminants: usize,
  keepsRoot: bool,
): void {
  const n = <usize>size;
  const row = <usize>width * 8;
  const m = matrices + <usize>task * n * row;
  store<f64>(logDeterminants + <usize>task * 8, eliminate(m, scratch, scratch + n * row, n, row));
  if (keepsRoot) {
    memory.copy(m, scratch, n * row);
    return;
  }
  for (let i = 0; i < size; i += 4) {
    const x = scratch + <usize>i * row;
    const count = min(4, size - i);
    product<f64>(m + <usize>i * row, row, x + <usize>i * 8, 8, row, x, row, count, min(width, i + 4), size - i, false);
  }
  for (let i: usize = 0; i < n; i++) {
    for (let j = i + 1; j < n; j++) store<f64>(m + i * row + j * 8, load<f64>(m + j * row + i * 8));
  }
}
