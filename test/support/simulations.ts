import { correlation } from "../../common/math/statistics.ts";
import { fromRows, multiply, pickRows, toRows, transpose } from "../../common/math/matrix.ts";
import { invert } from "../../native-workers/linalg/dense.ts";
import { dot } from "../../native-workers/linalg/vectors.ts";

export const samplesOf = ({ recording }) => recording.read(0, recording.header.sampleCount);

export const column = (table, index) => Float64Array.from(table, (row) => row[index]);

export const rowsOfType = ({ recording }, type) =>
  recording.header.channels.flatMap((channel, row) => (channel.type === type ? [row] : []));

/** The samples less the truth's sources: background and sensor noise. */
export function residualOf(simulation) {
  const explained = toRows(multiply(fromRows(simulation.truth.mixing), fromRows(simulation.signals)));
  return samplesOf(simulation).map((channel, row) => channel.map((value, t) => value - explained[row][t]));
}

export const covarianceOf = (signals) => fromRows(signals.map((a) => signals.map((b) => dot(a, b) / a.length)));

/**
 * Generalised least squares of the samples on the truth's maps, over the given channels. `noise` gives stretches of
 * those channels whose covariance weighs the fit.
 */
export function regressOnMaps(simulation, rows, noise = (samples) => samples) {
  const samples = simulation.recording.read(0, simulation.recording.header.sampleCount, rows);
  const maps = pickRows(fromRows(simulation.truth.mixing), rows);
  const weighted = multiply(transpose(maps), invert(covarianceOf(noise(samples))));
  const filters = multiply(invert(multiply(weighted, maps)), weighted);
  return toRows(multiply(filters, fromRows(samples))).map((row) => Float64Array.from(row));
}

/** The Fourier coefficient at one frequency, as [real, imaginary]. */
export function coefficientAt(signal, hz, samplingRate) {
  const step = (2 * Math.PI * hz) / samplingRate;
  let [real, imaginary] = [0, 0];
  for (let t = 0; t < signal.length; t++) {
    real += signal[t] * Math.cos(step * t);
    imaginary -= signal[t] * Math.sin(step * t);
  }
  return [real, imaginary];
}

/** The mean over windows of 1 s. */
export function powerAt(signal, hz, samplingRate) {
  const count = Math.floor(signal.length / samplingRate);
  let sum = 0;
  for (let k = 0; k < count; k++) {
    const part = signal.subarray(k * samplingRate, (k + 1) * samplingRate);
    sum += Math.hypot(...coefficientAt(part, hz, samplingRate)) ** 2;
  }
  return sum / count;
}

/** To the nearest hertz, from 3 to 60. */
export function peakHz(signal, samplingRate) {
  const powers = Array.from({ length: 58 }, (_, i) =>
    powerAt(signal.subarray(0, 40 * samplingRate), i + 3, samplingRate),
  );
  return 3 + powers.indexOf(Math.max(...powers));
}

export const correlations = (found, signals) => found.map((signal, k) => correlation(signal, signals[k]));
