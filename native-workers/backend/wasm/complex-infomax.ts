// A frame is a row of a sample table: `width` real parts, then `width` imaginary parts. A matrix that acts on frames
// is f32 and transposed. With `parts` = 1 it is real; with 2 it is complex, written as a real one of twice the size.
import { addWidened, product } from "./product";
import { TILE } from "./samples";
import { scoreColumns } from "./score-moments";

const ONE = memory.data<f32>([1]);

/** Unmixes `rows` frames that lie `step` bytes apart into `y`, and leaves |y|² in `powers`. */
function unmix(
  y: usize,
  powers: usize,
  width: i32,
  frames: usize,
  frameWidth: i32,
  step: usize,
  rows: i32,
  unmixing: usize,
  parts: i32,
): void {
  const row = <usize>width * 4;
  for (let part = 0; part < 2; part += parts) {
    const from = frames + part * frameWidth * 4;
    const cols = parts * width;
    product<f32>(
      y + <usize>part * row,
      2 * row,
      from,
      step,
      4,
      unmixing,
      cols * 4,
      rows,
      cols,
      parts * frameWidth,
      false,
    );
  }
  for (let t = 0; t < rows; t++, y += row) {
    for (const end = y + row; y < end; y += 16, powers += 16) {
      const re = v128.load(y);
      const im = v128.load(y + row);
      v128.store(powers, f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im)));
    }
  }
}

/**
 * Task = one chunk of one band. A job is five f64 values: the first frame's address, the frame count, the bytes
 * between frames, the unmixing matrix's address, and its parts. With r = |y| and v = y tanh(r) / r, the f64 sums are
 *   width values       log cosh r
 *   width values       tanh' r + tanh(r) / r
 *   width x width      (tanh' r_i + tanh(r_i) / r_i) r_j²
 *   2 width x 2 width  the parts of v_i times those of y_j; if the matrix is real, width x width of Re(v_i conj y_j)
 */
export function circularScoreMoments(task: i32, scratch: usize, jobs: usize, width: i32, partials: usize): void {
  const job = jobs + task * 40;
  const count = <i32>load<f64>(job, 8);
  const step = <usize>load<f64>(job, 16);
  const parts = <i32>load<f64>(job, 32);
  const row = <usize>width * 4;
  const logCosh = partials + <usize>task * (2 + 5 * width) * width * 8;
  const curvatures = logCosh + 4 * row;
  const crossSums = curvatures + 2 * row * width;

  const y = scratch;
  const v = y + 2 * <usize>TILE * row;
  const powers = v + 2 * <usize>TILE * row;
  const moduli = powers + <usize>TILE * row;
  const tanh = moduli + <usize>TILE * row;
  const slope = tanh + <usize>TILE * row;
  const tileSums = slope + <usize>TILE * row;
  for (let first = 0; first < count; first += TILE) {
    const rows = min(TILE, count - first);
    unmix(
      y,
      powers,
      width,
      <usize>load<f64>(job) + <usize>first * step,
      width,
      step,
      rows,
      <usize>load<f64>(job, 24),
      parts,
    );
    // The floor keeps tanh(r) / r defined at 0.
    const floor = f32x4.splat(1e-8);
    for (let at: usize = 0; at < <usize>rows * row; at += 16) {
      v128.store(moduli + at, f32x4.sqrt(f32x4.add(v128.load(powers + at), floor)));
    }
    for (let j: usize = 0; j < row; j += 16) {
      scoreColumns(moduli + j, tanh + j, slope + j, row, rows, logCosh + 2 * j, logCosh + 2 * (row + j), tileSums);
    }
    for (let at: usize = 0, re: usize = 0; at < <usize>rows * row; re += row) {
      for (const end = at + row; at < end; at += 16, re += 16) {
        const ratio = f32x4.div(v128.load(tanh + at), v128.load(moduli + at));
        v128.store(slope + at, f32x4.add(v128.load(slope + at), ratio));
        v128.store(tanh + at, ratio);
        v128.store(v + re, f32x4.mul(ratio, v128.load(y + re)));
        v128.store(v + re + row, f32x4.mul(ratio, v128.load(y + re + row)));
      }
    }
    product<f32>(tileSums, row, ONE, 0, 0, tanh, row, 1, width, rows, false);
    addWidened(logCosh + 2 * row, tileSums, width);
    product<f32>(tileSums, row, slope, 4, row, powers, row, width, width, rows, false);
    addWidened(curvatures, tileSums, width * width);
    const side = parts * width;
    product<f32>(tileSums, side * 4, v, 4, side * 4, y, side * 4, side, side, (2 * rows) / parts, false);
    addWidened(crossSums, tileSums, side * side);
  }
}

/**
 * Task = chunk. With y the unmixed frames and p = |y|², the f64 sums, as rows of `width` values:
 * p (1 row), the real and the imaginary part of y² (1 row each), and p_i p_j (width rows).
 */
export function powerMoments(
  task: i32,
  scratch: usize,
  table: usize,
  tableWidth: i32,
  count: i32,
  chunk: i32,
  partials: usize,
  unmixing: usize,
  width: i32,
  parts: i32,
): void {
  const row = <usize>width * 4;
  const step = <usize>tableWidth * 4;
  const sums = partials + <usize>task * (3 + width) * width * 8;
  const powers = scratch + 2 * <usize>TILE * row;
  const tileSums = powers + <usize>TILE * row;
  for (let first = task * chunk, stop = min(count, first + chunk); first < stop; first += TILE) {
    const rows = min(TILE, stop - first);
    unmix(scratch, powers, width, table + <usize>first * step, tableWidth >> 1, step, rows, unmixing, parts);
    for (let j: usize = 0; j < row; j += 16) {
      let reals = f32x4.splat(0);
      let imaginaries = f32x4.splat(0);
      let mixed = f32x4.splat(0);
      for (let at = scratch + j; at < scratch + 2 * <usize>rows * row; at += 2 * row) {
        const re = v128.load(at);
        const im = v128.load(at + row);
        reals = f32x4.add(reals, f32x4.mul(re, re));
        imaginaries = f32x4.add(imaginaries, f32x4.mul(im, im));
        mixed = f32x4.add(mixed, f32x4.mul(re, im));
      }
      v128.store(tileSums + j, f32x4.add(reals, imaginaries));
      v128.store(tileSums + row + j, f32x4.sub(reals, imaginaries));
      v128.store(tileSums + 2 * row + j, f32x4.add(mixed, mixed));
    }
    product<f32>(tileSums + 3 * row, row, powers, 4, row, powers, row, width, width, rows, false);
    addWidened(sums, tileSums, (3 + width) * width);
  }
}

/** Task = one of `tables`, which follow each other: the f32 sums of `first`_i times its column j, width x width. */
export function crossTables(
  task: i32,
  _scratch: usize,
  sums: usize,
  first: usize,
  tables: usize,
  width: i32,
  count: i32,
): void {
  const row = <usize>width * 4;
  const out = sums + <usize>task * width * row;
  const second = tables + <usize>task * row * count;
  for (let t = 0; t < count; t += TILE) {
    product<f32>(
      out,
      row,
      first + <usize>t * row,
      4,
      row,
      second + <usize>t * row,
      row,
      width,
      width,
      min(TILE, count - t),
      t > 0,
    );
  }
}
