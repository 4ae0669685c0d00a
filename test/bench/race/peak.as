// AssemblyScript. Sums of products that never leave the registers, then the product kernel on data in cache.
import { product } from "./product";

/** Twelve vector products and as many sums a turn. Each product depends on a sum of the turn before, so none is hoisted. */
function spin<T>(turns: i32, at: usize): void {
  const x = v128.load(at);
  let a = x, b = v128.load(at, 16), c = v128.load(at, 32), d = v128.load(at, 48);
  let e = v128.load(at, 64), f = v128.load(at, 80), g = v128.load(at, 96), h = v128.load(at, 112);
  let i = v128.load(at, 128), j = v128.load(at, 144), k = v128.load(at, 160), l = v128.load(at, 176);
  for (let turn = 0; turn < turns; turn++) {
    a = step<T>(a, x); b = step<T>(b, x); c = step<T>(c, x); d = step<T>(d, x);
    e = step<T>(e, x); f = step<T>(f, x); g = step<T>(g, x); h = step<T>(h, x);
    i = step<T>(i, x); j = step<T>(j, x); k = step<T>(k, x); l = step<T>(l, x);
  }
  const first = v128.or(v128.or(v128.or(a, b), v128.or(c, d)), v128.or(e, f));
  v128.store(at, v128.or(first, v128.or(v128.or(v128.or(g, h), v128.or(i, j)), v128.or(k, l))));
}

@inline function step<T>(sum: v128, x: v128): v128 {
  return v128.add<T>(sum, isInteger<T>() ? i32x4.dot_i16x8_s(sum, x) : v128.mul<T>(sum, x));
}

/** `kind` is 0 for f64, 1 for f32, and 2 for pairs of i16. */
export function peak(kind: i32, turns: i32): void {
  if (kind == 0) spin<f64>(turns, 0);
  else if (kind == 1) spin<f32>(turns, 0);
  else spin<i32>(turns, 0);
}

/** A tile of 64 samples times a square of filters, as in a pass. */
export function tile(kind: i32, width: i32): void {
  const row = <usize>width * (kind ? 4 : 8);
  const a = 64 * row, b = 128 * row;
  if (kind == 0) product<f64>(0, row, a, row, 8, b, row, 64, width, width, false);
  else if (kind == 1) product<f32>(0, row, a, row, 4, b, row, 64, width, width, false);
  else product<i32>(0, row, a, row / 2, 4, b, row, 64, width, width / 2, false);
}
