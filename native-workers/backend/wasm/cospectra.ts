// Fourier coefficients lie in f64 rows of `width` channels: for each bin, for each window, a real and an imaginary
// row. A band is then a run of rows, and its cospectrum is their Gram matrix.
import { forward } from "./fourier";
import { product } from "./product";

/** It must equal the constant of this name in `kernels/cospectra.ts`. */
const CHANNELS_PER_TASK = 8;
const ROWS_AT_ONCE = 64;

/** Fills one of the four blocks of a transform with a window, less its mean and tapered. */
function loadWindow(block: usize, samples: usize, length: i32, taper: usize): void {
  let mean: f64 = 0;
  for (let t = 0; t < length; t++) mean += load<f64>(samples + t * 8);
  mean /= length;
  for (let t = 0; t < length; t++) {
    store<f64>(block + t * 32, (load<f64>(samples + t * 8) - mean) * load<f64>(taper + t * 8));
  }
}

/**
 * Task = 8 channels: twice the coefficients of half-overlapping windows of `length` samples, padded to `size`.
 * `places` holds, for each of the bins, where the transform leaves it and its mirror image.
 */
export function windowCoefficients(
  task: i32,
  scratch: usize,
  rows: usize,
  width: i32,
  channels: usize,
  channelBytes: usize,
  channelCount: i32,
  windows: i32,
  length: i32,
  size: i32,
  bins: i32,
  twiddles: usize,
  taper: usize,
  places: usize,
): void {
  const row = <usize>width * 8;
  const stop = min(channelCount, (task + 1) * CHANNELS_PER_TASK);
  for (let first = 0; first < windows; first += 4) {
    const count = min(4, windows - first);
    for (let channel = task * CHANNELS_PER_TASK; channel < stop; channel++) {
      const samples = channels + <usize>channel * channelBytes + <usize>first * length * 4;
      memory.fill(scratch, 0, <usize>size * 32);
      for (let w = 0; w < count; w++) loadWindow(scratch + w * 8, samples + <usize>w * length * 4, length, taper);
      forward(scratch, size, twiddles);
      for (let bin = 0; bin < bins; bin++) {
        const z = scratch + <usize>load<f64>(places + bin * 16) * 32;
        const mirror = scratch + <usize>load<f64>(places + bin * 16, 8) * 32;
        const to = rows + (<usize>bin * windows + first) * 2 * row + channel * 8;
        // For z = x + i y with x and y real: 2 X(k) = Z(k) + Z*(-k), and 2 i Y(k) = Z(k) - Z*(-k).
        for (let w = 0; w < count; w++) {
          const own = w * 8;
          const other = (w ^ 2) * 8;
          const difference = load<f64>(z + other) - load<f64>(mirror + other);
          store<f64>(to + w * 2 * row, load<f64>(z + own) + load<f64>(mirror + own));
          store<f64>(to + (w * 2 + 1) * row, w < 2 ? difference : -difference);
        }
      }
    }
  }
}

/**
 * Task = band x 8 channels: adds to the lower triangle of the band's sums (width x width). `firstBins` has an entry
 * for each band and one for the end.
 */
export function addCospectra(
  task: i32,
  _scratch: usize,
  sums: usize,
  rows: usize,
  width: i32,
  windows: i32,
  firstBins: usize,
): void {
  const row = <usize>width * 8;
  const groups = (width + CHANNELS_PER_TASK - 1) / CHANNELS_PER_TASK;
  const band = task / groups;
  const channel = (task % groups) * CHANNELS_PER_TASK;
  const count = min(CHANNELS_PER_TASK, width - channel);
  const to = sums + (<usize>band * width + channel) * row;
  const stop = <i32>load<f64>(firstBins + band * 8, 8) * windows * 2;
  for (let first = <i32>load<f64>(firstBins + band * 8) * windows * 2; first < stop; first += ROWS_AT_ONCE) {
    const tile = rows + <usize>first * row;
    const depth = min(ROWS_AT_ONCE, stop - first);
    product<f64>(to, row, tile + channel * 8, 8, row, tile, row, count, channel + count, depth, true);
  }
}
