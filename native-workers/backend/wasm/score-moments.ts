import { addWidened, product } from "./product";
import { TILE } from "./samples";

/**
 * Task = chunk. One pass of maximum-likelihood ICA: unmixes a tile, y = x `unmixing` (f32, width x width), and sums
 * in f64, as rows of `width` values:
 *   1 row       log cosh y
 *   1 row       tanh' y
 *   width rows  tanh(y_i) y_j
 *   width rows  tanh'(y_i) y_j², only `withCurvature`
 */
export function scoreMoments(
  task: i32,
  scratch: usize,
  table: usize,
  width: i32,
  count: i32,
  chunk: i32,
  partials: usize,
  unmixing: usize,
  withCurvature: bool,
): void {
  const row = <usize>width * 4;
  const square = width * width;
  const length = <usize>(2 * width + (withCurvature ? 2 : 1) * square);
  const logCosh = partials + <usize>task * length * 8;
  const slopeSums = logCosh + width * 8;
  const crossSums = slopeSums + width * 8;
  memory.fill(logCosh, 0, length * 8);

  const y = scratch;
  const score = y + <usize>TILE * row;
  const slope = score + <usize>TILE * row;
  const tileSums = slope + <usize>TILE * row;
  const stop = min(count, (task + 1) * chunk);
  for (let first = task * chunk; first < stop; first += TILE) {
    const rows = min(TILE, stop - first);
    product<f32>(y, row, table + <usize>first * row, row, 4, unmixing, row, rows, width, width, false);
    for (let j: usize = 0; j < row; j += 16) {
      scoreColumns(y + j, score + j, slope + j, row, rows, logCosh + 2 * j, slopeSums + 2 * j, tileSums);
    }
    product<f32>(tileSums, row, score, 4, row, y, row, width, width, rows, false);
    addWidened(crossSums, tileSums, square);
    if (!withCurvature) continue;
    for (let at = y; at < y + <usize>rows * row; at += 16) v128.store(at, f32x4.mul(v128.load(at), v128.load(at)));
    product<f32>(tileSums, row, slope, 4, row, y, row, width, width, rows, false);
    addWidened(crossSums + <usize>square * 8, tileSums, square);
  }
}

/**
 * Four components of one tile. With e = exp(-2|y|): tanh |y| = (1 - e) / (1 + e) and
 * log cosh y = |y| + log((1 + e) / 2). The factors 1 + e are multiplied, which stays below 2^64 within a tile,
 * so that a tile needs one logarithm a component.
 */
export function scoreColumns(
  y: usize,
  score: usize,
  slope: usize,
  row: usize,
  rows: i32,
  logCosh: usize,
  slopeSums: usize,
  spare: usize,
): void {
  const one = constant(0);
  let absolutes = f32x4.splat(0);
  let slopes = f32x4.splat(0);
  let factors = one;
  for (let at: usize = 0; at < <usize>rows * row; at += row) {
    const value = v128.load(y + at);
    const absolute = f32x4.abs(value);
    const e = inline.always(decay(absolute));
    const factor = f32x4.add(one, e);
    const tanh = f32x4.div(f32x4.sub(one, e), factor);
    const derivative = f32x4.sub(one, f32x4.mul(tanh, tanh));
    v128.store(score + at, v128.xor(tanh, v128.xor(value, absolute)));
    v128.store(slope + at, derivative);
    absolutes = f32x4.add(absolutes, absolute);
    slopes = f32x4.add(slopes, derivative);
    factors = f32x4.mul(factors, factor);
  }
  v128.store(spare, slopes);
  addWidened(slopeSums, spare, 4);
  v128.store(spare, absolutes);
  addWidened(logCosh, spare, 4);
  v128.store(spare, factors);
  for (let lane = 0; lane < 4; lane++) {
    const at = logCosh + lane * 8;
    store<f64>(at, load<f64>(at) + Math.log(load<f32>(spare + lane * 4)) - rows * Math.LN2);
  }
}

/**
 * exp(-2|y|) as 2^x, from a polynomial of degree 5 on [-1/2, 1/2] (relative error 1e-7) and the exponent bits.
 */
export function decay(absolute: v128): v128 {
  const x = f32x4.mul(f32x4.pmin(absolute, constant(1)), constant(2));
  // Adding 1.5 * 2^23 rounds to a whole number and leaves that number in the low bits.
  const shifted = f32x4.add(x, constant(3));
  const r = f32x4.sub(x, f32x4.sub(shifted, constant(3)));
  const r2 = f32x4.mul(r, r);
  const low = f32x4.add(constant(0), f32x4.mul(r, constant(4)));
  const middle = f32x4.add(constant(5), f32x4.mul(r, constant(6)));
  const high = f32x4.add(constant(7), f32x4.mul(r, constant(8)));
  return i32x4.add(f32x4.add(low, f32x4.mul(r2, f32x4.add(middle, f32x4.mul(r2, high)))), i32x4.shl(shifted, 23));
}

// 1; the largest |y|; -2 / ln 2; 1.5 * 2^23; the polynomial's coefficients from r to r^5.
// Loaded where they are used: a vector written in the code is built anew, in several instructions, on every use.
const CONSTANTS = memory.data<f32>([
  1, 20, -2.8853900817779268, 12582912, 0.693146978, 0.240222421, 0.0555073375, 0.00967151297, 0.00132647274,
]);

function constant(index: i32): v128 {
  return v128.load32_splat(CONSTANTS + 4 * index);
}
