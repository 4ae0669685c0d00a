// A sample table is f32, one row a sample, `width` values a row. The width is a multiple of 4, padded with zeros.
import { product } from "./product";

/** Samples that are worked on at once, so that they stay in cache. */
export const TILE = 64;

/** Four f64 values as f32. */
function narrowed(low: v128, high: v128): v128 {
  return i64x2.shuffle(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
}

/** Task = 256 samples: writes f64 channels, each of `count` samples, into the columns of the table. */
export function storeSamples(
  task: i32,
  _scratch: usize,
  table: usize,
  width: i32,
  channels: usize,
  channelCount: i32,
  channelBytes: usize,
  count: i32,
): void {
  const stop = min(count, (task + 1) * 256);
  let channel = 0;
  for (; channel + 4 <= channelCount; channel += 4) {
    let from = channels + <usize>channel * channelBytes + <usize>task * 256 * 8;
    for (let t = task * 256; t < stop; t++, from += 8) {
      const low = v128.load64_lane(from + channelBytes, v128.load64_zero(from), 1);
      const high = v128.load64_lane(from + 3 * channelBytes, v128.load64_zero(from + 2 * channelBytes), 1);
      v128.store(table + (<usize>t * width + channel) * 4, narrowed(low, high));
    }
  }
  for (; channel < channelCount; channel++) {
    const from = channels + <usize>channel * channelBytes;
    for (let t = task * 256; t < stop; t++) {
      store<f32>(table + (<usize>t * width + channel) * 4, <f32>load<f64>(from + <usize>t * 8));
    }
  }
}

/** Copies rows of the table to f64, less the f64 row `offset`. */
function widenTile(tile: usize, table: usize, width: i32, rows: i32, offset: usize): void {
  for (let t = 0; t < rows; t++) {
    for (let j = 0; j < width; j += 2, table += 8, tile += 16) {
      v128.store(tile, f64x2.sub(f64x2.promote_low_f32x4(v128.load64_zero(table)), v128.load(offset + j * 8)));
    }
  }
}

/** Task = chunk: with x less `offset`, the f64 sums of x (one row), then of x x' (width rows). */
export function sampleMoments(
  task: i32,
  scratch: usize,
  table: usize,
  width: i32,
  count: i32,
  chunk: i32,
  partials: usize,
  offset: usize,
): void {
  const row = <usize>width * 8;
  const sums = partials + <usize>task * (width + 1) * row;
  memory.fill(sums, 0, <usize>(width + 1) * row);
  const stop = min(count, (task + 1) * chunk);
  for (let first = task * chunk; first < stop; first += TILE) {
    const rows = min(TILE, stop - first);
    widenTile(scratch, table + <usize>first * width * 4, width, rows, offset);
    for (let t = 0; t < rows; t++) addRow(sums, scratch + <usize>t * row, width);
    // The products are symmetric, so each four rows stop at the diagonal.
    for (let i = 0; i < width; i += 4)
      product<f64>(sums + (i + 1) * row, row, scratch + i * 8, 8, row, scratch, row, 4, i + 4, rows, true);
  }
  for (let i = 0; i < width; i++) {
    for (let j = 0; j < i; j++) store<f64>(sums + (j + 1) * row + i * 8, load<f64>(sums + (i + 1) * row + j * 8));
  }
}

/** Task = chunk: each row of `out` is (row of the table - offset) times `matrix` (width x outWidth), in f64. */
export function transformSamples(
  task: i32,
  scratch: usize,
  table: usize,
  width: i32,
  count: i32,
  chunk: i32,
  out: usize,
  outWidth: i32,
  matrix: usize,
  offset: usize,
): void {
  const result = scratch + TILE * width * 8;
  const stop = min(count, (task + 1) * chunk);
  for (let first = task * chunk; first < stop; first += TILE) {
    const rows = min(TILE, stop - first);
    widenTile(scratch, table + <usize>first * width * 4, width, rows, offset);
    product<f64>(result, outWidth * 8, scratch, width * 8, 8, matrix, outWidth * 8, rows, outWidth, width, false);
    const to = out + <usize>first * outWidth * 4;
    for (let i = 0; i < rows * outWidth; i += 4) {
      v128.store(to + i * 4, narrowed(v128.load(result + i * 8), v128.load(result + i * 8, 16)));
    }
  }
}

/** Task = `span` columns: C = A B in f64, all three row after row. */
export function multiplyColumns(
  task: i32,
  _scratch: usize,
  c: usize,
  a: usize,
  b: usize,
  rows: i32,
  depth: i32,
  cols: i32,
  rowBytes: usize,
  span: i32,
): void {
  const first = task * span;
  const count = min(span, cols - first);
  product<f64>(c + first * 8, rowBytes, a, depth * 8, 8, b + first * 8, rowBytes, rows, count, depth, false);
}

/** Task = 1024 values: adds all partial sums into the first, in order, so that threads cannot change the bits. */
export function addPartials(task: i32, _scratch: usize, partials: usize, length: i32, partialCount: i32): void {
  const first = partials + <usize>task * 1024 * 8;
  const count = min(1024, length - task * 1024);
  for (let p = 1; p < partialCount; p++) addRow(first, first + <usize>p * length * 8, count);
}

function addRow(sums: usize, values: usize, count: i32): void {
  for (let i: usize = 0; i < <usize>count * 8; i += 16) {
    v128.store(sums + i, f64x2.add(v128.load(sums + i), v128.load(values + i)));
  }
}
