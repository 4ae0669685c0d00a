// Fits that every version has to repeat to the bit. Their data come from here, so that no simulator can change them.
import { hash } from "node:crypto";
import { join } from "node:path";
import { recordingFromSamples } from "../../common/model/recording.ts";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";

const RATE = 160;
const KINDS = {
  eeg: { seconds: 150, types: new Array(7).fill("eeg") },
  meg: { seconds: 60, types: ["mag", "grad", "grad", "mag", "grad", "grad", "mag", "grad", "grad", "eeg"] },
};
const UNITS = { eeg: ["V", 1e-5], mag: ["T", 1e-13], grad: ["T/m", 1e-12] };

/** Rhythms that wax and wane, one for each channel, mixed at random. */
export async function writeReleasedRecording(folder, kind) {
  const { seconds, types } = KINDS[kind];
  const random = createRandom(types.length);
  const sampleCount = seconds * RATE;
  const sources = types.map((_, k) => {
    let [last, before, size] = [0, 0, 1];
    return Float64Array.from({ length: sampleCount }, (_, t) => {
      if (t % 80 === 0) size = 0.2 + random.uniform() ** 3;
      [last, before] = [size * (random.uniform() - 0.5) + (1.85 - 0.2 * k) * last - 0.94 * before, last];
      return last;
    });
  });
  const samples = types.map((type) => {
    const map = sources.map(() => (random.uniform() - 0.5) * UNITS[type][1]);
    return Float32Array.from(sources[0], (_, t) => map.reduce((sum, weight, k) => sum + weight * sources[k][t], 0));
  });
  const header = {
    ...{ format: "Test", samplingRate: RATE, sampleCount, segments: [{ onset: 0, sampleCount }], warnings: [] },
    channels: types.map((type, k) => ({ name: `X${k + 1}`, type, unit: UNITS[type][0] })),
    events: Array.from({ length: seconds / 2 - 1 }, (_, k) => ({ onset: 2 * k + 1, duration: 0, label: "tone" })),
  };
  const path = join(folder, `${kind}_raw.fif`);
  await exportRecording(recordingFromSamples(header, samples), path);
  return path;
}

const TRIALS = "--event tone --tmin -0.5 --tmax 1";
const FILTERS = "--highpass 2 --lowpass 45 --notch 50";

/** The kind of recording, then the flags of `unweave decompose`. */
export const RELEASED_FITS = [
  ...["picard", "fastica", "jade", "pca", "ajdc", "jdiag", "sobi", "ssd", "fourier-ica"].flatMap((method) => [
    `eeg --method ${method}`,
    `meg --method ${method} --components 6 ${FILTERS} ${TRIALS}`,
  ]),
  "eeg --set extended=false --seed 4 --reference average",
  "eeg --set orthogonal=true --resample 100",
  "eeg --method fastica --set contrast=cube",
  "eeg --method fastica --set approach=deflation",
  "eeg --method fourier-ica --set mixing=real",
  "eeg --method smica --components 3 --set bands=10",
  `meg --method smica-picard --components 3 --set bands=10 ${FILTERS}`,
  "meg --method complex-infomax --components 4 --set frequencies=10,30",
  `eeg --method complex-infomax --set bands=4 --set mixing=real ${TRIALS}`,
];

/** The fingerprint of a FIT.json, and a hash of all its maps and filters. */
export function identityOf({ fingerprint, mixing, mixingImag, unmixing, unmixingImag, bands, bandFilters }) {
  const pairs = [{ mixing, mixingImag, unmixing, unmixingImag }, ...(bands ?? bandFilters ?? [])];
  const numbers = pairs.map((pair) => [pair.mixing, pair.mixingImag, pair.unmixing, pair.unmixingImag]);
  return { fingerprint, numbers: hash("sha256", JSON.stringify(numbers)).slice(0, 16) };
}
