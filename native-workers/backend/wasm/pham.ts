import { product } from "./product";

/**
 * Task = `span` rows b of B. For each of the `count` matrices C (size x width, f64) it leaves the power b C b' in
 * `powers` (count x size), and sums weight x b C / power into `sums`. B and the sums are size x width.
 */
export function phamSums(
  task: i32,
  scratch: usize,
  matrices: usize,
  weights: usize,
  count: i32,
  size: i32,
  width: i32,
  span: i32,
  filters: usize,
  powers: usize,
  sums: usize,
): void {
  const row = <usize>width * 8;
  const first = task * span;
  const rows = min(span, size - first);
  filters += <usize>first * row;
  sums += <usize>first * row;
  memory.fill(sums, 0, <usize>rows * row);
  for (let m = 0; m < count; m++) {
    product<f64>(scratch, row, filters, row, 8, matrices + <usize>m * size * row, row, rows, width, size, false);
    for (let i = 0, start: usize = 0; i < rows; i++, start += row) {
      let halves = f64x2.splat(0);
      for (let at = start; at < start + row; at += 16) {
        halves = f64x2.add(halves, f64x2.mul(v128.load(scratch + at), v128.load(filters + at)));
      }
      const power = f64x2.extract_lane(halves, 0) + f64x2.extract_lane(halves, 1);
      store<f64>(powers + (<usize>m * size + first + i) * 8, power);
      const factor = f64x2.splat(load<f64>(weights + m * 8) / power);
      for (let at = start; at < start + row; at += 16) {
        v128.store(sums + at, f64x2.add(v128.load(sums + at), f64x2.mul(factor, v128.load(scratch + at))));
      }
    }
  }
}
