import { entryAt } from "./jacobi";
import { addWidened, product } from "./product";
import { TILE } from "./samples";

/**
 * Task = one pair j ≤ k, numbered like the entries of a stack, from `firstPair` on. For all i ≤ j and l ≥ k, adds
 * the sum of x_i x_j x_k x_l over `count` samples to entry (i, j) of the stack's matrix number l (l + 1) / 2 + k.
 * So each distinct moment is worked out once, by one task.
 */
export function fourthMoments(
  task: i32,
  scratch: usize,
  table: usize,
  width: i32,
  count: i32,
  channelCount: i32,
  firstPair: i32,
  stack: usize,
  entryBytes: usize,
): void {
  let j = firstPair + task;
  let k = 0;
  while (j > k) j -= ++k;
  const row = <usize>width * 4;
  // The block of (i, l) is widened to whole vectors.
  const rows = (j + 4) & ~3;
  const firstColumn = k & ~3;
  const cols = width - firstColumn;
  const blockRow = <usize>cols * 4;
  const tileSums = scratch + <usize>TILE * blockRow;
  const sums = tileSums + <usize>rows * blockRow;
  memory.fill(sums, 0, <usize>rows * cols * 8);

  for (let first = 0; first < count; first += TILE) {
    const depth = min(TILE, count - first);
    const tile = table + <usize>first * row;
    for (let t = 0, sample = tile, to = scratch; t < depth; t++, sample += row) {
      const factor = f32x4.mul(v128.load32_splat(sample + j * 4), v128.load32_splat(sample + k * 4));
      for (let from = sample + firstColumn * 4; from < sample + row; from += 16, to += 16) {
        v128.store(to, f32x4.mul(factor, v128.load(from)));
      }
    }
    product<f32>(tileSums, blockRow, tile, 4, row, scratch, blockRow, rows, cols, depth, false);
    addWidened(sums, tileSums, rows * cols);
  }

  for (let i = 0; i <= j; i++) {
    for (let l = k; l < channelCount; l++) {
      const at = entryAt(entryAt(stack, entryBytes, i, j), 8, k, l);
      store<f64>(at, load<f64>(at) + load<f64>(sums + (i * cols + l - firstColumn) * 8));
    }
  }
}
