// The part of shifted factor analysis that is done trial by trial. All is f64. A spectrum is the real parts of `bins`
// (even) Fourier coefficients, then their imaginary parts. A delay of τ samples multiplies a coefficient by h(τ).
import { product } from "./product";

const REFINE = 1;
const SEARCH = 2;
/** The order that stands for exact shifts. */
const EXACT = -1;
const MOST_ATTEMPTS = 4;

function get(values: usize, index: i32): f64 {
  return load<f64>(values + ((<usize>index) << 3));
}

function set(values: usize, index: i32, value: f64): void {
  store<f64>(values + ((<usize>index) << 3), value);
}

/** `bytes` is a multiple of 32. */
function dot(a: usize, b: usize, bytes: usize): f64 {
  let even = f64x2.splat(0),
    odd = even;
  for (let j: usize = 0; j < bytes; j += 32) {
    even = f64x2.add(even, f64x2.mul(v128.load(a + j), v128.load(b + j)));
    odd = f64x2.add(odd, f64x2.mul(v128.load(a + j, 16), v128.load(b + j, 16)));
  }
  even = f64x2.add(even, odd);
  return f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1);
}

/** target = a b, bin by bin. `half` is the bytes of the real parts. */
function times(target: usize, a: usize, b: usize, half: usize): void {
  for (let j: usize = 0; j < half; j += 16) {
    const ar = v128.load(a + j),
      ai = v128.load(a + half + j),
      br = v128.load(b + j),
      bi = v128.load(b + half + j);
    v128.store(target + j, f64x2.sub(f64x2.mul(ar, br), f64x2.mul(ai, bi)));
    v128.store(target + half + j, f64x2.add(f64x2.mul(ar, bi), f64x2.mul(ai, br)));
  }
}

/** target += factor conj(a) b */
function addCross(target: usize, factor: f64, a: usize, b: usize, half: usize): void {
  const x = f64x2.splat(factor);
  for (let j: usize = 0; j < half; j += 16) {
    const ar = f64x2.mul(x, v128.load(a + j)),
      ai = f64x2.mul(x, v128.load(a + half + j)),
      br = v128.load(b + j),
      bi = v128.load(b + half + j);
    const re = target + j,
      im = re + half;
    v128.store(re, f64x2.add(v128.load(re), f64x2.add(f64x2.mul(ar, br), f64x2.mul(ai, bi))));
    v128.store(im, f64x2.add(v128.load(im), f64x2.sub(f64x2.mul(ar, bi), f64x2.mul(ai, br))));
  }
}

/** Solves M x = b for a positive definite M of `size` rows, which it destroys. x replaces b; where M has no pivot, x is 0. */
function solve(m: usize, b: usize, size: i32): void {
  for (let k = 0; k < size; k++) {
    const pivot = get(m, k * size + k);
    if (!(pivot > 0)) continue;
    for (let i = k + 1; i < size; i++) {
      const factor = get(m, k * size + i) / pivot;
      for (let j = i; j < size; j++) set(m, i * size + j, get(m, i * size + j) - factor * get(m, k * size + j));
      set(b, i, get(b, i) - factor * get(b, k));
    }
  }
  for (let k = size - 1; k >= 0; k--) {
    let sum = get(b, k);
    for (let j = k + 1; j < size; j++) sum -= get(m, k * size + j) * get(b, j);
    set(b, k, get(m, k * size + k) > 0 ? sum / get(m, k * size + k) : 0);
  }
}

/** A task's arguments, and the places in its scratch memory. It lies at the start of that memory. */
@unmanaged
class Work {
  count: i32;
  bins: i32;
  order: i32;
  /** The bytes of one spectrum. */
  span: i32;
  /** Radians a sample from one bin to the next. */
  step: f64;
  limit: f64;
  /** (order + 1) x bins: μ^m / m!, where iμ is an eigenvalue of the difference matrix. */
  powers: usize;
  /** count x count: A'A */
  gram: usize;
  waveforms: usize;
  /** count spectra: A'x of the trial. */
  seen: usize;
  /** For each source, h and then dh/dτ. */
  shifts: usize;
  /** Each source's shifted waveform, then each one's derivative by τ. */
  columns: usize;
  /** The normal equations of the columns: 2 count x 2 count, and 2 count. */
  normal: usize;
  right: usize;
  /** Room for a system of that size, or for the Taylor coefficients. */
  system: usize;
  solution: usize;
}

/** Writes h(τ) and its derivative: exp(-iωτ), or the Taylor polynomial of exp(-iμτ) (Kohl 2013, eqs. 5.53 and 5.69). */
function shiftOf(w: Work, target: usize, tau: f64): void {
  const half = w.span >> 1;
  if (w.order == EXACT) {
    const c = Math.cos(w.step * tau),
      s = -Math.sin(w.step * tau);
    const c2 = f64x2.splat(c * c - s * s),
      s2 = f64x2.splat(2 * c * s);
    let re = f64x2(1, c),
      im = f64x2(0, s),
      omega = f64x2(0, w.step);
    for (let at = target; at < target + half; at += 16) {
      v128.store(at, re);
      v128.store(at + half, im);
      v128.store(at + 2 * half, f64x2.mul(omega, im));
      v128.store(at + 3 * half, f64x2.neg(f64x2.mul(omega, re)));
      const next = f64x2.sub(f64x2.mul(re, c2), f64x2.mul(im, s2));
      im = f64x2.add(f64x2.mul(re, s2), f64x2.mul(im, c2));
      re = next;
      omega = f64x2.add(omega, f64x2.splat(2 * w.step));
    }
    return;
  }
  let power = 1.0,
    slope = 0.0;
  for (let m = 0; m <= w.order; m++) {
    // (-i)^m
    const re = <f64>(m & 1 ? 0 : 1 - (m & 2)),
      im = <f64>(m & 1 ? (m & 2) - 1 : 0);
    set(w.system, 4 * m, re * power);
    set(w.system, 4 * m + 1, im * power);
    set(w.system, 4 * m + 2, re * slope);
    set(w.system, 4 * m + 3, im * slope);
    slope = <f64>(m + 1) * power;
    power *= tau;
  }
  product<f64>(target, half, w.system, 8, 32, w.powers, half, 4, w.bins, w.order + 1, false);
}

/** Fills the first `size` columns and their normal equations. */
function linearise(w: Work, latencies: usize, size: i32): void {
  const count = w.count,
    span = w.span;
  for (let f = 0; f < count; f++) shiftOf(w, w.shifts + 2 * f * span, get(latencies, f));
  for (let i = 0; i < size; i++) {
    const f = i % count;
    const column = w.columns + i * span;
    times(column, w.shifts + (2 * f + i / count) * span, w.waveforms + f * span, span >> 1);
    set(w.right, i, dot(column, w.seen + f * span, span));
    for (let j = 0; j <= i; j++)
      set(w.normal, j * 2 * count + i, get(w.gram, f * count + (j % count)) * dot(column, w.columns + j * span, span));
  }
}

/** Least squares on the first `size` columns, with the derivatives damped. Returns the power that it explains. */
function regress(w: Work, normal: usize, right: usize, size: i32, damping: f64): f64 {
  for (let i = 0; i < size; i++) {
    for (let j = i; j < size; j++) set(w.system, i * size + j, get(normal, i * 2 * w.count + j));
    set(w.system, i * size + i, get(w.system, i * size + i) * (1 + 1e-12 + (i < w.count ? 0 : damping)));
    set(w.solution, i, get(right, i));
  }
  solve(w.system, w.solution, size);
  let explained = 0.0;
  for (let i = 0; i < size; i++) explained += get(w.solution, i) * get(right, i);
  return explained;
}

function fitAmplitudes(w: Work, amplitudes: usize, latencies: usize, size: i32): f64 {
  linearise(w, latencies, size);
  const explained = regress(w, w.normal, w.right, w.count, 0);
  memory.copy(amplitudes, w.solution, w.count * 8);
  return explained;
}

/**
 * One step of Levenberg and Marquardt on all latencies of a trial, with the amplitudes at their best (eq. 5.76). The
 * unknowns are the amplitudes and their products with the steps. At order 1 the model is linear in those, so the first,
 * undamped attempt is the linear update of eq. 5.77.
 */
function refine(w: Work, amplitudes: usize, latencies: usize, spare: usize): void {
  const count = w.count,
    bytes = count * 8;
  const before = fitAmplitudes(w, amplitudes, latencies, 2 * count);
  const normal = spare,
    right = normal + 4 * count * bytes,
    tried = right + 2 * bytes;
  memory.copy(normal, w.normal, 4 * count * bytes);
  memory.copy(right, w.right, 2 * bytes);
  for (let attempt = 0, damping = 0.0; attempt < MOST_ATTEMPTS; attempt++, damping = 8 * damping + 1) {
    if (regress(w, normal, right, 2 * count, damping) <= before * (1 + 1e-14)) break;
    for (let f = 0; f < count; f++) {
      const amplitude = get(w.solution, f);
      const change = amplitude == 0 ? 0 : get(w.solution, count + f) / amplitude;
      set(tried, f, max(-w.limit, min(w.limit, get(latencies, f) + change)));
    }
    if (!(fitAmplitudes(w, tried + bytes, tried, count) > before)) continue;
    memory.copy(latencies, tried, bytes);
    memory.copy(amplitudes, tried + bytes, bytes);
    return;
  }
  linearise(w, latencies, count);
}

/** Moves each source to the lag at which it best matches what the others leave, if that is better (eq. 5.64). */
function search(w: Work, amplitudes: usize, latencies: usize, templates: usize, lags: i32, spare: usize): void {
  const count = w.count,
    span = w.span;
  fitAmplitudes(w, amplitudes, latencies, count);
  const rest = w.columns + count * span;
  for (let f = 0; f < count; f++) {
    for (let g = 0; g < count; g++) set(spare, g, g == f ? 0 : -get(w.gram, f * count + g) * get(amplitudes, g));
    memory.copy(rest, w.seen + f * span, span);
    product<f64>(rest, span, spare, 0, 8, w.columns, span, 1, 2 * w.bins, count, true);
    const own = w.columns + f * span;
    // A response of the wrong sign counts as none, since it is mostly a match half a period away.
    let best = max(0, dot(own, rest, span) / sqrt(dot(own, own, span))),
      bestLag = -1;
    for (let lag = 0; lag < lags; lag++) {
      const match = dot(templates + (f * lags + lag) * span, rest, span);
      if (!(match > best)) continue;
      best = match;
      bestLag = lag;
    }
    if (bestLag < 0 || best * best * dot(own, own, span) <= dot(own, rest, span) ** 2) continue;
    set(latencies, f, lagAt(w, bestLag, lags));
    shiftOf(w, w.shifts, get(latencies, f));
    times(own, w.shifts, w.waveforms + f * span, span >> 1);
    set(amplitudes, f, best / sqrt(dot(own, own, span)) / get(w.gram, f * count + f));
  }
}

function lagAt(w: Work, lag: i32, lags: i32): f64 {
  return w.limit * (<f64>(2 * lag) / <f64>(lags - 1) - 1);
}

/** Each waveform at each lag, with unit norm. */
function fillTemplates(w: Work, templates: usize, lags: i32): void {
  const span = w.span;
  for (let lag = 0; lag < lags; lag++) {
    shiftOf(w, w.shifts, lagAt(w, lag, lags));
    for (let f = 0; f < w.count; f++) {
      const template = templates + (f * lags + lag) * span;
      times(template, w.shifts, w.waveforms + f * span, span >> 1);
      const factor = 1 / sqrt(dot(template, template, span));
      for (let j = 0; j < 2 * w.bins; j++) set(template, j, factor * get(template, j));
    }
  }
}

/**
 * Task = a chunk of trials for one job. A job is eight numbers: what to do, the order, and the addresses of the maps
 * (dimensions x sources), the waveforms, the amplitudes and the latencies (trials x sources, changed in place), the
 * sums, and a place for the sources' spectra in each trial, or 0. With c = amplitude x h, a chunk's sums are
 * conj(c_f) c_g for g >= f, and then conj(c_f) x_d, each count x count spectra.
 * Scratch: 16 + 16 count² + 8 count + 4 order + 4 values, and (5 + lags) count spectra.
 */
export function passShiftedTrials(
  task: i32,
  scratch: usize,
  jobs: usize,
  spectra: usize,
  trialCount: i32,
  chunks: i32,
  count: i32,
  bins: i32,
  step: f64,
  limit: f64,
  lags: i32,
  powers: usize,
): void {
  const job = jobs + <usize>(task / chunks) * 64,
    chunk = task % chunks;
  const action = <i32>get(job, 0),
    maps = <usize>get(job, 2),
    sources = <usize>get(job, 7);
  const span = bins * 16,
    half = span >> 1,
    bytes = count * 8;
  const w = changetype<Work>(scratch);
  w.count = count;
  w.bins = bins;
  w.order = <i32>get(job, 1);
  w.span = span;
  w.step = step;
  w.limit = limit;
  w.powers = powers;
  w.waveforms = <usize>get(job, 3);
  w.seen = scratch + 128;
  w.shifts = w.seen + count * span;
  w.columns = w.shifts + 2 * count * span;
  const templates = w.columns + 2 * count * span;
  w.gram = templates + lags * count * span;
  w.normal = w.gram + count * bytes;
  w.right = w.normal + 4 * count * bytes;
  w.solution = w.right + 2 * bytes;
  const spare = w.solution + 2 * bytes;
  w.system = spare + (4 * count + 4) * bytes;

  for (let i = 0; i < count * count; i++) {
    let sum = 0.0;
    for (let d = 0; d < count; d++) sum += get(maps, d * count + i / count) * get(maps, d * count + (i % count));
    set(w.gram, i, sum);
  }
  if (action == SEARCH) fillTemplates(w, templates, lags);
  const sums = <usize>get(job, 6) + 2 * chunk * count * count * span;
  for (let trial = (chunk * trialCount) / chunks; trial < ((chunk + 1) * trialCount) / chunks; trial++) {
    const x = spectra + trial * count * span;
    const amplitudes = <usize>get(job, 4) + trial * bytes,
      latencies = <usize>get(job, 5) + trial * bytes;
    if (action >= REFINE) {
      product<f64>(w.seen, span, maps, 8, bytes, x, span, count, 2 * bins, count, false);
      if (action == SEARCH) search(w, amplitudes, latencies, templates, lags, spare);
      refine(w, amplitudes, latencies, spare);
    } else {
      for (let f = 0; f < count; f++) shiftOf(w, w.shifts + 2 * f * span, get(latencies, f));
    }
    for (let f = 0; f < count; f++) {
      const h = w.shifts + 2 * f * span,
        amplitude = get(amplitudes, f);
      if (sources) times(sources + (trial * count + f) * span, h, w.waveforms + f * span, half);
      for (let g = 0; g < count; g++) {
        const sum = sums + (f * count + g) * span;
        if (g >= f) addCross(sum, amplitude * get(amplitudes, g), h, w.shifts + 2 * g * span, half);
        addCross(sum + count * count * span, amplitude, h, x + g * span, half);
      }
    }
  }
}
