// Trials as Fourier coefficients on a circle that is longer than a trial, so that nothing is shifted round to its
// other end. There a delay multiplies each coefficient by a number. So does every banded matrix with constant
// diagonals, such as the difference matrix of the Taylor model and its powers: the normal equations of the waveforms
// (Kohl 2013, eqs. 5.62 and 5.75) fall apart into one small system a frequency.
import { type Matrix, matrixOf, rowOf, transpose, zeros } from "../../../common/math/matrix.ts";
import type { TrialSignals } from "../evoked-ica/ica.ts";

/** The weights of s(t + k) - s(t - k), from k = 1, in the central difference of sixth order. */
const DIFFERENCE_WEIGHTS = [3 / 4, -3 / 20, 1 / 60];
const LEAST_MARGIN = 8;

export interface Grid {
  /** Samples of a trial, which are the first of the circle. */
  length: number;
  /** Samples of the circle. It is odd, so no bin lies at the Nyquist frequency. */
  size: number;
  /** Even. A spectrum is so many real parts, then as many imaginary parts. */
  bins: number;
  /** 2 bins x size, orthonormal but for rows of zeros; and its transpose. */
  synthesis: Matrix;
  analysis: Matrix;
}

/** @param highest the highest frequency that is kept, in cycles a sample */
export function gridOf(length: number, maxShift: number, highest: number): Grid {
  const size = (length + 2 * Math.max(LEAST_MARGIN, Math.ceil(maxShift))) | 1;
  const used = Math.min(Math.floor(highest * size), (size - 1) / 2) + 1;
  const bins = used + (used % 2);
  const angles = Array.from({ length: size }, (_, t) => (2 * Math.PI * t) / size);
  const parts = [angles.map(Math.cos), angles.map((angle) => -Math.sin(angle))];
  const synthesis = matrixOf(2 * bins, size, (row, t) => {
    const k = row % bins;
    return k < used ? Math.sqrt((k ? 2 : 1) / size) * parts[Number(row >= bins)][(k * t) % size] : 0;
  });
  return { length, size, bins, synthesis, analysis: transpose(synthesis) };
}

/** (order + 1) x bins: μ^m / m!, where iμ is the difference matrix's eigenvalue for the bin. */
export function taylorPowers({ size, bins }: Grid, order: number): Matrix {
  const powers = zeros(order + 1, bins);
  for (let k = 0; k < bins; k++) {
    const omega = (2 * Math.PI * k) / size;
    const mu = DIFFERENCE_WEIGHTS.reduce((sum, weight, lag) => sum + 2 * weight * Math.sin((lag + 1) * omega), 0);
    for (let m = 0, term = 1; m <= order; term *= mu / ++m) powers.data[m * bins + k] = term;
  }
  return powers;
}

/**
 * One circle for each signal of each trial. What lies outside a trial is unknown. It is taken from `expected`, the
 * model's signals on the whole circle, or without a model as a smooth passage from the last sample to the first.
 */
export function onCircles({ length, size }: Grid, trials: TrialSignals, expected?: TrialSignals): Matrix {
  const signals = trials.flat();
  const guesses = expected?.flat();
  const passage = Float64Array.from(
    { length: size - length },
    (_, t) => Math.cos((Math.PI * (t + 1)) / (2 * (size - length + 1))) ** 2,
  );
  const circles = zeros(signals.length, size);
  signals.forEach((signal, i) => {
    const circle = rowOf(circles, i);
    circle.set(signal);
    circle.set(
      guesses?.[i].subarray(length) ?? passage.map((share) => share * signal[length - 1] + (1 - share) * signal[0]),
      length,
    );
  });
  return circles;
}

/** Delays each row by so many samples, exactly. */
export function delayed({ size, bins }: Grid, spectra: Matrix, delays: number[]): Matrix {
  return matrixOf(spectra.rows, spectra.cols, (f, at) => {
    const [k, row] = [at % bins, rowOf(spectra, f)];
    const angle = (2 * Math.PI * k * delays[f]) / size;
    return row[at] * Math.cos(angle) + (at < bins ? row[bins + k] : -row[k]) * Math.sin(angle);
  });
}
