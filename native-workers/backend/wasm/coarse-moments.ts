// The pass of `score-moments.ts` with products of 16-bit integers, which are twice as fast. A packed sample is no
// longer than 2^14 and a packed filter no longer than 2^17, so by Cauchy-Schwarz no outlier can overflow a sum.
import { addWidened, product } from "./product";
import { TILE } from "./samples";
import { decay } from "./score-moments";

/** Leaves room below 2^14 for rounding. */
const SAMPLE_LENGTH: f32 = 16300;
/** What tanh y = 1 is packed as: a tile of its products with 16-bit values fits in 32 bits. */
const FULL_SCORE: f32 = 1023;

// In memory, for the reason given in `score-moments.ts`.
const ONE = memory.data<f32>([1]);
const TWO = memory.data<f32>([2]);
const FULL = memory.data<f32>([FULL_SCORE]);
const ROUNDER = memory.data<f32>([12582912]);
const HALF_STEP = memory.data<i32>([0x8000]);
const LOW_HALF = memory.data<i32>([0xffff]);

/** Task = tile: rounds the samples to multiples of the tile's unit, which its longest sample sets. */
export function packSamples(
  task: i32,
  _scratch: usize,
  table: usize,
  width: i32,
  count: i32,
  packed: usize,
  units: usize,
): void {
  const row = <usize>width * 4;
  const first = table + <usize>task * TILE * row;
  const stop = first + <usize>min(TILE, count - task * TILE) * row;
  let longest = f32x4.splat(f32.MIN_NORMAL_VALUE);
  // Four samples at a time, one in each lane. Past the end of the table, the last stands in.
  for (let a = first; a < stop; a += 4 * row) {
    const b = min(a + row, stop - row),
      c = min(a + 2 * row, stop - row),
      d = min(a + 3 * row, stop - row);
    let squares = f32x4.splat(0);
    for (let j: usize = 0; j < row; j += 4) {
      const two = v128.load32_lane(b + j, v128.load32_zero(a + j), 1);
      const x = v128.load32_lane(d + j, v128.load32_lane(c + j, two, 2), 3);
      squares = f32x4.add(squares, f32x4.mul(x, x));
    }
    longest = f32x4.max(longest, squares);
  }
  longest = f32x4.max(longest, f32x4.shuffle(longest, longest, 2, 3, 0, 1));
  const unit = sqrt(max(f32x4.extract_lane(longest, 0), f32x4.extract_lane(longest, 1))) / SAMPLE_LENGTH;
  store<f32>(units + task * 4, unit);
  const divisor = f32x4.splat(unit);
  for (let from = first, to = packed + (first - table) / 2; from < stop; from += 16, to += 8) {
    const whole = i32x4.trunc_sat_f32x4_s(f32x4.nearest(f32x4.div(v128.load(from), divisor)));
    v128.store64_lane(to, i16x8.narrow_i32x4_s(whole, whole), 0);
  }
}

/**
 * Task = chunk. The sums of `scoreMoments`, over a table that is padded with zeros to whole tiles.
 * `filters` is width / 2 x width pairs, and column j of it counts in `filterUnits[j]`.
 */
export function coarseMoments(
  task: i32,
  scratch: usize,
  table: usize,
  width: i32,
  count: i32,
  chunk: i32,
  partials: usize,
  tileUnits: usize,
  filters: usize,
  filterUnits: usize,
  withCurvature: bool,
): void {
  const row = <usize>width * 4;
  const squareRows = <usize>((withCurvature ? 2 : 1) * width);
  const sums = partials + <usize>task * (2 + squareRows) * row * 2;
  // The sources y, then the sums of one tile, take turns in `products`.
  const products = scratch;
  const scores = products + <usize>max(TILE, width) * row;
  const sources = scores + <usize>(TILE / 2) * row;
  const units = sources + <usize>(TILE / 2) * row;
  const squares = units + row;
  memory.fill(sums, 0, 4 * row);
  memory.fill(squares, 0, squareRows * row);

  const stop = min(count, (task + 1) * chunk);
  for (let first = task * chunk; first < stop; first += TILE) {
    product<i32>(
      products,
      row,
      table + <usize>first * (row / 2),
      row / 2,
      4,
      filters,
      row,
      TILE,
      width,
      width / 2,
      false,
    );
    const tileUnit = v128.load32_splat(tileUnits + (first / TILE) * 4);
    const rows = min(TILE, stop - first);
    for (let j: usize = 0; j < row; j += 16) {
      const unit = f32x4.mul(tileUnit, v128.load(filterUnits + j));
      packScores(products + j, unit, scores + j, sources + j, row, rows, sums + 2 * j);
      v128.store(units + j, f32x4.mul(unit, f32x4.splat(65536)));
    }
    addCrossSums(squares, products, scores, sources, units, width);
    if (!withCurvature) continue;
    toSlopesAndSquares(scores, sources, units, row);
    addCrossSums(squares + <usize>width * row, products, scores, sources, units, width);
  }
  for (let i: usize = 0; i < squareRows * row; i += 8) {
    v128.store(sums + 4 * row + 2 * i, f64x2.promote_low_f32x4(v128.load64_zero(squares + i)));
  }
}

/**
 * Four components of one tile, as `scoreColumns`. Packs tanh y and the upper half of y, two samples to a pair, and
 * adds to the first two rows of `sums`. The padding after `rows` samples has y = 0.
 */
function packScores(y: usize, unit: v128, scores: usize, sources: usize, row: usize, rows: i32, sums: usize): void {
  const one = v128.load32_splat(ONE);
  let absolutes = f32x4.splat(0);
  let squares = f32x4.splat(0);
  let factors = one;
  for (let at: usize = 0; at < <usize>(TILE / 2) * row; at += row) {
    const even = v128.load(y + 2 * at);
    const odd = v128.load(y + 2 * at + row);
    v128.store(
      sources + at,
      upperHalves(i32x4.add(even, v128.load32_splat(HALF_STEP)), i32x4.add(odd, v128.load32_splat(HALF_STEP))),
    );
    const evenAbsolute = f32x4.mul(f32x4.convert_i32x4_s(i32x4.abs(even)), unit);
    const oddAbsolute = f32x4.mul(f32x4.convert_i32x4_s(i32x4.abs(odd)), unit);
    const evenFactor = f32x4.add(one, inline.always(decay(evenAbsolute)));
    const oddFactor = f32x4.add(one, inline.always(decay(oddAbsolute)));
    const evenTanh = f32x4.sub(f32x4.div(v128.load32_splat(TWO), evenFactor), one);
    const oddTanh = f32x4.sub(f32x4.div(v128.load32_splat(TWO), oddFactor), one);
    absolutes = f32x4.add(absolutes, f32x4.add(evenAbsolute, oddAbsolute));
    squares = f32x4.add(squares, f32x4.add(f32x4.mul(evenTanh, evenTanh), f32x4.mul(oddTanh, oddTanh)));
    factors = f32x4.mul(factors, f32x4.mul(evenFactor, oddFactor));
    const sizes = v128.or(
      i32x4.shl(wholeScore(oddTanh), 16),
      v128.and(wholeScore(evenTanh), v128.load32_splat(LOW_HALF)),
    );
    const signs = i16x8.shr_s(v128.load(sources + at), 15);
    v128.store(scores + at, i16x8.sub(v128.xor(sizes, signs), signs));
  }
  v128.store(y, f32x4.sub(f32x4.splat(<f32>rows), squares));
  addWidened(sums + 2 * row, y, 4);
  v128.store(y, absolutes);
  addWidened(sums, y, 4);
  v128.store(y, factors);
  for (let lane = 0; lane < 4; lane++) {
    const at = sums + lane * 8;
    store<f64>(at, load<f64>(at) + Math.log(load<f32>(y + lane * 4)) - TILE * Math.LN2);
  }
}

function upperHalves(even: v128, odd: v128): v128 {
  return v128.or(i32x4.shr_u(even, 16), v128.andnot(odd, v128.load32_splat(LOW_HALF)));
}

/** Adding 1.5 * 2^23 rounds to a whole number and leaves that number in the low bits. */
function wholeScore(tanh: v128): v128 {
  return f32x4.add(f32x4.mul(tanh, v128.load32_splat(FULL)), v128.load32_splat(ROUNDER));
}

/** In place, tanh y becomes 1 - tanh² y, and y becomes y². */
function toSlopesAndSquares(scores: usize, sources: usize, units: usize, row: usize): void {
  const full = i16x8.splat(<i16>FULL_SCORE);
  for (let at: usize = 0; at < <usize>(TILE / 2) * row; at += 16) {
    const score = v128.load(scores + at);
    // q15mulr(a, b) is a b / 2^15, rounded.
    v128.store(scores + at, i16x8.sub(full, i16x8.q15mulr_sat_s(i16x8.shl(score, 5), score)));
    v128.store(sources + at, i16x8.q15mulr_sat_s(v128.load(sources + at), v128.load(sources + at)));
  }
  for (let at = units; at < units + row; at += 4) store<f32>(at, load<f32>(at) * load<f32>(at) * 32768);
}

/** Adds the products of each score and each source over one packed tile to f32 sums. */
function addCrossSums(sums: usize, spare: usize, scores: usize, sources: usize, units: usize, width: i32): void {
  const row = <usize>width * 4;
  product<i32>(spare, row, scores, 4, row, sources, row, width, width, TILE / 2, false);
  for (let j: usize = 0; j < row; j += 16) {
    const unit = f32x4.div(v128.load(units + j), v128.load32_splat(FULL));
    for (let at = j; at < <usize>width * row; at += row) {
      const sum = f32x4.mul(f32x4.convert_i32x4_s(v128.load(spare + at)), unit);
      v128.store(sums + at, f32x4.add(v128.load(sums + at), sum));
    }
  }
}
