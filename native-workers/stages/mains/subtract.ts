import type { Recording } from "../../../common/model/recording.ts";
import { blockLength, type SampleRange } from "../../../common/model/timeline.ts";
import { dot } from "../../linalg/vectors.ts";
import { findChannels } from "../../recording/channels.ts";
import { subtractByBlocks } from "../../recording/subtract-by-blocks.ts";
import { gapsOf } from "../../signal/gaps.ts";
import { createGapFiller } from "./continue-lines.ts";
import { createRealFourier } from "../../signal/real-fourier.ts";
import type { LearntMains } from "./learnt.ts";
import { addLineShares } from "./line-shares.ts";

/** Adds the mains within the frame that starts at `first` to `mains`, which lies over `samples`. */
type FrameEstimator = (samples: Float64Array, first: number, mains: Float64Array) => void;

/** Writes into `frame` the samples from `first` on, less their level and under a Hann taper. */
function cutFrame(frame: Float64Array, samples: Float64Array, first: number, taper: Float64Array): void {
  const part = samples.subarray(first, first + taper.length);
  const level = dot(taper, part) / (taper.length / 2);
  for (let t = 0; t < taper.length; t++) frame[t] = taper[t] * (part[t] - level);
}

function addFrame(sum: Float64Array, first: number, frame: Float64Array, taper: Float64Array): void {
  const part = sum.subarray(first, first + taper.length);
  for (let t = 0; t < taper.length; t++) part[t] += taper[t] * frame[t];
}

function createFrameEstimator(hop: number, samplingRate: number, { lines, settings }: LearntMains): FrameEstimator {
  const size = 2 ** Math.ceil(Math.log2(2 * hop));
  const fourier = createRealFourier(size);
  const taper = Float64Array.from({ length: 2 * hop }, (_, t) => Math.sin((Math.PI * t) / (2 * hop)) ** 2);
  // The products of the two tapers sum to 1 over the two frames that hold a sample.
  const outputTaper = taper.map((height) => height / (height ** 2 + (1 - height) ** 2));
  const [frame, shares] = [new Float64Array(size), new Float64Array(size / 2 + 1)];
  const [binHz, resolutionHz] = [samplingRate / size, samplingRate / (2 * hop)];

  return (samples, first, mains) => {
    cutFrame(frame, samples, first, taper);
    const spectrum = { power: fourier.analyse(frame), binHz, resolutionHz };
    shares.fill(0);
    if (!lines.map((line) => addLineShares(shares, spectrum, line, settings)).includes(true)) return;
    addFrame(mains, first, fourier.synthesise(shares), outputTaper);
  };
}

/** Makes the rows sum to zero at each time, by changing those that are not exactly 0: the others are dead or clean. */
function centreRows(rows: Float64Array[]): void {
  const [sums, counts] = [new Float64Array(rows[0].length), new Uint32Array(rows[0].length)];
  for (const row of rows) {
    for (let t = 0; t < row.length; t++) {
      sums[t] += row[t];
      if (row[t] !== 0) counts[t]++;
    }
  }
  for (const row of rows) for (let t = 0; t < row.length; t++) if (row[t] !== 0) row[t] -= sums[t] / counts[t];
}

/** The recording less its mains lines, which are estimated in overlapping frames of each channel. */
export function subtractMains(recording: Recording, learnt: LearntMains): Recording {
  const { lines, settings } = learnt;
  if (lines.length === 0) return recording;
  const { samplingRate } = recording.header;
  const channels = findChannels(recording.header, learnt.channels, "to remove the mains from");
  const zeroSumRows = learnt.zeroSum.map((name) => learnt.channels.indexOf(name));
  const longestHop = 2 ** Math.round(Math.log2(settings.frameSeconds * samplingRate)) / 2;
  const blockSamples = longestHop * Math.max(1, Math.min(16, Math.floor(blockLength(channels.length) / longestHop)));
  const flatLength = Math.ceil(settings.flatSeconds * samplingRate);
  const fillGaps = createGapFiller(
    lines.slice(0, settings.edgeLines).map(({ hz }) => hz / samplingRate),
    Math.ceil(settings.edgeSeconds * samplingRate),
  );
  let frames: { hop: number; estimate: FrameEstimator } | undefined;

  function mainsIn(block: SampleRange, segment: SampleRange): Float64Array[] | undefined {
    const length = segment.stop - segment.start;
    if (length < 2 * flatLength) return undefined;
    // Frames are centred on both ends of the segment, and evenly between them.
    const hop = Math.ceil(length / Math.ceil(length / longestHop));
    if (frames?.hop !== hop) frames = { hop, estimate: createFrameEstimator(hop, samplingRate, learnt) };
    const { estimate } = frames;
    const start = segment.start + hop * (Math.floor((block.start - segment.start) / hop) - 1);
    const stop = segment.start + hop * (Math.ceil((block.stop - segment.start) / hop) + 1);
    const [from, to] = [Math.max(start, segment.start), Math.min(stop, segment.stop)];
    const rows = recording.read(from, to, channels).map((known) => {
      const samples = new Float64Array(stop - start).fill(NaN);
      samples.set(known, from - start);
      const gaps = gapsOf(samples, flatLength);
      fillGaps(samples, gaps);
      const mains = new Float64Array(samples.length);
      for (let first = 0; first + 2 * hop <= samples.length; first += hop) estimate(samples, first, mains);
      for (const gap of gaps) mains.fill(0, gap.start, gap.stop);
      return mains.subarray(block.start - start, block.stop - start);
    });
    if (zeroSumRows.length > 0) centreRows(zeroSumRows.map((row) => rows[row]));
    return rows;
  }

  return subtractByBlocks(recording, channels, blockSamples, mainsIn);
}
