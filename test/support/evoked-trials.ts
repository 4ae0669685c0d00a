// Trials with known maps, waveforms, latencies and amplitudes.
import { matrixOf, rowOf } from "../../common/math/matrix.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { mixTrial } from "../../native-workers/methods/trial-models/model.ts";
import { recordingOf, signalOf } from "./in-memory.ts";

export const bell = (centre, width) => (t) => Math.exp(-(((t - centre) / width) ** 2));

/** As functions of the sample. They overlap in time, in a trial of 100 samples. */
export const OVERLAPPING = [
  (t) => bell(55, 7)(t) - 0.4 * bell(70, 9)(t),
  (t) => bell(60, 9)(t) - 0.7 * bell(47, 5)(t),
  (t) => bell(50, 5)(t) + 0.8 * bell(66, 6)(t),
];

/** Latencies are in samples. `shifted(waveform, latency)` may stand in for the exact shift. */
export function evokedTrials({
  seed = 1,
  shapes = OVERLAPPING.slice(0, 2),
  dimensions = shapes.length,
  trialCount = 30,
  length = 100,
  maxShift = 3,
  noise = 0,
  shifted,
} = {}) {
  const random = createRandom(seed);
  const maps = matrixOf(dimensions, shapes.length, (d, k) => Number(d === k) + 0.4 * random.normal());
  const amplitudes = matrixOf(trialCount, shapes.length, () => 0.6 + 0.8 * random.uniform());
  const latencies = matrixOf(trialCount, shapes.length, () => maxShift * (2 * random.uniform() - 1));
  const trials = Array.from({ length: trialCount }, (_, j) => {
    const sources = shapes.map((shape, k) => {
      const latency = rowOf(latencies, j)[k];
      const source = shifted?.(signalOf(length, shape), latency) ?? signalOf(length, (t) => shape(t - latency));
      return source.map((value) => value * rowOf(amplitudes, j)[k]);
    });
    return mixTrial(maps, sources).map((signal) => signal.map((value) => value + noise * random.normal()));
  });
  return { trials, maps, amplitudes, latencies };
}

/** Trials of 100 samples at 100 Hz, whose stimulus is at sample 30. */
export const PARADIGM = { conditions: [{ name: "go", events: ["go"] }], tmin: -0.3, tmax: 0.69 };

const SENSORS = ["Fp1", "Fp2", "C3", "C4", "T7", "T8", "O1", "O2", "Cz"];

/** The trials end to end as EEG in units of 10 µV, with an event "go" in each. */
export function recordingOfTrials(trials, header = {}) {
  const signals = trials[0].map((_, d) =>
    Float64Array.from(
      trials.flatMap((own) => [...own[d]]),
      (value) => value * 1e-5,
    ),
  );
  return recordingOf(signals, {
    names: SENSORS,
    events: trials.map((_, j) => ({ onset: j + 0.3, duration: 0, label: "go" })),
    ...header,
  });
}
