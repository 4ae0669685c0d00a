// In a table of complex values, each real part is followed by its imaginary part.
import { addWidened, product } from "./product";
import { TILE } from "./samples";
import { shortTimeTransform } from "./stft";

/**
 * Task = window: its coefficients, times each channel's f64 gain, become `bins` rows of the table, and their summed
 * power an f64 of `powers`. Scratch holds one frame of `shortTimeTransform`, and then what that needs itself.
 */
export function tabulateWindow(
  task: i32,
  scratch: usize,
  table: usize,
  width: i32,
  powers: usize,
  gains: usize,
  channels: usize,
  channelCount: i32,
  channelBytes: usize,
  length: i32,
  hop: i32,
  cosines: usize,
  sines: usize,
  bins: i32,
): void {
  const padded = (channelCount + 3) & ~3;
  const first = channels + <usize>task * hop * 8;
  const rest = scratch + <usize>bins * padded * 16;
  shortTimeTransform(0, rest, scratch, padded, first, channelCount, channelBytes, length, hop, cosines, sines, bins);
  let power: f64 = 0;
  for (let bin = 0; bin < bins; bin++) {
    const from = scratch + <usize>bin * padded * 16;
    const to = table + (<usize>task * bins + bin) * width * 4;
    for (let at: usize = 0; at < <usize>channelCount * 8; at += 8) {
      const re = load<f64>(from + at) * load<f64>(gains + at);
      const im = load<f64>(from + padded * 8 + at) * load<f64>(gains + at);
      store<f32>(to + at, <f32>re);
      store<f32>(to + at, <f32>im, 4);
      power += re * re + im * im;
    }
  }
  store<f64>(powers + task * 8, power);
}

/**
 * Task = chunk. Unmixes a tile, y = x `unmixing` (f32, width x width). With u = |y|², and F(u) = log(1 + u) or, for
 * `kurtosis`, -u² / 2, it sums in f64, as rows of `width` values:
 *   1 row       F(u) and F'(u) + u F''(u), in turn
 *   width rows  F'(u_i) y_i y_j, for real and imaginary parts alike
 */
export function sparsenessMoments(
  task: i32,
  scratch: usize,
  table: usize,
  width: i32,
  count: i32,
  chunk: i32,
  partials: usize,
  unmixing: usize,
  kurtosis: bool,
): void {
  const row = <usize>width * 4;
  const sums = partials + <usize>task * (width + 1) * width * 8;
  memory.fill(sums, 0, <usize>(width + 1) * width * 8);
  const scores = scratch + <usize>TILE * row;
  const tileSums = scores + <usize>TILE * row;
  for (let first = task * chunk, stop = min(count, first + chunk); first < stop; first += TILE) {
    const rows = min(TILE, stop - first);
    product<f32>(scratch, row, table + <usize>first * row, row, 4, unmixing, row, rows, width, width, false);
    for (let j: usize = 0; j < row; j += 16) {
      if (kurtosis) scoreKurtosis(scratch + j, scores + j, row, rows, sums + 2 * j);
      else scoreLogarithm(scratch + j, scores + j, row, rows, sums + 2 * j);
    }
    product<f32>(tileSums, row, scores, 4, row, scratch, row, width, width, rows, false);
    addWidened(sums + width * 8, tileSums, width * width);
  }
}

/** |y|² of two complex values, each twice. */
function powers(y: v128): v128 {
  const squares = f32x4.mul(y, y);
  return f32x4.add(squares, f32x4.shuffle(squares, squares, 1, 0, 3, 2));
}

function widenPair(twice: v128): v128 {
  return f64x2.promote_low_f32x4(f32x4.shuffle(twice, twice, 0, 2, 0, 2));
}

function addPair(sums: usize, values: v128): void {
  store<f64>(sums, load<f64>(sums) + f64x2.extract_lane(values, 0));
  store<f64>(sums, load<f64>(sums, 16) + f64x2.extract_lane(values, 1), 16);
}

/** Two components of one tile. The factors 1 + u are multiplied, 32 at a time, which f64 holds for any u below 4e9. */
function scoreLogarithm(y: usize, scores: usize, row: usize, rows: i32, sums: usize): void {
  const one = f32x4.splat(1);
  for (let first = 0; first < rows; first += 32) {
    let factors = f64x2.splat(1);
    let slopes = f32x4.splat(0);
    for (let at = <usize>first * row, end = <usize>min(rows, first + 32) * row; at < end; at += row) {
      const value = v128.load(y + at);
      const factor = f32x4.add(one, powers(value));
      const weight = f32x4.div(one, factor);
      v128.store(scores + at, f32x4.mul(weight, value));
      slopes = f32x4.add(slopes, f32x4.mul(weight, weight));
      factors = f64x2.mul(factors, widenPair(factor));
    }
    addPair(sums, f64x2(Math.log(f64x2.extract_lane(factors, 0)), Math.log(f64x2.extract_lane(factors, 1))));
    addPair(sums + 8, widenPair(slopes));
  }
}

function scoreKurtosis(y: usize, scores: usize, row: usize, rows: i32, sums: usize): void {
  let total = f64x2.splat(0);
  let squares = total;
  for (let at: usize = 0; at < <usize>rows * row; at += row) {
    const value = v128.load(y + at);
    const power = powers(value);
    v128.store(scores + at, f32x4.neg(f32x4.mul(power, value)));
    const wide = widenPair(power);
    total = f64x2.add(total, wide);
    squares = f64x2.add(squares, f64x2.mul(wide, wide));
  }
  addPair(sums, f64x2.mul(squares, f64x2.splat(-0.5)));
  addPair(sums + 8, f64x2.mul(total, f64x2.splat(-2)));
}

/** Task = tile: for `size` complex values x, column a size + b of `out` is the real plus the imaginary part of x_a x_b*. */
export function outerProducts(
  task: i32,
  _scratch: usize,
  table: usize,
  width: i32,
  count: i32,
  size: i32,
  out: usize,
  outWidth: i32,
): void {
  for (let t = task * TILE; t < min(count, (task + 1) * TILE); t++) {
    const x = table + <usize>t * width * 4;
    let to = out + <usize>t * outWidth * 4;
    for (let a = 0; a < size; a++) {
      const sum = load<f32>(x + a * 8) + load<f32>(x + a * 8, 4);
      const difference = load<f32>(x + a * 8, 4) - load<f32>(x + a * 8);
      for (let b = 0; b < size; b++, to += 4) {
        store<f32>(to, sum * load<f32>(x + b * 8) + difference * load<f32>(x + b * 8, 4));
      }
    }
  }
}
