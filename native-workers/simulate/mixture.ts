import { InputError } from "../../common/errors.ts";
import { type Recording, recordingFromSamples, type RecordingHeader } from "../../common/model/recording.ts";
import type { TrueSource, Truth } from "../../common/model/truth.ts";
import type { Random } from "../linalg/random.ts";
import { whiteNoise } from "./noise.ts";

/** A time course and how it reaches every channel of the recording. */
export interface Activity {
  map: Float64Array;
  signal: Float64Array;
}

/** An activity that the truth lists. */
export interface Source extends Activity {
  about: TrueSource;
}

export interface Simulation {
  recording: Recording;
  truth: Truth;
  /** The time course of each of the truth's sources. */
  signals: Float64Array[];
}

export type Sensors = Pick<RecordingHeader, "channels" | "meg" | "headPoints">;

const TILE_SAMPLES = 1024;
const MOST_VALUES = 2 ** 28;

export function simulatedHeader(sensors: Sensors, samplingRate: number, seconds: number): RecordingHeader {
  const sampleCount = Math.round(seconds * samplingRate);
  if (!(samplingRate >= 64 && seconds >= 1)) {
    throw new InputError(`Cannot simulate ${seconds} s at ${samplingRate} Hz. Ask for at least 1 s and 64 Hz.`);
  }
  if (sampleCount * sensors.channels.length > MOST_VALUES) {
    throw new InputError(
      `${sensors.channels.length} channels of ${sampleCount} samples exceed the simulator's ${MOST_VALUES} values. ` +
        "Ask for a shorter recording or a lower rate.",
    );
  }
  return {
    ...sensors,
    format: "Simulated",
    samplingRate,
    sampleCount,
    events: [],
    segments: [{ onset: 0, sampleCount }],
    subject: { id: "simulated" },
    warnings: [],
  };
}

/** The sum of the activities at each channel. */
export function mix({ channels, sampleCount }: RecordingHeader, activities: Activity[]): Float32Array[] {
  const samples = channels.map(() => new Float32Array(sampleCount));
  const silence = { map: new Float64Array(channels.length), signal: new Float64Array(sampleCount) };
  const sum = new Float64Array(TILE_SAMPLES);
  for (let start = 0; start < sampleCount; start += TILE_SAMPLES) {
    const length = Math.min(TILE_SAMPLES, sampleCount - start);
    for (let channel = 0; channel < channels.length; channel++) {
      sum.fill(0);
      for (let k = 0; k < activities.length; k += 4) {
        const [a, b = silence, c = silence, d = silence] = activities.slice(k, k + 4);
        addFour(sum, channel, start, length, a, b, c, d);
      }
      samples[channel].set(sum.subarray(0, length), start);
    }
  }
  return samples;
}

/** Four activities at a time, so that the sum is loaded and stored a quarter as often. */
function addFour(sum: Float64Array, channel: number, start: number, length: number, ...four: Activity[]): void {
  const [p, q, r, s] = [four[0].map[channel], four[1].map[channel], four[2].map[channel], four[3].map[channel]];
  const [a, b, c, d] = [four[0].signal, four[1].signal, four[2].signal, four[3].signal];
  for (let i = 0, t = start; i < length; i++, t++) sum[i] += p * a[t] + q * b[t] + (r * c[t] + s * d[t]);
}

/** Adds independent white noise, with one standard deviation for each channel. */
export function addSensorNoise(random: Random, samples: Float32Array[], deviations: number[]): void {
  samples.forEach((channel, index) => {
    const noise = whiteNoise(random, channel.length);
    const deviation = deviations[index];
    for (let i = 0; i < channel.length; i++) channel[i] += deviation * noise[i];
  });
}

/** The mean square over the given channels and all their samples. */
export function meanPower(channels: Float32Array[]): number {
  let sum = 0;
  for (const channel of channels) for (let i = 0; i < channel.length; i++) sum += channel[i] * channel[i];
  return sum / (channels.length * channels[0].length);
}

export function simulationOf(
  header: RecordingHeader,
  samples: Float32Array[],
  sources: Source[],
  facts: Pick<Truth, "scenario" | "seed"> & Partial<Truth>,
): Simulation {
  return {
    recording: recordingFromSamples(header, samples),
    truth: {
      version: 1,
      channels: header.channels.map(({ name }) => name),
      mixing: header.channels.map((_, channel) => sources.map(({ map }) => map[channel])),
      sources: sources.map(({ about }) => about),
      ...facts,
    },
    signals: sources.map(({ signal }) => signal),
  };
}
