import { blockLength, blocksOf, type SampleRange, timeOfSample } from "../../../common/model/timeline.ts";
import type { Recording } from "../../../common/model/recording.ts";
import type { Context } from "../../backend/context.ts";
import { holdOverMissing } from "../../signal/gaps.ts";
import { createStft, frameCountOf } from "../../signal/stft.ts";

export const FRAME_SECONDS = 0.25;
export const BIN_HZ = 1 / FRAME_SECONDS;
export const FIRST_HZ = 12;
const LAST_HZ = 100;

export const binOf = (hz: number): number => Math.round((hz - FIRST_HZ) / BIN_HZ);

export const binCountAt = (samplingRate: number): number =>
  binOf(Math.min(LAST_HZ, samplingRate / 2 - 0.75 * BIN_HZ)) + 1;

/** The layout of some signals' short-time spectra. */
export interface Frames {
  binCount: number;
  /** The centre of each frame, in seconds. */
  times: number[];
  /** The frames that follow each other without a break. */
  runs: SampleRange[];
}

/**
 * Each channel's Fourier coefficients, scaled so that their squares are power densities. The real part of a frame and
 * bin lies at `2 * (frame * binCount + bin)`, and the imaginary part after it.
 */
export function readSpectrograms(
  { team, onProgress }: Context,
  recording: Recording,
  ranges: SampleRange[],
  channels: number[],
): { frames: Frames; coefficients: Float64Array[] } {
  const { header } = recording;
  const { samplingRate } = header;
  const hop = Math.round((FRAME_SECONDS * samplingRate) / 2);
  const layout = { windowLength: 2 * hop, hop };
  const binCount = binCountAt(samplingRate);
  const frequencies = Array.from({ length: binCount }, (_, bin) => FIRST_HZ + bin * BIN_HZ);
  const transform = createStft(team, { ...layout, samplingRate, frequencies, taper: "hann", removeMean: true });
  const counts = ranges.map(({ start, stop }) => frameCountOf(stop - start, layout));
  const total = counts.reduce((sum, count) => sum + count, 0);
  const coefficients = channels.map(() => new Float64Array(2 * total * binCount));
  const frames: Frames = { binCount, times: [], runs: [] };
  const scale = Math.sqrt(2 / samplingRate);

  ranges.forEach((range, index) => {
    frames.runs.push({ start: frames.times.length, stop: frames.times.length + counts[index] });
    for (const block of blocksOf(
      { start: 0, stop: counts[index] },
      Math.ceil(blockLength(4 * channels.length) / hop),
    )) {
      const [start, stop] = [range.start + block.start * hop, range.start + (block.stop + 1) * hop];
      onProgress({ stage: "Looking for muscle", fraction: start / header.sampleCount });
      const { data, frameCount, width } = transform(recording.read(start, stop, channels).map(holdOverMissing));
      const first = 2 * frames.times.length * binCount;
      // In short runs, so that the interleaved channels are read while they are in the processor's cache.
      for (const run of blocksOf({ start: 0, stop: 2 * frameCount * binCount }, 256)) {
        coefficients.forEach((row, channel) => {
          for (let k = run.start; k < run.stop; k++) row[first + k] = scale * data[width * k + channel];
        });
      }
      for (let frame = 1; frame <= frameCount; frame++) frames.times.push(timeOfSample(header, start + frame * hop));
    }
  });
  return { frames, coefficients };
}

/** The power density of each frame and bin, at `frame * binCount + bin`. */
export function powerOf(coefficients: Float64Array): Float64Array {
  const power = new Float64Array(coefficients.length / 2);
  for (let k = 0; k < power.length; k++) power[k] = coefficients[2 * k] ** 2 + coefficients[2 * k + 1] ** 2;
  return power;
}
