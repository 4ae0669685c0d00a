// A spectrum is, bin after bin, `width` real parts and then `width` imaginary parts, in f64. A real frame of `size`
// samples is transformed as size / 2 complex points (even sample, odd sample), and the two lanes of a vector are two
// channels, so that no channel or frame is touched by the rounding of another.
// `tables` holds, in f64: the twiddles of size / 2, those of `size`, the Hann taper, and the byte offset of each of
// the points 0 to size / 2 in bit-reversed order.
import { backward, forward } from "./fourier";
import { product } from "./product";

function pointAt(points: usize, tables: usize, size: i32, k: i32): usize {
  return points + <usize>load<f64>(tables + <usize>(4 * size + k) * 8);
}

/** Two channels' frames to their first `bins` bins, doubled. */
function analyse(
  spectrum: usize,
  width: i32,
  bins: i32,
  samples: usize,
  channelBytes: usize,
  points: usize,
  tables: usize,
  size: i32,
): void {
  const taper = tables + <usize>size * 24;
  for (let at: usize = 0; at < <usize>size * 8; at += 16) {
    const a = f64x2.mul(v128.load(samples + at), v128.load(taper + at));
    const b = f64x2.mul(v128.load(samples + channelBytes + at), v128.load(taper + at));
    v128.store(points + 2 * at, f64x2.shuffle(a, b, 0, 2));
    v128.store(points + 2 * at, f64x2.shuffle(a, b, 1, 3), 16);
  }
  forward(points, size >> 1, tables);
  for (let k = 0, w = tables + <usize>size * 8; k < bins; k++, w += 16, spectrum += <usize>width * 16) {
    const p = pointAt(points, tables, size, k);
    const q = pointAt(points, tables, size, (size >> 1) - k);
    const oddRe = f64x2.add(v128.load(p, 16), v128.load(q, 16));
    const oddIm = f64x2.sub(v128.load(q), v128.load(p));
    const c = v128.load64_splat(w);
    const s = v128.load64_splat(w, 8);
    const re = f64x2.sub(f64x2.mul(oddRe, c), f64x2.mul(oddIm, s));
    const im = f64x2.add(f64x2.mul(oddRe, s), f64x2.mul(oddIm, c));
    v128.store(spectrum, f64x2.add(f64x2.add(v128.load(p), v128.load(q)), re));
    v128.store(spectrum + width * 8, f64x2.add(f64x2.sub(v128.load(p, 16), v128.load(q, 16)), im));
  }
}

function addTo(at: usize, value: v128): void {
  v128.store(at, f64x2.add(v128.load(at), value));
}

/** Undoes `analyse`, tapers again, and adds the frames to two channels. */
function synthesise(
  spectrum: usize,
  width: i32,
  bins: i32,
  samples: usize,
  channelBytes: usize,
  points: usize,
  tables: usize,
  size: i32,
): void {
  const half = size >> 1;
  memory.fill(points, 0, <usize>half * 32);
  for (let k = 0, w = tables + <usize>size * 8; k < bins; k++, w += 16, spectrum += <usize>width * 16) {
    const re = v128.load(spectrum);
    const im = k == 0 || k == half ? f64x2.splat(0) : v128.load(spectrum + width * 8);
    const c = v128.load64_splat(w);
    const s = v128.load64_splat(w, 8);
    const oddRe = f64x2.add(f64x2.mul(re, c), f64x2.mul(im, s));
    const oddIm = f64x2.sub(f64x2.mul(im, c), f64x2.mul(re, s));
    if (k < half) {
      const p = pointAt(points, tables, size, k);
      addTo(p, f64x2.sub(re, oddIm));
      addTo(p + 16, f64x2.add(im, oddRe));
    }
    if (k > 0) {
      const q = pointAt(points, tables, size, half - k);
      addTo(q, f64x2.add(re, oddIm));
      addTo(q + 16, f64x2.sub(oddRe, im));
    }
  }
  backward(points, half, tables);
  // The two transforms gain 2 size, and the squares of four overlapping Hann tapers add up to 3 / 2.
  const gain = f64x2.splat(1 / (3 * <f64>size));
  const taper = tables + <usize>size * 24;
  for (let at: usize = 0; at < <usize>size * 8; at += 16) {
    const even = v128.load(points + 2 * at);
    const odd = v128.load(points + 2 * at, 16);
    const weights = f64x2.mul(gain, v128.load(taper + at));
    addTo(samples + at, f64x2.mul(weights, f64x2.shuffle(even, odd, 0, 2)));
    addTo(samples + channelBytes + at, f64x2.mul(weights, f64x2.shuffle(even, odd, 1, 3)));
  }
}

/** Under the Hann taper a constant has -1/2 of its bin 0 in bin 1. This takes that share out of bin 1, or puts it back. */
function shiftLevel(spectrum: usize, width: i32, share: f64): void {
  for (let at = spectrum; at < spectrum + width * 8; at += 16) {
    addTo(at + width * 16, f64x2.mul(v128.load(at), f64x2.splat(share)));
  }
}

/**
 * Task = one of the frames that follow each other without overlap from `inputs` and `outputs` on. Each band's bins
 * are multiplied by its two matrices in turn. A band is six f64 values: first bin, bin count, parts (1 if the matrices
 * are real; 2 if they are complex, written as real ones of twice the size), inner width, and the matrices' addresses.
 */
export function filterBands(
  task: i32,
  scratch: usize,
  outputs: usize,
  outWidth: i32,
  inputs: usize,
  inWidth: i32,
  channelBytes: usize,
  size: i32,
  tables: usize,
  bins: i32,
  bands: usize,
  bandCount: i32,
): void {
  const start = <usize>task * size * 8;
  const given = scratch + <usize>size * 16;
  const wanted = given + <usize>bins * inWidth * 16;
  const between = wanted + <usize>bins * outWidth * 16;
  for (let j = 0; j < inWidth; j += 2) {
    analyse(
      given + j * 8,
      inWidth,
      bins,
      inputs + <usize>j * channelBytes + start,
      channelBytes,
      scratch,
      tables,
      size,
    );
  }
  shiftLevel(given, inWidth, 0.5);
  memory.fill(wanted, 0, between - wanted);
  for (let band = bands; band < bands + bandCount * 48; band += 48) {
    const first = <usize>load<f64>(band);
    const parts = <i32>load<f64>(band, 16);
    const rows = (2 * <i32>load<f64>(band, 8)) / parts;
    const m = parts * inWidth;
    const k = parts * <i32>load<f64>(band, 24);
    const n = parts * outWidth;
    const unmixing = <usize>load<f64>(band, 32);
    const mixing = <usize>load<f64>(band, 40);
    product<f64>(between, k * 8, given + first * inWidth * 16, m * 8, 8, unmixing, k * 8, rows, k, m, false);
    product<f64>(wanted + first * outWidth * 16, n * 8, between, k * 8, 8, mixing, n * 8, rows, n, k, false);
  }
  shiftLevel(wanted, outWidth, -0.5);
  for (let j = 0; j < outWidth; j += 2) {
    synthesise(
      wanted + j * 8,
      outWidth,
      bins,
      outputs + <usize>j * channelBytes + start,
      channelBytes,
      scratch,
      tables,
      size,
    );
  }
}
