// What the tests and the validation of Fourier-ICA share: running it on simulations, and scoring as its paper does.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fromRows, matrixOf, rowOf } from "../../common/math/matrix.ts";
import { pipelineSchema } from "../../common/model/pipeline.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { recordingFromSamples } from "../../common/model/recording.ts";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { createAnalyser } from "../../main/pipeline/analysis.ts";
import { cleanedRecording } from "../../main/pipeline/clean.ts";
import { decompose } from "../../main/pipeline/fit/decompose.ts";
import { adjoint, multiplyComplex } from "../../native-workers/linalg/complex.ts";
import { dot } from "../../native-workers/linalg/vectors.ts";
import { columnCosines, productMagnitudes } from "../../native-workers/measures/inner-products.ts";
import { fourierIca } from "../../native-workers/methods/fourier-ica/method.ts";
import { createStft } from "../../native-workers/signal/stft.ts";
import { createWelch } from "../../native-workers/signal/welch.ts";
import { simulatedHeader } from "../../native-workers/simulate/mixture.ts";
import { fitSignals } from "./gaussian-sources.ts";
import { signalsOf } from "./known-mixture.ts";
import { samplesOf } from "./simulations.ts";
import { RATE } from "./travelling-waves.ts";

export const mapsOf = ({ mixing, mixingImag }) => ({ ...mixing, imag: mixingImag?.data });
export const filtersOf = ({ unmixing, unmixingImag }) => ({ ...unmixing, imag: unmixingImag?.data });

export function fitSimulation(team, simulation, parameters = {}, components = 3) {
  const signals = samplesOf(simulation);
  const { samplingRate, sampleCount } = simulation.recording.header;
  const stream = { ...simulation.recording, samplingRate, channelCount: signals.length };
  stream.pieces = [{ start: 0, stop: sampleCount }];
  return fitSignals(team, fourierIca, signals, parameters, { components, stream, samplingRate });
}

/** The columns that hold more than 0.95 of some row, each row at unit norm: the paper's count of separated sources. */
export function dominantColumns(matrix) {
  const found = signalsOf(matrix).map((row) => row.findIndex((gain) => gain > 0.95 * Math.hypot(...row)));
  return [...new Set(found)].filter((source) => source >= 0);
}

export const separatedSources = (filters, trueMaps) => dominantColumns(productMagnitudes(filters, trueMaps));

/** The coefficients of signals from 5 to 30 Hz in windows of 1 s: signals x (windows and frequencies). */
export function coefficientsOf(team, signals, samplingRate) {
  const frequencies = Array.from({ length: 26 }, (_, k) => 5 + k);
  const plan = { samplingRate, windowLength: samplingRate, hop: samplingRate / 2, frequencies };
  const { data, frameCount, width } = createStft(team, { ...plan, taper: "hann", removeMean: true })(signals);
  const part = (offset) => matrixOf(signals.length, 26 * frameCount, (i, row) => data[2 * width * row + offset + i]);
  return { ...part(0), imag: part(width).data };
}

/** components x true sources: the magnitudes of their correlations in the Fourier domain. */
export function sourceCorrelations(team, simulation, solution) {
  const { samplingRate } = simulation.recording.header;
  const found = multiplyComplex(filtersOf(solution), coefficientsOf(team, samplesOf(simulation), samplingRate));
  return columnCosines(adjoint(found), adjoint(coefficientsOf(team, simulation.signals, samplingRate)));
}

/** The component whose map is most like this one, counted from 0. */
export function nearestComponent(map, solution) {
  const cosines = rowOf(columnCosines(map, mapsOf(solution)), 0);
  return { cosine: Math.max(...cosines), index: cosines.indexOf(Math.max(...cosines)) };
}

export function eegOf(signals) {
  const channels = signals.map((_, i) => ({ name: `E${i + 1}`, type: "eeg", unit: "V" }));
  const header = simulatedHeader({ channels }, RATE, signals[0].length / RATE);
  return recordingFromSamples(
    header,
    signals.map((samples) => Float32Array.from(samples)),
  );
}

/** Saves a recording, and gives `work` a function from the choices of a pipeline to the analysis of that file. */
export async function withSavedRecording(team, recording, work, onProgress = ignoreProgress) {
  const folder = mkdtempSync(join(tmpdir(), "unweave-fourier-"));
  const analyser = createAnalyser();
  try {
    const path = join(folder, "simulated_raw.fif");
    await exportRecording(recording, path);
    return await work((choices) => analyser.analyse({ team, onProgress }, path, pipelineSchema.parse(choices)));
  } finally {
    analyser.close();
    rmSync(folder, { recursive: true });
  }
}

/**
 * Fits and cleans through the pipeline. `removed` is 1 less the power of the cleaned data's error, as a share of the
 * rhythm's. `changeIn` gives the power of what was subtracted in a band, as a share of the data's power there.
 */
export function rejectThroughPipeline(team, signals, target, parameters = {}) {
  return withSavedRecording(team, eegOf(signals), async (analyse) => {
    const separate = { method: "fourier-ica", parameters };
    const decomposition = await decompose(await analyse({ separate }));
    const decisions = [{ component: nearestComponent(target.map, decomposition).index + 1, rejected: true }];
    const analysis = await analyse({ separate, review: { automatic: false, decisions } });
    const cleaned = cleanedRecording(analysis, decomposition).read(0, signals[0].length);
    const minus = (a, b) => a.map((samples, i) => samples.map((value, t) => value - b[i][t]));
    const subtracted = minus(signals, cleaned);
    const energy = ({ data }) => dot(data, data);
    const [taken, all] = [subtracted, signals].map((channels) => {
      const welch = createWelch(team, channels.length, 2 * RATE, RATE);
      welch.add(channels);
      return welch.result().power;
    });
    const powerIn = (spectra, low, high) =>
      spectra.flatMap((bins) => [...bins.subarray(2 * low, 2 * high)]).reduce((sum, power) => sum + power);
    return {
      removed: 1 - energy(fromRows(minus(subtracted, target.signals))) / energy(fromRows(target.signals)),
      changeIn: (low, high) => powerIn(taken, low, high) / powerIn(all, low, high),
    };
  });
}
