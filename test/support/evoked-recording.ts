import { fromRows } from "../../common/math/matrix.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { recordingOf } from "./in-memory.ts";

export const RATE = 250;

export const bump = (centre, width) => (t) => Math.exp(-(((t - centre) / width) ** 2) / 2);

/**
 * Trials 0.6 s apart, in white noise, each with a press of the button whose time follows the first source's latency.
 * A condition lists the sources that respond in it. The paradigm cuts from -0.1 to 0.4 s.
 */
export function evokedRecording(waveforms, options = {}) {
  const { conditions = { AV: [...waveforms.keys()] }, trialsEach = 40, jitter = 0.01, noise = 0.05 } = options;
  const { seed = 1, channelCount = 8 } = options;
  const random = createRandom(seed);
  const names = Object.keys(conditions);
  const mapEntry = options.mapEntry ?? (() => random.normal());
  const maps = Array.from({ length: channelCount }, (_, i) => waveforms.map((_, k) => mapEntry(i, k)));
  const trials = Array.from({ length: trialsEach * names.length }, (_, j) => ({
    onset: 1 + 0.6 * j,
    condition: names[j % names.length],
    latencies: waveforms.map(() => jitter * (2 * random.uniform() - 1)),
    amplitudes: waveforms.map(() => 0.7 + 0.6 * random.uniform()),
  }));
  const length = Math.round((trials.at(-1).onset + 1) * RATE);
  const sources = waveforms.map(() => new Float64Array(length));
  for (const { onset, condition, latencies, amplitudes } of trials) {
    for (const k of conditions[condition]) {
      for (let t = 0; t < 0.4 * RATE; t++)
        sources[k][Math.round(onset * RATE) + t] = 1e-5 * amplitudes[k] * waveforms[k](t / RATE - latencies[k]);
    }
  }
  const clean = maps.map((row) =>
    sources[0].map((_, t) => row.reduce((sum, weight, k) => sum + weight * sources[k][t], 0)),
  );
  const signals = clean.map((signal) => signal.map((value) => value + 1e-5 * noise * random.normal()));
  const events = trials.flatMap(({ onset, condition, latencies }) => [
    { onset, duration: 0, label: condition },
    { onset: onset + 0.3 + 2 * latencies[0], duration: 0, label: "press" },
  ]);
  const paradigm = {
    conditions: names.map((name) => ({ name, events: [name] })),
    ...{ tmin: -0.1, tmax: 0.4, baseline: [null, 0], response: { events: ["press"] } },
  };
  return {
    recording: recordingOf(signals, { samplingRate: RATE, events }),
    paradigm,
    trials,
    clean,
    mixing: fromRows(maps),
  };
}
