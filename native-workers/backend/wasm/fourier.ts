// A point is 32 bytes: two real parts, then two imaginary parts, so one transform carries four real blocks.
// The blocks come from one channel, which keeps the rounding of a large signal out of a small one.
// `twiddles` holds (cos, sin) of -2 pi k / size for k < size, in f64. Spectra stay in bit-reversed order.

/** Stores (re + i im) times the twiddle (c + i s). */
function putRotated(at: usize, re: v128, im: v128, c: v128, s: v128): void {
  v128.store(at, f64x2.sub(f64x2.mul(re, c), f64x2.mul(im, s)));
  v128.store(at, f64x2.add(f64x2.mul(re, s), f64x2.mul(im, c)), 16);
}

/** The stage that is left over when the size is not a power of four. It is its own inverse, up to a factor. */
function pairStage(points: usize, size: i32): void {
  if (!(ctz(size) & 1)) return;
  for (let at = points; at < points + <usize>size * 32; at += 64) {
    for (let p = at; p < at + 32; p += 16) {
      const a = v128.load(p),
        b = v128.load(p, 32);
      v128.store(p, f64x2.add(a, b));
      v128.store(p, f64x2.sub(a, b), 32);
    }
  }
}

/** Decimation in frequency, radix 4. */
export function forward(points: usize, size: i32, twiddles: usize): void {
  const end = points + <usize>size * 32;
  for (let span = size; span >= 4; span >>= 2) {
    const q = <usize>span * 8;
    const step = <usize>(size / span) * 16;
    for (let group = points; group < end; group += 4 * q) {
      for (let p = group, w: usize = 0; p < group + q; p += 32, w += step) {
        const ar = v128.load(p),
          ai = v128.load(p, 16),
          cr = v128.load(p + 2 * q),
          ci = v128.load(p + 2 * q, 16);
        const br = v128.load(p + q),
          bi = v128.load(p + q, 16),
          dr = v128.load(p + 3 * q),
          di = v128.load(p + 3 * q, 16);
        const sr = f64x2.add(ar, cr),
          si = f64x2.add(ai, ci),
          tr = f64x2.sub(ar, cr),
          ti = f64x2.sub(ai, ci);
        const ur = f64x2.add(br, dr),
          ui = f64x2.add(bi, di),
          vr = f64x2.sub(br, dr),
          vi = f64x2.sub(bi, di);
        const w1 = twiddles + w,
          w2 = w1 + w,
          w3 = w2 + w;
        v128.store(p, f64x2.add(sr, ur));
        v128.store(p, f64x2.add(si, ui), 16);
        putRotated(p + q, f64x2.sub(sr, ur), f64x2.sub(si, ui), v128.load64_splat(w2), v128.load64_splat(w2, 8));
        putRotated(p + 2 * q, f64x2.add(tr, vi), f64x2.sub(ti, vr), v128.load64_splat(w1), v128.load64_splat(w1, 8));
        putRotated(p + 3 * q, f64x2.sub(tr, vi), f64x2.add(ti, vr), v128.load64_splat(w3), v128.load64_splat(w3, 8));
      }
    }
  }
  pairStage(points, size);
}

/** The real part of the point at `p` times the conjugate of the twiddle at `w`. */
function unrotatedReal(p: usize, w: usize): v128 {
  return f64x2.add(f64x2.mul(v128.load(p), v128.load64_splat(w)), f64x2.mul(v128.load(p, 16), v128.load64_splat(w, 8)));
}

function unrotatedImaginary(p: usize, w: usize): v128 {
  return f64x2.sub(f64x2.mul(v128.load(p, 16), v128.load64_splat(w)), f64x2.mul(v128.load(p), v128.load64_splat(w, 8)));
}

/** Undoes `forward` stage by stage, but for the factor `size`. */
export function backward(points: usize, size: i32, twiddles: usize): void {
  const end = points + <usize>size * 32;
  pairStage(points, size);
  for (let span = ctz(size) & 1 ? 8 : 4; span <= size; span <<= 2) {
    const q = <usize>span * 8;
    const step = <usize>(size / span) * 16;
    for (let group = points; group < end; group += 4 * q) {
      for (let p = group, w: usize = 0; p < group + q; p += 32, w += step) {
        const w1 = twiddles + w,
          w2 = w1 + w,
          w3 = w2 + w;
        const ar = v128.load(p),
          ai = v128.load(p, 16);
        const br = unrotatedReal(p + q, w2),
          bi = unrotatedImaginary(p + q, w2);
        const cr = unrotatedReal(p + 2 * q, w1),
          ci = unrotatedImaginary(p + 2 * q, w1);
        const dr = unrotatedReal(p + 3 * q, w3),
          di = unrotatedImaginary(p + 3 * q, w3);
        const sr = f64x2.add(ar, br),
          si = f64x2.add(ai, bi),
          ur = f64x2.sub(ar, br),
          ui = f64x2.sub(ai, bi);
        const tr = f64x2.add(cr, dr),
          ti = f64x2.add(ci, di),
          vr = f64x2.sub(di, ci),
          vi = f64x2.sub(cr, dr);
        v128.store(p, f64x2.add(sr, tr));
        v128.store(p, f64x2.add(si, ti), 16);
        v128.store(p + q, f64x2.add(ur, vr));
        v128.store(p + q, f64x2.add(ui, vi), 16);
        v128.store(p + 2 * q, f64x2.sub(sr, tr));
        v128.store(p + 2 * q, f64x2.sub(si, ti), 16);
        v128.store(p + 3 * q, f64x2.sub(ur, vr));
        v128.store(p + 3 * q, f64x2.sub(ui, vi), 16);
      }
    }
  }
}

/** Fills one of the four blocks with `count` samples (none if negative), then zeros. */
function loadBlock(block: usize, size: i32, samples: usize, count: i32): void {
  for (let t = 0; t < size; t++) store<f64>(block + t * 32, t < count ? load<f64>(samples + t * 8) : 0);
}

/** Fills an even number of points of all four blocks, whose samples begin `step` bytes apart. */
function loadBlocks(points: usize, count: i32, samples: usize, step: usize): void {
  for (let p = points, at = samples; p < points + <usize>count * 32; p += 64, at += 16) {
    const a = v128.load(at),
      b = v128.load(at + step),
      c = v128.load(at + 2 * step),
      d = v128.load(at + 3 * step);
    v128.store(p, f64x2.shuffle(a, b, 0, 2));
    v128.store(p, f64x2.shuffle(c, d, 0, 2), 16);
    v128.store(p, f64x2.shuffle(a, b, 1, 3), 32);
    v128.store(p, f64x2.shuffle(c, d, 1, 3), 48);
  }
}

/**
 * Task = channel. Overlap-save with a symmetric filter, in place: the first `count - taps + 1` samples of the
 * channel become the outputs for which all inputs exist. `gains` is the filter's real spectrum, divided by `size`.
 */
export function convolve(
  task: i32,
  scratch: usize,
  channels: usize,
  channelBytes: usize,
  count: i32,
  taps: i32,
  size: i32,
  twiddles: usize,
  gains: usize,
): void {
  const samples = channels + <usize>task * channelBytes;
  const hop = size - taps + 1;
  const outCount = count - taps + 1;
  for (let first = 0; first < outCount; first += 4 * hop) {
    const common = max(0, min(size, count - first - 3 * hop)) & ~1;
    loadBlocks(scratch, common, samples + <usize>first * 8, <usize>hop * 8);
    for (let block = 0, start = first + common; block < 4; block++, start += hop) {
      loadBlock(scratch + <usize>common * 32 + block * 8, size - common, samples + <usize>start * 8, count - start);
    }
    forward(scratch, size, twiddles);
    for (let k = 0, p = scratch; k < size; k++, p += 32) {
      const gain = v128.load64_splat(gains + k * 8);
      v128.store(p, f64x2.mul(v128.load(p), gain));
      v128.store(p, f64x2.mul(v128.load(p, 16), gain), 16);
    }
    backward(scratch, size, twiddles);
    for (let block = 0, start = first; block < 4; block++, start += hop) {
      const end = samples + <usize>min(start + hop, outCount) * 8;
      for (
        let p = scratch + block * 8 + (taps >> 1) * 32, to = samples + <usize>start * 8;
        to < end;
        p += 32, to += 8
      ) {
        store<f64>(to, load<f64>(p));
      }
    }
  }
}

/**
 * Task = channel. Adds |X|² of `windows` half-overlapping windows, each less its mean and tapered, to the channel's
 * `size` values of `power`. Two real windows share a complex transform, so only the sum of bins k and -k has meaning.
 */
export function powerSpectrum(
  task: i32,
  scratch: usize,
  channels: usize,
  channelBytes: usize,
  windows: i32,
  size: i32,
  twiddles: usize,
  taper: usize,
  power: usize,
): void {
  const samples = channels + <usize>task * channelBytes;
  const sums = power + <usize>task * size * 8;
  const end = scratch + <usize>size * 32;
  for (let first = 0; first < windows; first += 4) {
    for (let block = 0; block < 4; block++) {
      loadBlock(
        scratch + block * 8,
        size,
        samples + <usize>(first + block) * size * 4,
        first + block < windows ? size : 0,
      );
    }
    for (let part = scratch; part < scratch + 32; part += 16) {
      let mean = f64x2.splat(0);
      for (let p = part; p < end; p += 32) mean = f64x2.add(mean, v128.load(p));
      mean = f64x2.div(mean, f64x2.splat(size));
      for (let p = part, w = taper; p < end; p += 32, w += 8) {
        v128.store(p, f64x2.mul(f64x2.sub(v128.load(p), mean), v128.load64_splat(w)));
      }
    }
    forward(scratch, size, twiddles);
    for (let p = scratch, at = sums; p < end; p += 32, at += 8) {
      const re = v128.load(p),
        im = v128.load(p, 16);
      const squares = f64x2.add(f64x2.mul(re, re), f64x2.mul(im, im));
      store<f64>(at, load<f64>(at) + f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1));
    }
  }
}

/** One task: the real spectrum of a symmetric filter, divided by `size`, as `convolve` wants it. */
export function filterGains(
  _task: i32,
  scratch: usize,
  coefficients: usize,
  taps: i32,
  size: i32,
  twiddles: usize,
  gains: usize,
): void {
  memory.fill(scratch, 0, <usize>size * 32);
  for (let t = 0; t < taps; t++) {
    store<f64>(scratch + ((t - (taps >> 1)) & (size - 1)) * 32, load<f64>(coefficients + t * 8));
  }
  forward(scratch, size, twiddles);
  for (let k = 0; k < size; k++) store<f64>(gains + k * 8, load<f64>(scratch + k * 32) / size);
}
