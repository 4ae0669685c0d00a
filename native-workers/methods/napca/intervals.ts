import { InputError } from "../../../common/errors.ts";
import { type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import { mean } from "../../../common/math/statistics.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import { dot } from "../../linalg/vectors.ts";
import type { FitInput, FitStream } from "../method.ts";
import { streamMoments } from "../stream-moments.ts";

/** Samples that a trial needs on each side of the stimulus. */
const LEAST_SAMPLES = 3;
/** Trials that are looked at to tell whether they have a baseline. */
const PROBED_TRIALS = 8;

/** Both covariances are about `origin`, the mean before the stimulus, so that a steady response counts in full. */
export interface Intervals {
  origin: Float64Array;
  before: Matrix;
  after: Matrix;
  samplesBefore: number;
  samplesAfter: number;
}

/** How many samples of a trial precede the stimulus. Refuses trials that lack either interval. */
export function prestimulusLength({ trials, stream, samplingRate }: FitInput): number {
  if (!trials)
    throw new InputError("NAPCA needs trials. Choose a paradigm in the Trials step, or give --event or --paradigm.");
  const length = stream.pieces[0].stop - stream.pieces[0].start;
  const before = Math.ceil(-trials.tmin * samplingRate - 1e-6);
  const span = `The trials run from ${+trials.tmin.toFixed(4)} to ${+(trials.tmin + (length - 1) / samplingRate).toFixed(4)} s`;
  if (before < LEAST_SAMPLES) {
    throw new InputError(
      `${span}, but NAPCA needs a prestimulus interval to learn the noise from. ` +
        `Cut trials that start before the stimulus, such as at -0.1 s (tmin in the Trials step, or --tmin).`,
    );
  }
  if (length - before < LEAST_SAMPLES) {
    throw new InputError(
      `${span}, so they hold no response. Let them end after the stimulus, such as at 0.5 s (tmax in the Trials step, or --tmax).`,
    );
  }
  return before;
}

/** Whether the means before the stimulus are far nearer to zero than even white noise would leave them. */
function hasBaseline(stream: FitStream, trials: SampleRange[], before: number): boolean {
  const shares = trials
    .slice(0, PROBED_TRIALS)
    .flatMap(({ start }) => stream.read(start, start + before))
    .map((samples) => (before * mean(samples)) ** 2 / (dot(samples, samples) || 1));
  return mean(shares) < 0.2;
}

/**
 * Subtracting a baseline takes slow noise out of the prestimulus interval alone, so that it would pass for a response.
 * This takes it out of the rest too: each stretch as long as that interval gets the mean that it has over all trials.
 */
function levelled(stream: FitStream, responses: SampleRange[], before: number): FitStream {
  const length = responses[0].stop - responses[0].start;
  const count = Math.max(1, Math.round(length / before));
  const stretches = (signals: Float64Array[]): Float64Array[] =>
    signals.flatMap((samples) =>
      Array.from({ length: count }, (_, k) =>
        samples.subarray(Math.round((k * length) / count), Math.round(((k + 1) * length) / count)),
      ),
    );
  const levels = new Float64Array(stream.channelCount * count);
  for (const { start, stop } of responses)
    stretches(stream.read(start, stop)).forEach((stretch, k) => (levels[k] += mean(stretch) / responses.length));
  function read(start: number, stop: number): Float64Array[] {
    const whole = responses.find((range) => range.start <= start && stop <= range.stop)!;
    const signals = stream.read(whole.start, whole.stop);
    stretches(signals).forEach((stretch, k) => {
      const change = levels[k] - mean(stretch);
      for (let t = 0; t < stretch.length; t++) stretch[t] += change;
    });
    return signals.map((samples) => samples.subarray(start - whole.start, stop - whole.start));
  }
  return { ...stream, read };
}

export function measureIntervals(input: FitInput, trials: SampleRange[]): Intervals {
  const { stream } = input;
  const before = prestimulusLength(input);
  const responses = trials.map(({ start, stop }) => ({ start: start + before, stop }));
  const noise = streamMoments(input, {
    ...stream,
    pieces: trials.map(({ start }) => ({ start, stop: start + before })),
  });
  const source = hasBaseline(stream, trials, before) ? levelled(stream, responses, before) : stream;
  const { mean: level, covariance } = streamMoments(input, { ...source, pieces: responses });
  const step = level.map((value, i) => value - noise.mean[i]);
  const size = stream.channelCount;
  return {
    origin: noise.mean,
    before: noise.covariance,
    after: matrixOf(size, size, (i, j) => covariance.data[i * size + j] + step[i] * step[j]),
    samplesBefore: trials.length * before,
    samplesAfter: trials.length * (responses[0].stop - responses[0].start),
  };
}
