// The size of Anemüller et al. 2003: 582 trials of 1 s, 31 channels at 256 Hz, a window of 50 samples at every sample,
// and 101 bands from 0 to 50 Hz. The fit runs in a process of its own, so that the peak memory is its own.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { matrixOf } from "../../../common/math/matrix.ts";
import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { median } from "../../../common/math/statistics.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { createAnalyser } from "../../../main/pipeline/analysis.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { combineSignals } from "../../../native-workers/linalg/products.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { addScaled } from "../../../native-workers/linalg/vectors.ts";
import { slowNoise, whiteNoise } from "../../../native-workers/simulate/noise.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { THREADS } from "../peer.ts";

const [CHANNELS, TRIALS, BANDS] = process.env.QUICK ? [6, 40, 5] : [31, 582, 101];
const RATE = 256;
const ECHO_SAMPLES = 3;

/** Noises of changing strength, each with a direct and a delayed map. */
function convolutiveMixture() {
  const random = createRandom(1);
  const sampleCount = TRIALS * RATE;
  const sources = Array.from({ length: CHANNELS }, () => {
    const envelope = slowNoise(random, sampleCount, RATE, 0.5);
    return whiteNoise(random, sampleCount).map((value, t) => value * Math.exp(0.35 * envelope[t]));
  });
  const team = createTeam(1);
  const [samples, echoes] = [1e-5, 5e-6].map((size) =>
    combineSignals(
      team,
      matrixOf(CHANNELS, CHANNELS, () => size * random.normal()),
      sources,
    ),
  );
  team.close();
  samples.forEach((channel, k) => addScaled(channel.subarray(ECHO_SAMPLES), 1, echoes[k]));
  const channels = samples.map((_, k) => ({ name: `E${k + 1}`, type: "eeg", unit: "V" }));
  const header = { format: "Simulated", samplingRate: RATE, sampleCount, channels, events: [], warnings: [] };
  return recordingFromSamples({ ...header, segments: [{ onset: 0, sampleCount }] }, samples);
}

async function measureFit(path) {
  let [latest, longestPause] = [performance.now(), 0];
  const onProgress = () => {
    longestPause = Math.max(longestPause, performance.now() - latest);
    latest = performance.now();
  };
  const parameters = { window: 50 / RATE, step: 1, low: 0, high: 50, bands: BANDS };
  const pipeline = pipelineSchema.parse({
    paradigm: { cut: "pieces", tmin: 0, tmax: 1 },
    separate: { method: "complex-infomax", fitOn: "trials", parameters },
  });
  const analysis = await createAnalyser().analyse({ team: createTeam(THREADS), onProgress }, path, pipeline);
  const { seconds, converged, iterations, details } = await decompose(analysis);
  const { maxRSS, userCPUTime } = process.resourceUsage();
  return [
    ["Frames a band", details.frameCount],
    ["Seconds, with the time-domain ICA, the matching and the trial images", seconds.toFixed(1)],
    ["CPU seconds of the process", (userCPUTime / 1e6).toFixed(1)],
    ["Peak memory (MB)", Math.round(maxRSS / 1024)],
    ["Longest wait for progress or cancel (s)", (longestPause / 1000).toFixed(2)],
    ["All bands converged", converged ? "yes" : "no"],
    ["Iterations of the slowest band", iterations],
    ["Median kurtosis of the sources (paper: 0.55)", median(details.residuals.sources.kurtosis.flat()).toFixed(2)],
  ];
}

export default async function run() {
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  try {
    const { files } = await exportRecording(convolutiveMixture(), join(folder, "mixture.vhdr"));
    return {
      title: `Complex Infomax, ${CHANNELS} channels, ${BANDS} bands, ${TRIALS} trials, ${THREADS} threads`,
      columns: ["Measure", "Unweave"],
      rows: JSON.parse(execFileSync(process.execPath, [import.meta.filename, files[0]]).toString()),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (import.meta.main) console.log(JSON.stringify(await measureFit(process.argv[2])));
