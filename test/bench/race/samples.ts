import { readFileSync } from "node:fs";
import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { createAnalyser } from "../../../main/pipeline/analysis.ts";
import { fitDataFor } from "../../../main/pipeline/fit/decompose.ts";
import { fitInputOf, measure } from "../../../main/pipeline/fit/fit-input.ts";

/** Reads the samples of an input into memory. The function that it returns does what precedes the solver in a fit. */
export async function loadSamples(
  team,
  { samples, channelCount, sampleCount, samplingRate, components, edition },
  method,
  seed,
) {
  const { buffer, byteOffset } = readFileSync(samples);
  const channels = Array.from({ length: channelCount }, (_, k) => ({ name: `E${k + 1}`, type: "eeg", unit: "V" }));
  const half = Math.floor(sampleCount / 2) / samplingRate;
  const events = ["first", "second"].map((label, k) => ({ label, onset: k * half, duration: half }));
  const segments = [{ onset: 0, sampleCount }];
  const recording = recordingFromSamples(
    { format: "Samples", samplingRate, sampleCount, channels, events, segments, warnings: [] },
    channels.map((_, k) => new Float64Array(buffer, byteOffset + 8 * k * sampleCount, sampleCount)),
  );
  const analysis = await createAnalyser(async () => ({ ...recording, files: [] })).analyse(
    { team, onProgress: ignoreProgress },
    samples,
    pipelineSchema.parse({ prepare: { markFlat: false }, separate: { components, seed, edition, fitHighpass: 0 } }),
  );
  const data = fitDataFor(analysis, method);
  return () => fitInputOf(analysis, measure(analysis, data, method.streams ?? false), components, undefined, []);
}
