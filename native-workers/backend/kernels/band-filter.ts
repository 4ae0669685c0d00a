import type { Matrix } from "../../../common/math/matrix.ts";
import type { SpatialPair } from "../../../common/model/decomposition.ts";
import { roundUp } from "../layouts.ts";
import { allocateChannels, type ChannelBlock, share } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { POINT_BYTES, reverseBits, twiddlesOf } from "./fourier-tables.ts";

/** The matrices for the bins from `firstBin` up to, not including, `stopBin`. */
export interface BinBand extends SpatialPair {
  firstBin: number;
  stopBin: number;
}

export interface BandFilterPlan {
  /** Samples of a frame: a power of two, at least 16. */
  size: number;
  outputCount: number;
  bands: BinBand[];
}

/**
 * Filters signals of equal length, and returns new channels of that length in the team's memory.
 * For each of `firstSamples` in turn, it adds the filtered Hann frames that follow each other from that sample on.
 */
export type BandKernel = (input: { signals: Float64Array[]; firstSamples: number[] }) => ChannelBlock;

/** The transpose, padded to even sides. A complex matrix becomes [[Re', Im'], [-Im', Re']], which multiplies rows (re, im). */
function paddedTranspose({ rows, cols, data }: Matrix, imag: Matrix | undefined, parts: number): Float64Array {
  const [height, width] = [roundUp(cols, 2), roundUp(rows, 2)];
  const laid = new Float64Array(parts * parts * height * width);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      const upper = j * parts * width + i;
      laid[upper] = data[i * cols + j];
      if (parts === 1) continue;
      const lower = upper + 2 * height * width;
      laid[lower + width] = laid[upper];
      laid[upper + width] = imag?.data[i * cols + j] ?? 0;
      laid[lower] = -laid[upper + width];
    }
  }
  return laid;
}

/** The twiddles of size / 2 and of `size`, the Hann taper, and the byte offset of each point in bit-reversed order. */
function tablesOf(size: number): Float64Array {
  const half = size / 2;
  const tables = new Float64Array(4 * size + half + 1);
  tables.set(twiddlesOf(half));
  tables.set(twiddlesOf(size), size);
  for (let t = 0; t < size; t++) tables[3 * size + t] = Math.sin((Math.PI * t) / size) ** 2;
  for (let k = 0; k < half; k++) tables[4 * size + k] = POINT_BYTES * reverseBits(k, half);
  return tables;
}

/** Lays out the matrices once. It holds none of the team's memory between calls. */
export function createBandKernel(team: Team, { size, outputCount, bands }: BandFilterPlan): BandKernel {
  const call = new KernelCall(team, "filterBands");
  call.powerOfTwo("size", size, 16);
  call.count("outputCount", outputCount);
  call.present("bands", bands);
  const laidOut = bands.map(({ firstBin, stopBin, mixing, unmixing, mixingImag, unmixingImag }) => {
    call.count("a band's firstBin", firstBin);
    call.count("a band's stopBin", stopBin, firstBin, size / 2 + 1);
    call.matrix("a band's unmixing", unmixing);
    call.matrix("a band's mixing", mixing, outputCount, unmixing.rows);
    if (unmixingImag) call.matrix("a band's unmixingImag", unmixingImag, unmixing.rows, unmixing.cols);
    if (mixingImag) call.matrix("a band's mixingImag", mixingImag, mixing.rows, mixing.cols);
    const parts = mixingImag || unmixingImag ? 2 : 1;
    const matrices = [paddedTranspose(unmixing, unmixingImag, parts), paddedTranspose(mixing, mixingImag, parts)];
    const inner = roundUp(unmixing.rows, 2);
    return { firstBin, bins: stopBin - firstBin, parts, inner, inputCount: unmixing.cols, matrices };
  });
  const tables = tablesOf(size);
  const binCount = Math.max(2, ...bands.map(({ stopBin }) => stopBin));
  const innerValues = Math.max(0, ...laidOut.map(({ bins, inner }) => bins * inner));

  return ({ signals, firstSamples }) => {
    call.count("signals.length", signals?.length, 1);
    for (const { inputCount } of laidOut) call.equal("signals.length", signals.length, inputCount);
    const length = Math.max(...signals.map((samples) => samples?.length ?? 0));
    for (const samples of signals) call.array("each of signals", samples, Float64Array, length);
    call.present("firstSamples", firstSamples);
    for (const first of firstSamples) call.count("each of firstSamples", first, 0, length);

    // The kernel transforms two channels at once.
    const [inWidth, outWidth] = [roundUp(signals.length, 2), roundUp(outputCount, 2)];
    const output = allocateChannels(team, outWidth, length);
    team.scope(() => {
      const input = allocateChannels(team, inWidth, length);
      signals.forEach((samples, k) => input.channel(k).set(samples));
      const entries = laidOut.flatMap(({ firstBin, bins, parts, inner, matrices }) => [
        ...[firstBin, bins, parts, inner],
        ...matrices.map((matrix) => share(team, matrix).byteOffset),
      ]);
      const settings = [input.channelBytes, size, share(team, tables), binCount, share(team, entries), laidOut.length];
      const scratchBytes = 16 * (size + binCount * (inWidth + outWidth) + innerValues);
      for (const first of firstSamples) {
        const blocks = [output.data.subarray(first), outWidth, input.data.subarray(first), inWidth];
        call.run(Math.floor((length - first) / size), scratchBytes, [...blocks, ...settings]);
      }
    });
    return { ...output, channelCount: outputCount };
  };
}
