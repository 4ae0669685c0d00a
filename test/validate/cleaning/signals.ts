import { recordingFromSamples } from "../../../common/model/recording.ts";
import { canonicalElectrode } from "../../../common/model/standard-positions.ts";
import { dot } from "../../../native-workers/linalg/vectors.ts";
import { channelsWhere } from "../../../native-workers/recording/channels.ts";
import { butterworth } from "../../../native-workers/signal/butterworth.ts";

export const samplesOf = (recording, rows) => recording.read(0, recording.header.sampleCount, rows);

/** Computes a lazy recording once, so that every measure need not do it again. */
export const inMemory = (recording) => recordingFromSamples(recording.header, samplesOf(recording));

export const eegRows = ({ header }) => channelsWhere(header, ({ type }) => type === "eeg");

/** The row of a 10-05 electrode under any of its names, or -1. */
export const rowOfElectrode = ({ header }, electrode) =>
  header.channels.findIndex(({ name, type }) => type === "eeg" && canonicalElectrode(name) === electrode);

/** Some channels, whole, through a zero-phase Butterworth filter. */
export const inBand = (recording, rows, low, high, order = 2) =>
  samplesOf(recording, rows).map((signal) => butterworth(signal, recording.header.samplingRate, { low, high }, order));

export const difference = (a, b) => a.map((signal, row) => signal.map((value, t) => value - b[row][t]));

/** The inner product of two lists of signals, over channels and time. */
export const innerProduct = (a, b) => a.reduce((sum, signal, row) => sum + dot(signal, b[row]), 0);

export const energy = (signals) => innerProduct(signals, signals);

/** The norm of output minus input, over the norm of the input. */
export const change = (input, output) => Math.sqrt(energy(difference(output, input)) / energy(input));

export const decibels = (powerRatio) => 10 * Math.log10(powerRatio);

/** The electrodes of a recording against their average. Other channels stay as they are. */
export function againstAverage(recording) {
  const rows = channelsWhere(recording.header, ({ type, position }) => type === "eeg" && position);
  const samples = samplesOf(recording);
  const average = samples[0].map((_, t) => rows.reduce((sum, row) => sum + samples[row][t], 0) / rows.length);
  return recordingFromSamples(
    recording.header,
    samples.map((signal, row) => (rows.includes(row) ? signal.map((value, t) => value - average[t]) : signal)),
  );
}
