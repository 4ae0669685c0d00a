import { join } from "node:path";
import { onTestFinished } from "vitest";
import { recordingFromSamples } from "../../common/model/recording.ts";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { openRecording } from "../../main/formats/open.ts";
import { scratchFolder } from "./scratch.ts";

/** Opens a recording that is closed when the running test ends. */
export async function opened(path, options = {}) {
  const recording = await openRecording(path, options);
  onTestFinished(() => recording.close());
  return recording;
}

/** Exports to a scratch folder, and opens the result. */
export async function roundTrip(source, extension, options = {}) {
  const path = join(scratchFolder(), `out.${extension}`);
  const { losses } = await exportRecording(source, path, options);
  const back = await opened(path);
  return { path, losses: losses.join("\n"), back, header: back.header, samples: back.read(0, back.header.sampleCount) };
}

/** A recording at 100 Hz of channels that each have `samples`, and are EEG unless they say otherwise. */
export function recordingOf(channels, changes = {}) {
  const sampleCount = channels[0].samples.length;
  const header = {
    format: "Sample",
    samplingRate: 100,
    sampleCount,
    channels: channels.map((channel) => ({ type: "eeg", unit: "V", ...channel, samples: undefined })),
    events: [],
    segments: [{ onset: 0, sampleCount }],
    warnings: [],
    ...changes,
  };
  return recordingFromSamples(
    header,
    channels.map(({ samples }) => Float64Array.from(samples)),
  );
}

export const series = (length, valueAt) => Float64Array.from({ length }, (_, sample) => valueAt(sample));

/** The largest difference over the length of `wanted`; NaN if a sample is missing. */
export const largestError = (got, wanted) =>
  wanted.reduce((most, value, i) => Math.max(most, Math.abs(got[i] - value)), 0);
