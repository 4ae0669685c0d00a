// Event-related power and phase of the sources. Anemüller, Sejnowski and Makeig 2003, section 2.3.2.
import type { Band } from "../../../common/model/decomposition.ts";
import type { Member, TrialImage, TrialImages } from "../../../common/model/details/complex-infomax.ts";
import { rowOf } from "../../../common/math/matrix.ts";
import { mean } from "../../../common/math/statistics.ts";
import { type Coefficients, frameCountOf } from "../../signal/stft.ts";
import type { FitInput } from "../method.ts";
import { transformStream } from "./frames.ts";
import type { Plan } from "./plan.ts";

const MOST_ROWS = 60;
const MOST_COLUMNS = 64;
const MOST_IMAGES = 3;
/** The paper smooths over 30 of its 582 trials. */
const SMOOTHED_SHARE = 0.05;

/** Sums over the trials of each row, and then over all: (rows + 1) x columns. */
interface Sums {
  band: number;
  /** The filter, for the scaled channels. */
  weights: [re: Float64Array, im: Float64Array];
  power: Float64Array;
  /** The parts of the demodulated phase, as a number of magnitude 1. */
  cosine: Float64Array;
  sine: Float64Array;
}

/** The leading source and the next strongest, but none so near to another that it shows the same. */
function shownMembers(members: Member[], bands: Band[], leastHz: number): Member[] {
  const shown: Member[] = [];
  for (const member of members.toSorted((a, b) => b.share - a.share)) {
    if (shown.every(({ band }) => Math.abs(bands[band].hz - bands[member.band].hz) >= leastHz)) shown.push(member);
  }
  return shown.slice(0, MOST_IMAGES);
}

function sourceAt(
  { data, width, binCount }: Coefficients,
  frame: number,
  bin: number,
  [a, b]: Sums["weights"],
): [re: number, im: number] {
  let re = 0;
  let im = 0;
  for (let i = 0, at = 2 * width * (frame * binCount + bin); i < a.length; i++, at++) {
    re += a[i] * data[at] - b[i] * data[at + width];
    im += a[i] * data[at + width] + b[i] * data[at];
  }
  return [re, im];
}

function imageOf(
  { band, power, cosine, sine }: Sums,
  columns: number,
  trialsPerRow: number,
  trialCount: number,
): TrialImage {
  const last = power.length - columns;
  const level = mean(power.subarray(last)) / trialCount;
  const decibels = (sum: number, count: number): number => 10 * Math.log10(Math.max(1e-12, sum / count / level));
  return {
    band,
    power: Float32Array.from(power.subarray(0, last), (sum) => decibels(sum, trialsPerRow)),
    phase: Float32Array.from(cosine.subarray(0, last), (sum, at) => Math.atan2(sine[at], sum)),
    meanPower: Float32Array.from(power.subarray(last), (sum) => decibels(sum, trialCount)),
    coherence: Float32Array.from(cosine.subarray(last), (sum, t) => Math.hypot(sum, sine[last + t]) / trialCount),
  };
}

/** One more pass over the trials, now that each component's bands are known. */
export function trialImages(
  input: FitInput,
  { tmin, kept }: NonNullable<FitInput["trials"]>,
  { windowLength }: Plan,
  bands: Band[],
  members: Member[][],
): TrialImages {
  const { samplingRate, scales, stream, onProgress } = input;
  const length = stream.pieces[0].stop - stream.pieces[0].start;
  const framing = { windowLength, hop: Math.ceil((length - windowLength + 1) / MOST_COLUMNS) };
  const columns = frameCountOf(length, framing);
  const times = Array.from(
    { length: columns },
    (_, t) => tmin + (t * framing.hop + (windowLength - 1) / 2) / samplingRate,
  );

  const order = [...kept.keys()].sort(
    (a, b) => (kept[a].reactionTime ?? Number.MAX_VALUE) - (kept[b].reactionTime ?? Number.MAX_VALUE),
  );
  const trialsPerRow = Math.ceil(SMOOTHED_SHARE * kept.length);
  const rowCount = Math.min(MOST_ROWS, kept.length - trialsPerRow + 1);
  const rows = Array.from({ length: rowCount }, (_, row) => {
    const first = Math.round((row * (kept.length - trialsPerRow)) / Math.max(1, rowCount - 1));
    return order.slice(first, first + trialsPerRow);
  });

  const sums = members.map((own) =>
    shownMembers(own, bands, (1.5 * samplingRate) / windowLength).map(({ band, column }): Sums => {
      const { unmixing, unmixingImag } = bands[band];
      const [re, im] = [unmixing, unmixingImag].map((part) =>
        Float64Array.from(scales, (scale, i) => (part ? rowOf(part, column)[i] * scale : 0)),
      );
      const [power, cosine, sine] = [0, 1, 2].map(() => new Float64Array((rowCount + 1) * columns));
      return { band, weights: [re, im], power, cosine, sine };
    }),
  );
  const frequencies = [...new Set(sums.flat().map(({ band }) => bands[band].hz))];
  for (const block of transformStream(input, framing, frequencies)) {
    onProgress({ stage: "Trial images", fraction: block.piece / kept.length });
    const targets = [...rows.flatMap((trials, row) => (trials.includes(block.piece) ? [row] : [])), rowCount];
    for (const { band, weights, power, cosine, sine } of sums.flat()) {
      const { hz } = bands[band];
      for (let frame = 0, t = block.firstFrame; frame < block.frameCount; frame++, t++) {
        const [re, im] = sourceAt(block, frame, frequencies.indexOf(hz), weights);
        const phase = Math.atan2(im, re) - 2 * Math.PI * hz * times[t];
        const [c, s] = [Math.cos(phase), Math.sin(phase)];
        for (const row of targets) {
          power[row * columns + t] += re * re + im * im;
          cosine[row * columns + t] += c;
          sine[row * columns + t] += s;
        }
      }
    }
  }
  return {
    times,
    reactionTimes: rows.map((trials) => kept[trials[trialsPerRow >> 1]].reactionTime),
    trialCount: kept.length,
    trialsPerRow,
    images: sums.map((own) => own.map((image) => imageOf(image, columns, trialsPerRow, kept.length))),
  };
}
