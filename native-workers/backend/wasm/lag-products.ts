import { addWidened, product } from "./product";
import { TILE } from "./samples";

/**
 * Task = lag: adds x(t) x(t + lag)' to the lag's f64 sums (width x width), for t from `first` up to `stop`, as far
 * as t + lag lies before `end`.
 */
export function addLagProducts(
  task: i32,
  scratch: usize,
  table: usize,
  width: i32,
  first: i32,
  stop: i32,
  end: i32,
  lags: usize,
  sums: usize,
): void {
  const lag = <i32>load<f64>(lags + task * 8);
  const row = <usize>width * 4;
  stop = min(stop, end - lag);
  for (let t = first; t < stop; t += TILE) {
    const early = table + <usize>t * row;
    product<f32>(scratch, row, early, 4, row, early + <usize>lag * row, row, width, width, min(TILE, stop - t), false);
    addWidened(sums + <usize>task * width * width * 8, scratch, width * width);
  }
}
