// Maps and waveforms for given amplitudes and latencies, from the sums of one pass over the trials.
import { columnOf, identity, type Matrix, matrixOf, multiply, transpose, zeros } from "../../../common/math/matrix.ts";
import { solvePositive } from "../../linalg/cholesky.ts";
import { dot } from "../../linalg/vectors.ts";
import type { Sums } from "./passes.ts";

const RIDGE = 1e-12;
const DAMPING = { first: 0.1, least: 1e-9, most: 1e3, factor: 6 };
const MOST_ATTEMPTS = 4;

/** The best waveforms for these maps. */
export interface Profile {
  maps: Matrix;
  /** One spectrum a source. */
  waveforms: Matrix;
  /** The power of the data that the model takes up. */
  explained: number;
  /** For each bin, the inverse of its normal matrix: entries row after row, each a real and an imaginary part. */
  inverses: Float64Array;
}

/** Gauss-Jordan elimination of the positive definite matrix at `first`. A source without a pivot is left out. */
function invertHermitian(m: Float64Array, first: number, n: number): void {
  for (let k = 0; k < n; k++) {
    const row = first + 2 * k * n;
    const scale = m[row + 2 * k] > 0 ? 1 / m[row + 2 * k] : 0;
    m[row + 2 * k] = 1;
    m[row + 2 * k + 1] = 0;
    for (let j = 0; j < 2 * n; j++) m[row + j] *= scale;
    for (let other = first; other < first + 2 * n * n; other += 2 * n) {
      if (other === row) continue;
      const re = m[other + 2 * k];
      const im = m[other + 2 * k + 1];
      m[other + 2 * k] = m[other + 2 * k + 1] = 0;
      for (let j = 0; j < 2 * n; j += 2) {
        m[other + j] -= re * m[row + j] - im * m[row + j + 1];
        m[other + j + 1] -= re * m[row + j + 1] + im * m[row + j];
      }
    }
  }
}

/** Writes H, the sums of the shifts at bin k, in the layout of `Profile.inverses`. */
function shiftsAt({ shifts }: Sums, n: number, bins: number, k: number, target: Float64Array, first: number): void {
  for (let f = 0; f < n; f++) {
    for (let g = f; g < n; g++) {
      const at = (f * n + g) * 2 * bins + k;
      target[first + 2 * (f * n + g)] = target[first + 2 * (g * n + f)] = shifts[at];
      target[first + 2 * (g * n + f) + 1] = -shifts[at + bins];
      target[first + 2 * (f * n + g) + 1] = shifts[at + bins];
    }
  }
}

/** Solves (A'A ∘ H) s = the sum over d of A_d conj(c) x_d, bin by bin. */
export function fitWaveforms(sums: Sums, maps: Matrix): Profile {
  const n = maps.cols;
  const bins = sums.data.length / (2 * n * n);
  const gram = multiply(transpose(maps), maps).data;
  const right = new Float64Array(n * 2 * bins);
  for (let f = 0; f < n; f++) {
    gram[f * n + f] *= 1 + RIDGE;
    for (let d = 0; d < n; d++) {
      const weight = maps.data[d * n + f];
      for (let j = 0; j < 2 * bins; j++) right[f * 2 * bins + j] += weight * sums.data[(f * n + d) * 2 * bins + j];
    }
  }
  const waveforms = zeros(n, 2 * bins);
  const inverses = new Float64Array(bins * 2 * n * n);
  for (let k = 0, first = 0; k < bins; k++, first += 2 * n * n) {
    shiftsAt(sums, n, bins, k, inverses, first);
    for (let at = 0; at < 2 * n * n; at++) inverses[first + at] *= gram[at >> 1];
    invertHermitian(inverses, first, n);
    for (let f = 0, at = first; f < n; f++) {
      for (let g = 0; g < n; g++, at += 2) {
        const re = right[g * 2 * bins + k];
        const im = right[(g * 2 + 1) * bins + k];
        waveforms.data[f * 2 * bins + k] += inverses[at] * re - inverses[at + 1] * im;
        waveforms.data[(f * 2 + 1) * bins + k] += inverses[at] * im + inverses[at + 1] * re;
      }
    }
  }
  return { maps, waveforms, inverses, explained: dot(waveforms.data, right) };
}

/** With Z the sources in all trials: ZZ', XZ', and how much of a change in A'A the waveforms can make up for. */
function curvatureOf(
  sums: Sums,
  { waveforms, inverses }: Profile,
): { sources: Matrix; cross: Matrix; absorbed: Matrix } {
  const n = waveforms.rows;
  const bins = waveforms.cols / 2;
  const s = waveforms.data;
  const [sources, absorbed] = [zeros(n, n), zeros(n * n, n * n)];
  // Entry (g, f) is H_gf s_f.
  const w = new Float64Array(2 * n * n);
  for (let k = 0; k < bins; k++) {
    shiftsAt(sums, n, bins, k, w, 0);
    for (let i = 0; i < n * n; i++) {
      const f = (i % n) * 2 * bins + k;
      const g = Math.floor(i / n) * 2 * bins + k;
      const re = w[2 * i] * s[f] - w[2 * i + 1] * s[f + bins];
      w[2 * i + 1] = w[2 * i] * s[f + bins] + w[2 * i + 1] * s[f];
      w[2 * i] = re;
      sources.data[i] += s[g] * re + s[g + bins] * w[2 * i + 1];
    }
    for (let i = 0; i < n * n; i++) {
      const g = Math.floor(i / n);
      for (let h = 0; h <= g; h++) {
        const v = 2 * ((k * n + g) * n + h);
        const re = w[2 * i] * inverses[v] + w[2 * i + 1] * inverses[v + 1];
        const im = w[2 * i] * inverses[v + 1] - w[2 * i + 1] * inverses[v];
        for (let j = h * n; j < (h + 1) * n; j++) absorbed.data[i * n * n + j] += re * w[2 * j] - im * w[2 * j + 1];
      }
    }
  }
  const spectrum = (values: Float64Array, at: number): Float64Array =>
    values.subarray(at * 2 * bins, (at + 1) * 2 * bins);
  return { sources, absorbed, cross: matrixOf(n, n, (d, f) => dot(spectrum(s, f), spectrum(sums.data, f * n + d))) };
}

export function withUnitColumns(maps: Matrix): Matrix {
  const norms = Array.from({ length: maps.cols }, (_, f) => Math.hypot(...columnOf(maps, f)));
  return matrixOf(maps.rows, maps.cols, (d, f) => maps.data[d * maps.cols + f] / norms[f]);
}

/**
 * Returns a function that improves maps and waveforms together, by one damped Gauss-Newton step with the waveforms
 * eliminated. Updating them in turn (Kohl 2013, eqs. 5.74 and 5.75) creeps where trials are much alike, because the
 * waveforms then make up for nearly any change in the maps. The unknowns are A' δA.
 */
export function mapStepper(): (sums: Sums, profile: Profile) => Profile {
  let damping = DAMPING.first;
  return (sums, profile) => {
    const { maps } = profile;
    const n = maps.cols;
    if (n === 1) return profile;
    const { sources, cross, absorbed } = curvatureOf(sums, profile);
    const inverseGram = solvePositive(multiply(transpose(maps), maps), identity(n), RIDGE);
    const toMaps = multiply(maps, inverseGram);
    const slope = multiply(transpose(toMaps), cross).data.map((value, at) => value - sources.data[at]);
    for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
      // Only the lower triangle is filled, which is all that is read.
      const curvature = matrixOf(n * n, n * n, (i, j) => {
        const plain = inverseGram.data[Math.floor(i / n) * n + Math.floor(j / n)] * sources.data[(i % n) * n + (j % n)];
        return (1 + damping) * plain - absorbed.data[i * n * n + j];
      });
      const { data } = solvePositive(curvature, { rows: n * n, cols: 1, data: slope });
      const step = multiply(toMaps, { rows: n, cols: n, data });
      const moved = fitWaveforms(
        sums,
        withUnitColumns({ ...maps, data: maps.data.map((value, at) => value + step.data[at]) }),
      );
      const isBetter = moved.explained > profile.explained;
      damping = isBetter
        ? Math.max(DAMPING.least, damping / DAMPING.factor)
        : Math.min(DAMPING.most, damping * DAMPING.factor ** 2);
      if (isBetter) return moved;
    }
    damping = Math.min(damping, DAMPING.first);
    return profile;
  };
}
