// The heartbeat is learnt in epochs of about two minutes, each read once at a reduced rate and split into two bands.
import { quantile } from "../../../common/math/statistics.ts";
import type { Recording, RecordingHeader } from "../../../common/model/recording.ts";
import {
  blockLength,
  blocksOf,
  type SampleRange,
  segmentRanges,
  timeOfSample,
} from "../../../common/model/timeline.ts";
import { butterworth } from "../../signal/butterworth.ts";
import { holdOverMissing } from "../../signal/gaps.ts";
import { pieceAt } from "../../signal/pieces.ts";
import { addScaled } from "../../linalg/vectors.ts";

const EPOCH_SECONDS = 120;
/** Read on both sides of an epoch, so that a beat on its border is seen whole. */
const MARGIN_SECONDS = 1;
/** A shorter segment cannot hold a QRS complex and its surroundings. */
const LEAST_PIECE_SECONDS = 0.4;
const LEAST_RATE = 160;
/** The slow band holds the P and T waves, and the sharp band most of the QRS complex. */
const BAND_EDGES = { low: 0.6, split: 8, high: 45 };
const MAINS_HZ = [50, 60];
const NOTCH_WIDTH_HZ = 5;
/** Equal samples for this long are a dead channel, not a quiet one. */
const FLAT_SECONDS = 0.1;

/** An unbroken stretch of the recording: the samples that are read, and among them those that the epoch answers for. */
export interface Part {
  read: SampleRange;
  own: SampleRange;
}

export interface Bands {
  sharp: Float32Array[];
  slow: Float32Array[];
}

/** The parts of an epoch, laid end to end at a reduced rate. "Positions" are fractional samples of these signals. */
export interface Epoch extends Bands {
  samplingRate: number;
  length: number;
  /** Where each part lies in the signals, and the time of its first sample. */
  pieces: (SampleRange & { onset: number })[];
  /** The times that the epoch answers for. */
  from: number;
  to: number;
  /** For each channel, the stretches of the recording's samples in which it is flat. */
  flat: SampleRange[][];
}

export function planEpochs(header: RecordingHeader): Part[][] {
  const { sampleCount, samplingRate } = header;
  const count = Math.max(1, Math.round(sampleCount / samplingRate / EPOCH_SECONDS));
  const length = Math.ceil(sampleCount / count);
  const margin = Math.ceil(MARGIN_SECONDS * samplingRate);
  const segments = segmentRanges(header).filter(
    ({ start, stop }) => stop - start >= LEAST_PIECE_SECONDS * samplingRate,
  );
  return Array.from(blocksOf({ start: 0, stop: sampleCount }, length), (epoch) =>
    segments
      .filter(({ start, stop }) => start < epoch.stop && stop > epoch.start)
      .map(({ start, stop }) => ({
        read: { start: Math.max(start, epoch.start - margin), stop: Math.min(stop, epoch.stop + margin) },
        own: { start: Math.max(start, epoch.start), stop: Math.min(stop, epoch.stop) },
      })),
  ).filter((parts) => parts.length > 0);
}

function flatRuns(samples: Float64Array, least: number, offset: number): SampleRange[] {
  const runs: SampleRange[] = [];
  for (let start = 0, t = 1; t <= samples.length; t++) {
    if (t < samples.length && samples[t] === samples[start]) continue;
    if (t - start >= least) runs.push({ start: offset + start, stop: offset + t });
    start = t;
  }
  return runs;
}

/** Every `step`th sample of a triangular average, whose zeros lie on the frequencies that would fold onto 0 Hz. */
function decimate(samples: Float64Array, step: number): Float64Array {
  if (step === 1) return samples;
  const last = samples.length - 1;
  const reduced = new Float64Array(Math.ceil(samples.length / step));
  for (let k = 0; k < reduced.length; k++) {
    let sum = 0;
    for (let lag = 1 - step; lag < step; lag++) {
      sum += (step - Math.abs(lag)) * samples[Math.min(last, Math.max(0, k * step + lag))];
    }
    reduced[k] = sum / step ** 2;
  }
  return reduced;
}

/** A notch, forwards and backwards and in place. Mains can be a thousand times the heartbeat: too much for a low-pass. */
function notch(samples: Float64Array, hz: number, samplingRate: number): void {
  const gain = 1 / (1 + Math.tan((Math.PI * NOTCH_WIDTH_HZ) / samplingRate));
  const middle = -2 * gain * Math.cos((2 * Math.PI * hz) / samplingRate);
  for (let step = 1; step >= -1; step -= 2) {
    let at = step > 0 ? 0 : samples.length - 1;
    let first = (1 - gain) * samples[at];
    let second = first;
    for (let left = samples.length; left > 0; left--, at += step) {
      const input = samples[at];
      const output = gain * input + first;
      first = middle * (input - output) + second;
      second = gain * input - (2 * gain - 1) * output;
      samples[at] = output;
    }
  }
}

export function readEpoch(recording: Recording, channels: number[], parts: Part[], onStep: () => void): Epoch {
  const { header } = recording;
  const step = Math.max(1, Math.floor(header.samplingRate / LEAST_RATE));
  const samplingRate = header.samplingRate / step;
  let length = 0;
  const pieces = parts.map(({ read }) => ({
    start: length,
    stop: (length += Math.ceil((read.stop - read.start) / step)),
    onset: timeOfSample(header, read.start),
  }));
  const [sharp, slow] = [0, 1].map(() => channels.map(() => new Float32Array(length)));
  const flat = channels.map((): SampleRange[] => []);

  parts.forEach(({ read }, index) => {
    // A few channels at a time keep the memory bounded at any rate.
    const atOnce = Math.max(8, Math.floor((4 * blockLength(1)) / (read.stop - read.start)));
    for (const { start, stop } of blocksOf({ start: 0, stop: channels.length }, atOnce)) {
      recording.read(read.start, read.stop, channels.slice(start, stop)).forEach((samples, k) => {
        onStep();
        for (const run of flatRuns(samples, FLAT_SECONDS * header.samplingRate, read.start)) flat[start + k].push(run);
        holdOverMissing(samples);
        const reduced = decimate(samples, step);
        const level = reduced[0];
        for (let t = 0; t < reduced.length; t++) reduced[t] -= level;
        for (const hz of MAINS_HZ) if (hz < 0.49 * samplingRate) notch(reduced, hz, samplingRate);
        const wide = butterworth(reduced, samplingRate, BAND_EDGES);
        const low = butterworth(wide, samplingRate, { high: BAND_EDGES.split });
        addScaled(wide, -1, low);
        sharp[start + k].set(wide, pieces[index].start);
        slow[start + k].set(low, pieces[index].start);
      });
    }
  });
  const from = timeOfSample(header, parts[0].own.start);
  const to = timeOfSample(header, parts.at(-1)!.own.stop - 1) + 1 / header.samplingRate;
  return { samplingRate, length, pieces, from, to, sharp, slow, flat };
}

/** In seconds, between the successive beats that no gap separates. */
export function intervalsOf(epoch: Epoch, beats: number[]): number[] {
  return beats
    .slice(1)
    .flatMap((beat, k) =>
      pieceAt(epoch, beat) === pieceAt(epoch, beats[k]) ? [(beat - beats[k]) / epoch.samplingRate] : [],
    );
}

/** A quantile of the intervals between beats, in seconds. Trials may be too short to hold two: then the mean interval. */
export function usualInterval(epoch: Epoch, beats: number[], share = 0.5): number {
  const intervals = intervalsOf(epoch, beats);
  return intervals.length >= beats.length / 2
    ? quantile(intervals, share)
    : epoch.length / epoch.samplingRate / beats.length;
}
