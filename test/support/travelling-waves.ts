import { matrixOf } from "../../common/math/matrix.ts";
import { resolveParameters } from "../../common/model/methods.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { projectionOf } from "../../main/pipeline/projection.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { dot } from "../../native-workers/linalg/vectors.ts";
import { columnCosines } from "../../native-workers/measures/inner-products.ts";
import { complexInfomax } from "../../native-workers/methods/complex-infomax/method.ts";
import { createWelch } from "../../native-workers/signal/welch.ts";
import { slowNoise, whiteNoise } from "../../native-workers/simulate/noise.ts";

export const RATE = 128;

/** A complex map, channels x 1. */
export function randomMap(random, channelCount, isReal = false) {
  const draw = () => matrixOf(channelCount, 1, () => random.normal());
  return { ...draw(), imag: isReal ? undefined : draw().data };
}

/** An amplitude that comes in bursts with pauses between them, as the model assumes. */
export const bursts = (random, length) => slowNoise(random, length, RATE, 1).map((value) => value * value);

/** A rhythm with a wandering phase, which reaches each channel with the gain and the phase of its map. */
export function rhythm(random, hz, map, envelope) {
  const phases = slowNoise(random, envelope.length, RATE, 2).map(
    (drift, t) => 2 * drift + (2 * Math.PI * hz * t) / RATE,
  );
  const signals = Array.from(map.data, (re, i) =>
    phases.map((phase, t) => 1e-5 * envelope[t] * (re * Math.cos(phase) - (map.imag?.[i] ?? 0) * Math.sin(phase))),
  );
  return { hz, map, signals };
}

/** The sum of the rhythms, and sensor noise at a twentieth of their size. */
export function mixRhythms(random, rhythms) {
  return rhythms[0].signals.map(({ length }, i) =>
    whiteNoise(random, length).map((noise, t) =>
      rhythms.reduce((sum, { signals }) => sum + signals[i][t], 5e-7 * noise),
    ),
  );
}

/** Independent rhythms, `count` at each frequency, each with a map of its own. */
export function travellingWaves(
  seed,
  { channelCount = 6, count = 3, frequencies = [10, 30], seconds = 120, isReal = false, envelope = bursts } = {},
) {
  const random = createRandom(seed);
  const rhythms = frequencies.flatMap((hz) =>
    Array.from({ length: count }, () =>
      rhythm(random, hz, randomMap(random, channelCount, isReal), envelope(random, seconds * RATE)),
    ),
  );
  return { rhythms, signals: mixRhythms(random, rhythms) };
}

/** Runs complex Infomax on signals without the pipeline. `changes` replaces parts of the method's input. */
export function fitWaves(team, signals, componentCount, parameters, changes = {}) {
  const { pieces = [{ start: 0, stop: signals[0].length }], samplingRate = RATE } = changes;
  const read = (start, stop) => signals.map((samples) => samples.slice(start, stop));
  const input = {
    ...{ team, componentCount, samplingRate, random: createRandom(1), onProgress: ignoreProgress },
    stream: { samplingRate, channelCount: signals.length, pieces, read },
    mean: new Float64Array(signals.length),
    scales: signals.map(() => 1e-5),
    ...changes,
  };
  return complexInfomax.fit(input, resolveParameters(complexInfomax, { compare: false, ...parameters }));
}

/** The column that is most like a rhythm's map, in the band at its frequency. */
export function findRhythm({ spectral }, { hz, map }) {
  const band = spectral.bands.find((entry) => entry.hz === hz);
  const cosines = columnCosines(map, { ...band.mixing, imag: band.mixingImag?.data }).data;
  const cosine = Math.max(...cosines);
  const column = cosines.indexOf(cosine);
  return { cosine, column, id: band.componentIds[column] };
}

export function projectWaves(team, signals, solution) {
  const recording = {
    header: { samplingRate: RATE, segments: [{ onset: 0, sampleCount: signals[0].length }] },
    read: (start, stop, channels) => channels.map((channel) => signals[channel].slice(start, stop)),
  };
  return projectionOf(team, recording, [...signals.keys()], { ...solution, mean: new Float64Array(signals.length) });
}

/**
 * Rejects the component of one rhythm. `removed` is 1 less the power of the cleaned data's error, as a share of the
 * rhythm's; `changed` is the power taken from more than 5 Hz away, as a share of all power there.
 */
export function rejectRhythm(team, signals, solution, target) {
  const rows = [...signals.keys()];
  const { id } = findRhythm(solution, target);
  const { projected } = projectWaves(team, signals, solution).backProject(0, signals[0].length, [id - 1], rows);
  const power = (channels) => channels.reduce((sum, samples) => sum + dot(samples, samples), 0);
  const powerElsewhere = (channels) => {
    const welch = createWelch(team, channels.length, 2 * RATE, RATE);
    welch.add(channels);
    const { binHz, power: spectra } = welch.result();
    return spectra
      .flatMap((bins) => [...bins].filter((_, k) => Math.abs(k * binHz - target.hz) > 5))
      .reduce((a, b) => a + b);
  };
  const errors = projected.map((samples, i) => samples.map((value, t) => value - target.signals[i][t]));
  return {
    removed: 1 - power(errors) / power(target.signals),
    changed: powerElsewhere(projected) / powerElsewhere(signals),
  };
}
