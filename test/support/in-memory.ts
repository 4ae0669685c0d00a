import { pipelineSchema } from "../../common/model/pipeline.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { recordingFromSamples } from "../../common/model/recording.ts";
import { withStandardPositions } from "../../common/model/standard-positions.ts";
import { unitOfType } from "../../common/model/units.ts";
import { createAnalyser } from "../../main/pipeline/analysis.ts";
import { testTeam } from "./team.ts";

/** A recording of these signals: EEG at 100 Hz named E1, E2 …, unless `names`, `types` or fields of the header say otherwise. */
export function recordingOf(signals, { names = [], types = [], ...changes } = {}) {
  const channels = signals.map((_, index) => {
    const type = types[index] ?? "eeg";
    return { name: names[index] ?? `E${index + 1}`, type, unit: unitOfType(type) ?? "" };
  });
  const sampleCount = signals[0].length;
  const header = {
    ...{ format: "Test", samplingRate: 100, sampleCount, channels: withStandardPositions(channels) },
    ...{ events: [], segments: [{ onset: 0, sampleCount }], warnings: [], ...changes },
  };
  return recordingFromSamples(header, signals);
}

/** A recording in memory under a pipeline, of which only the choices that differ from the defaults are given. */
export function analyseRecording(recording, choices = {}, { threads = 1, onProgress = ignoreProgress } = {}) {
  const analyser = createAnalyser(async () => ({ ...recording, files: [] }));
  return analyser.analyse({ team: testTeam(threads), onProgress }, "memory", pipelineSchema.parse(choices));
}

export const readAll = (recording, channels) => recording.read(0, recording.header.sampleCount, channels);

export const signalOf = (length, value) => Float64Array.from({ length }, (_, t) => value(t));

export const sine = (length, hz, samplingRate, size = 1e-5) =>
  signalOf(length, (t) => size * Math.sin((2 * Math.PI * hz * t) / samplingRate));

/** The largest difference between two lists of signals. */
export function largestGap(a, b) {
  if (a.length !== b.length || a[0].length !== b[0].length) throw new Error("The shapes differ.");
  return Math.max(
    ...a.map((signal, k) => signal.reduce((most, value, t) => Math.max(most, Math.abs(value - b[k][t])), 0)),
  );
}

export const rejecting = (...ids) => ({
  automatic: false,
  decisions: ids.map((component) => ({ component, rejected: true })),
});
