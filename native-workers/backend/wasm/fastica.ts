import { addWidened, product } from "./product";
import { TILE } from "./samples";

/** Task = chunk. With y = x `unmixing` (f32, width x width), the f64 sums of y_i³ y_j. */
export function cubeMoments(
  task: i32,
  scratch: usize,
  table: usize,
  width: i32,
  count: i32,
  chunk: i32,
  partials: usize,
  unmixing: usize,
): void {
  const row = <usize>width * 4;
  const sums = partials + <usize>task * width * width * 8;
  memory.fill(sums, 0, <usize>width * width * 8);
  const cubes = scratch + <usize>TILE * row;
  const tileSums = cubes + <usize>TILE * row;
  for (let first = task * chunk, stop = min(count, first + chunk); first < stop; first += TILE) {
    const rows = min(TILE, stop - first);
    product<f32>(scratch, row, table + <usize>first * row, row, 4, unmixing, row, rows, width, width, false);
    for (let at: usize = 0; at < <usize>rows * row; at += 16) {
      const y = v128.load(scratch + at);
      v128.store(cubes + at, f32x4.mul(f32x4.mul(y, y), y));
    }
    product<f32>(tileSums, row, cubes, 4, row, scratch, row, width, width, rows, false);
    addWidened(sums, tileSums, width * width);
  }
}

/**
 * Task = chunk. For one source y = x · `filter` (f32) and g = tanh or the cube: the f64 sums of g(y) x (width values),
 * then of g'(y), then one unused value.
 */
export function oneUnitMoments(
  task: i32,
  scratch: usize,
  table: usize,
  width: i32,
  count: i32,
  chunk: i32,
  partials: usize,
  filter: usize,
  cube: bool,
): void {
  const row = <usize>width * 4;
  const sums = partials + <usize>task * (width + 2) * 8;
  memory.fill(sums, 0, <usize>(width + 2) * 8);
  const tileSums = scratch + TILE * 4;
  let slopes: f64 = 0;
  for (let first = task * chunk, stop = min(count, first + chunk); first < stop; first += TILE) {
    const rows = min(TILE, stop - first);
    const tile = table + <usize>first * row;
    for (let t = 0; t < rows; t++) store<f32>(scratch + t * 4, dot(tile + <usize>t * row, filter, row));
    for (let t = 0; t < rows; t++) {
      const y = <f64>load<f32>(scratch + t * 4);
      const g = cube ? y * y * y : 1 - 2 / (1 + Math.exp(2 * y));
      slopes += cube ? 3 * y * y : 1 - g * g;
      store<f32>(scratch + t * 4, <f32>g);
    }
    product<f32>(tileSums, row, scratch, 0, 4, tile, row, 1, width, rows, false);
    addWidened(sums, tileSums, width);
  }
  store<f64>(sums + width * 8, slopes);
}

function dot(a: usize, b: usize, bytes: usize): f32 {
  let sum = f32x4.splat(0);
  for (let j: usize = 0; j < bytes; j += 16) sum = f32x4.add(sum, f32x4.mul(v128.load(a + j), v128.load(b + j)));
  sum = f32x4.add(sum, f32x4.shuffle(sum, sum, 2, 3, 0, 1));
  return f32x4.extract_lane(sum, 0) + f32x4.extract_lane(sum, 1);
}

/** Task = 16 rows of C = A B, or of A' B if `transposed`. All are f64, `size` x `size`, and the size is even. */
export function multiplySquares(
  task: i32,
  _scratch: usize,
  c: usize,
  a: usize,
  b: usize,
  size: i32,
  transposed: bool,
): void {
  const row = <usize>size * 8;
  const aRow: usize = transposed ? 8 : row;
  const aCol: usize = transposed ? row : 8;
  const first = task * 16;
  product<f64>(c + first * row, row, a + first * aRow, aRow, aCol, b, row, min(16, size - first), size, size, false);
}
