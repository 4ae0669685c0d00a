import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fromRows } from "../../../common/math/matrix.ts";
import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { createAnalyser } from "../../../main/pipeline/analysis.ts";
import { chooseFitData, fitChannels } from "../../../main/pipeline/fit/fit-data.ts";
import { measure } from "../../../main/pipeline/fit/fit-input.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { createHead, randomDipoleMap } from "../../../native-workers/simulate/dipoles.ts";
import { addSensorNoise, mix, simulatedHeader } from "../../../native-workers/simulate/mixture.ts";
import { between, pinkNoise, resonate, rms, slowNoise } from "../../../native-workers/simulate/noise.ts";
import { toUnitPower, whiteNoise } from "../../../native-workers/simulate/noise.ts";
import { electrodeCap, tripleSensorHelmet } from "../../../native-workers/simulate/sensors.ts";
import { recordingPath } from "../../support/recordings.ts";

const RATE = 256;
const NOISE_SHARE = 1e-3;
const eeg = (count) => () => ({ channels: electrodeCap(count) });

/** `seeds` is the number of Unweave's runs. `SIZES=motor,meg` in the environment picks among them. */
const ALL_SIZES = {
  motor: { name: "motor R03 + R04", components: 64, seeds: 5 },
  eeg64: { name: "EEG", sensors: eeg(64), components: 64, sampleCount: 150_000, seeds: 5 },
  eeg128: { name: "EEG", sensors: eeg(128), components: 128, sampleCount: 300_000, seeds: 3, roughness: 0.1 },
  meg: { name: "MEG to 64", sensors: tripleSensorHelmet, components: 64, sampleCount: 75_000, seeds: 5 },
};
const QUICK_SIZES = { quick: { name: "EEG", sensors: eeg(8), components: 8, sampleCount: 12_000, seeds: 1 } };
export const SIZES = Object.entries(process.env.QUICK ? QUICK_SIZES : ALL_SIZES)
  .map(([id, size]) => ({ id, ...size }))
  .filter(({ id }) => process.env.SIZES?.split(",").includes(id) ?? true);

/** `BENCH_INPUTS` names a folder in which the inputs are kept from one run to the next. */
export const folder = process.env.BENCH_INPUTS ?? mkdtempSync(join(tmpdir(), "unweave-bench-"));
if (process.env.BENCH_INPUTS) mkdirSync(folder, { recursive: true });
else process.on("exit", () => rmSync(folder, { recursive: true }));

/**
 * One dipole for each component: a rhythm of its own on 1/f noise, both waxing and waning. So every method can
 * separate them. The maps of a sphere are too smooth to span 128 dimensions above the noise, so there each entry is off by
 * the share `roughness`.
 */
function simulate({ sensors, components, sampleCount, roughness }) {
  const random = createRandom(1);
  const header = simulatedHeader(sensors(), RATE, sampleCount / RATE);
  const head = createHead(header);
  const sources = Array.from({ length: components }, () => {
    const rhythm = toUnitPower(resonate(whiteNoise(random, sampleCount), between(random, 3, 38), 3, RATE));
    const floor = pinkNoise(random, sampleCount, RATE, between(random, 0.5, 1.5));
    const swell = slowNoise(random, sampleCount, RATE, between(random, 0.3, 2));
    const depth = between(random, 0.25, 0.7);
    const signal = toUnitPower(rhythm.map((value, t) => (value + floor[t]) * Math.exp(depth * swell[t])));
    const map = randomDipoleMap(random, head, 15e-9);
    return { signal, map: roughness ? map.map((value) => value * (1 + roughness * random.normal())) : map };
  });
  const samples = mix(header, sources);
  addSensorNoise(
    random,
    samples,
    samples.map((channel) => NOISE_SHARE * rms(channel)),
  );
  const mixing = header.channels.map((_, i) => sources.map(({ map }) => map[i]));
  return { recording: recordingFromSamples(header, samples), mixing };
}

async function writeInput(team, size, stem) {
  let [files, mixing] = [[`${stem}_raw.fif`], undefined];
  if (size.sensors) {
    const simulated = simulate(size);
    await exportRecording(simulated.recording, files[0], { force: true });
    mixing = simulated.mixing;
  } else files = ["motor/S001R03.edf", "motor/S001R04.edf"].map(recordingPath);

  const analyser = createAnalyser();
  const pipeline = pipelineSchema.parse({ runs: files.slice(1).map((path) => ({ path })) });
  const analysis = await analyser.analyse({ team, onProgress: ignoreProgress }, files[0], pipeline);
  const data = chooseFitData(analysis, fitChannels(analysis), 1);
  const { scales } = measure(analysis, data, true);
  const { sampleCount, samplingRate } = data.recording.header;
  const samples = `${stem}.f64`;
  writeFileSync(samples, "");
  data.channels.forEach((channel, i) => {
    const scaled = data.recording.read(0, sampleCount, [channel])[0].map((value) => value / scales[i]);
    writeFileSync(samples, scaled, { flag: "a" });
  });
  analyser.close();
  const scaledMixing = mixing?.map((row, i) => row.map((value) => value / scales[i]));
  const shape = { channelCount: data.channels.length, sampleCount, samplingRate, components: size.components };
  writeFileSync(`${stem}.json`, JSON.stringify({ files, samples, scales, ...shape, mixing: scaledMixing }));
}

/**
 * The recording's `files`, and in `samples` what the solvers get: float64, channel after channel, high-passed at 1 Hz
 * and scaled by sensor type. `mixing` holds the true maps in that scale, where they are known.
 */
export async function inputOf(team, size) {
  const stem = join(folder, size.id);
  if (!existsSync(`${stem}.json`)) await writeInput(team, size, stem);
  const { mixing, ...input } = JSON.parse(readFileSync(`${stem}.json`, "utf8"));
  return { input, mixing: mixing && fromRows(mixing) };
}
