import { product } from "./product";

/** Channels that are transformed at once. */
const GROUP = 16;

/**
 * Task = frame. The taper is symmetric, so the real parts come from the window's even half and the imaginary parts
 * from its odd half. `cosines` and `sines` are bins x ceil(length / 2), from the window's start to its centre.
 * A frame of `out` is, bin after bin, `width` real parts and then `width` imaginary parts, in f64.
 */
export function shortTimeTransform(
  task: i32,
  scratch: usize,
  out: usize,
  width: i32,
  channels: usize,
  channelCount: i32,
  channelBytes: usize,
  length: i32,
  hop: i32,
  cosines: usize,
  sines: usize,
  bins: i32,
): void {
  const half = (length + 1) >> 1;
  const row = <usize>GROUP * 8;
  const odd = scratch + <usize>half * row;
  const binBytes = <usize>width * 16;
  const frame = out + <usize>task * bins * binBytes;
  for (let first = 0; first < width; first += GROUP) {
    const cols = min(GROUP, width - first);
    if (first + cols > channelCount) memory.fill(scratch, 0, 2 * <usize>half * row);
    for (let j = 0; j < min(cols, channelCount - first); j++) {
      let early = channels + <usize>(first + j) * channelBytes + <usize>task * hop * 8;
      let late = early + <usize>(length - 1) * 8;
      for (let at = <usize>j * 8; early <= late; early += 8, late -= 8, at += row) {
        store<f64>(scratch + at, load<f64>(early) + load<f64>(late));
        store<f64>(odd + at, load<f64>(early) - load<f64>(late));
      }
    }
    product<f64>(frame + first * 8, binBytes, cosines, half * 8, 8, scratch, row, bins, cols, half, false);
    product<f64>(frame + (width + first) * 8, binBytes, sines, half * 8, 8, odd, row, bins, cols, half, false);
  }
}
