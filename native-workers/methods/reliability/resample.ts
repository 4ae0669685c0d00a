// The bootstrap of a fit's data. Whole trials or windows of several seconds are drawn, since samples are not independent.
import { InputError } from "../../../common/errors.ts";
import type { Matrix } from "../../../common/math/matrix.ts";
import { blockLength, blocksOf, type SampleRange, totalLength } from "../../../common/model/timeline.ts";
import { createRandom, type Random } from "../../linalg/random.ts";
import { allocateTable, type SampleTable, storeSignals } from "../../linalg/sample-table.ts";
import { unmix } from "../../signal/unmix.ts";
import type { FitInput } from "../method.ts";
import { streamMoments } from "../stream-moments.ts";
import { whiten, type Whitening } from "../whiten.ts";

const WANTED_WINDOWS = 30;
export const LEAST_WINDOWS = 8;
const WINDOW_SECONDS = { least: 4, most: 20 };

/** `input` with some parts replaced. A spread would work out the lazy ones. */
export function changedInput(input: FitInput, changes: Partial<FitInput>): FitInput {
  const parts = { ...Object.getOwnPropertyDescriptors(input), ...Object.getOwnPropertyDescriptors(changes) };
  return Object.defineProperties({}, parts) as FitInput;
}

/**
 * What is drawn from these pieces: the trials, or windows that tile them.
 * @param analysisSeconds the length of the method's own windows, of which each of these has to hold several
 */
export function windowsOf(input: FitInput, pieces: SampleRange[], analysisSeconds: number): SampleRange[] {
  if (input.trials) return pieces;
  const seconds = totalLength(pieces) / input.samplingRate;
  const least = Math.min(WINDOW_SECONDS.least, seconds / LEAST_WINDOWS);
  const wanted = Math.max(least, 4 * analysisSeconds, Math.min(WINDOW_SECONDS.most, seconds / WANTED_WINDOWS));
  return pieces.flatMap(({ start, stop }) => {
    const count = Math.max(1, Math.floor((stop - start) / (wanted * input.samplingRate) + 1e-9));
    const edge = (k: number): number => start + Math.round((k * (stop - start)) / count);
    return Array.from({ length: count }, (_, k) => ({ start: edge(k), stop: edge(k + 1) }));
  });
}

/** `count` of the numbers below `size`, with replacement, in rising order. */
function draw(random: Random, size: number, count = size): number[] {
  return Array.from({ length: count }, () => Math.floor(random.uniform() * size)).sort((a, b) => a - b);
}

function whitenPieces(input: FitInput, pieces: SampleRange[]): SampleTable {
  const { team, stream, onProgress, mean } = input;
  const { whitener } = input.whitening;
  const table = allocateTable(team, whitener.rows, totalLength(pieces));
  let filled = 0;
  for (const { start, stop } of pieces.flatMap((piece) => [...blocksOf(piece, blockLength(stream.channelCount))])) {
    onProgress({ stage: "Whitening" });
    storeSignals(team, table, filled, unmix(team, whitener, mean, stream.read(start, stop)));
    filled += stop - start;
  }
  return table;
}

/**
 * The input of a fit on a bootstrap sample. Mean, covariance and whitening are those of the sample, and are worked out
 * when the method asks for them. Each condition is resampled by itself, so that it keeps its share.
 */
export function resampledInput(input: FitInput, seed: number, streams: boolean, analysisSeconds: number): FitInput {
  const random = createRandom(seed);
  const windows = windowsOf(input, input.stream.pieces, analysisSeconds);
  // No more is held in memory than in the first fit.
  const heldCount = Math.ceil((windows.length * totalLength(input.pieces)) / totalLength(windows));
  const drawn = draw(random, windows.length, streams ? windows.length : heldCount);
  const stream = { ...input.stream, pieces: drawn.map((k) => windows[k]) };
  const held = Array.from({ length: heldCount }, (_, k) => stream.pieces[Math.floor((k * drawn.length) / heldCount)]);
  const conditionSeed = Math.floor(random.uniform() * 2 ** 32);

  let moments: { mean: Float64Array; covariance: Matrix } | undefined;
  let whitening: Whitening | undefined;
  let whitened: SampleTable | undefined;
  let end = 0;
  const { trials } = input;
  const resampled: FitInput = changedInput(input, {
    stream,
    pieces: held.map(({ start, stop }) => ({ start: end, stop: (end += stop - start) })),
    trials: trials && { ...trials, kept: drawn.map((k) => trials.kept[k]) },
    conditions(names) {
      const own = createRandom(conditionSeed);
      return input.conditions(names).map(({ name, pieces }) => {
        const parts = windowsOf(input, pieces, analysisSeconds);
        return { name, pieces: draw(own, parts.length).map((k) => parts[k]) };
      });
    },
    get mean() {
      return (moments ??= streamMoments(input, stream)).mean;
    },
    get covariance() {
      return (moments ??= streamMoments(input, stream)).covariance;
    },
    get whitening() {
      whitening ??= whiten(resampled.covariance, input.scales, input.componentCount);
      if (whitening.whitener.data.every(Number.isFinite)) return whitening;
      throw new InputError("The resampled data have a lower rank than all the data. Ask for fewer components.");
    },
    get whitened() {
      return (whitened ??= whitenPieces(resampled, held));
    },
  });
  return resampled;
}
