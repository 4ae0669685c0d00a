// A frame is a row of a sample table: the real parts of all signals, padded to a multiple of 4, then their imaginary parts.
import { type Matrix, matrixOf, transpose } from "../../../common/math/matrix.ts";
import { blocksOf } from "../../../common/model/timeline.ts";
import type { ComplexMatrix } from "../../linalg/complex.ts";
import { addScaled } from "../../linalg/vectors.ts";
import { roundUp, type SampleTable } from "../layouts.ts";
import { share } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { meanOverSamples, readSquare, TILE } from "./table-pass.ts";

const MOST_CHUNKS = 16;
const LEAST_CHUNK = 2048;

/** How many columns of a frame the real parts of `count` signals take. */
export const partWidth = (count: number): number => roundUp(count, 4);

/** 1 for a real matrix, 2 for a complex one. */
export const partsOf = (matrix: ComplexMatrix): number => (matrix.imag ? 2 : 1);

/** [[Re, -Im], [Im, Re]] with padded blocks, which acts on a frame as the complex matrix does. With one part, Re alone. */
export function asRealMatrix({ rows, cols, data, imag }: ComplexMatrix, parts: number): Matrix {
  const [height, width] = [partWidth(rows), partWidth(cols)];
  return matrixOf(parts * height, parts * width, (row, col) => {
    const [i, j] = [row % height, col % width];
    if (i >= rows || j >= cols) return 0;
    const turn = Number(row >= height) - Number(col >= width);
    return turn ? turn * (imag?.[i * cols + j] ?? 0) : data[i * cols + j];
  });
}

/** Checks that the matrix fits the frames, and copies it into the team's memory: real, transposed and in float32. */
function shareForFrames(call: KernelCall, frames: SampleTable, unmixing: ComplexMatrix): Float32Array {
  call.table("frames", frames);
  call.matrix("unmixing", unmixing);
  if (unmixing.imag) call.array("unmixing.imag", unmixing.imag, Float64Array, unmixing.rows * unmixing.cols);
  call.equal("frames.width", frames.width, 2 * partWidth(unmixing.cols));
  const { data } = transpose(asRealMatrix(unmixing, partsOf(unmixing)));
  const shared = call.team.float32(data.length);
  shared.set(data);
  return shared;
}

/** A square unmixing matrix that is to be tried on every `stride`-th frame of a band. */
export interface Probe {
  frames: SampleTable;
  stride: number;
  unmixing: ComplexMatrix;
}

/** Means over the frames, for the sources y with r = |y| and v = y tanh(r) / r. */
export interface CircularMoments {
  /** log cosh r */
  logCosh: Float64Array;
  /** tanh' r + tanh(r) / r */
  slope: Float64Array;
  /** slope_i r_j² */
  curvature: Matrix;
  /** For a real matrix, Re(v_i conj y_j). For a complex one, each column of a frame of v times each of a frame of y. */
  cross: Matrix;
}

/** The moments of all probes in one round, so that the threads share the chunks of all bands. The tables have one width. */
export function circularScoreMoments(team: Team, { probes }: { probes: Probe[] }): CircularMoments[] {
  const call = new KernelCall(team, "circularScoreMoments");
  call.count("probes.length", probes?.length, 1);
  return team.scope(() => {
    const plans = probes.map(({ frames, stride, unmixing }) => {
      const matrix = [shareForFrames(call, frames, unmixing).byteOffset, partsOf(unmixing)];
      call.equal("unmixing.rows", unmixing.rows, unmixing.cols);
      call.equal("frames.width", frames.width, probes[0].frames.width);
      call.count("stride", stride, 1);
      const count = Math.ceil(frames.sampleCount / stride);
      const stepBytes = 4 * frames.width * stride;
      const chunk = Math.max(LEAST_CHUNK, Math.ceil(count / MOST_CHUNKS));
      const jobs = [...blocksOf({ start: 0, stop: count }, chunk)].map(({ start, stop }) => [
        ...[frames.data.byteOffset + start * stepBytes, stop - start, stepBytes],
        ...matrix,
      ]);
      return { count, jobs };
    });
    const width = probes[0].frames.width / 2;
    const length = (2 + 5 * width) * width;
    const allJobs = plans.flatMap(({ jobs }) => jobs);
    const partials = team.float64(allJobs.length * length);
    call.run(allJobs.length, (8 * TILE + 4 * width) * width * 4, [share(team, allJobs.flat()), width, partials]);

    let task = 0;
    return plans.map(({ count, jobs }, k) => {
      const means = new Float64Array(length);
      jobs.forEach(() => addScaled(means, 1 / count, partials.subarray(task * length, ++task * length)));
      const { rows: n, imag } = probes[k].unmixing;
      return {
        logCosh: means.slice(0, n),
        slope: means.slice(width, width + n),
        curvature: readSquare(means, width, 2, n),
        cross: imag
          ? { rows: 2 * width, cols: 2 * width, data: means.subarray((2 + width) * width) }
          : readSquare(means, width, 2 + width, n),
      };
    });
  });
}

/** Means over the frames, for the sources y with the power p = |y|². */
export interface PowerMoments {
  power: Float64Array;
  /** The real and the imaginary part of y². */
  squareReal: Float64Array;
  squareImag: Float64Array;
  /** p_i p_j */
  powerProducts: Matrix;
}

export function powerMoments(
  team: Team,
  { frames, unmixing }: { frames: SampleTable; unmixing: ComplexMatrix },
): PowerMoments {
  const call = new KernelCall(team, "powerMoments");
  return team.scope(() => {
    const shared = shareForFrames(call, frames, unmixing);
    const n = unmixing.rows;
    const width = partWidth(n);
    const sizes = { length: (3 + width) * width, scratchBytes: (3 * TILE + 3 + width) * width * 4 };
    const means = meanOverSamples(call, frames, sizes, [shared, width, partsOf(unmixing)]);
    const [power, squareReal, squareImag] = [0, 1, 2].map((row) => means.slice(row * width, row * width + n));
    return { power, squareReal, squareImag, powerProducts: readSquare(means, width, 3, n) };
  });
}

export interface CrossTables {
  table: SampleTable;
  /** In the team's memory: the data of `otherCount` tables of the same shape, one after another. */
  others: Float32Array;
  otherCount: number;
}

/** For each other table, the float32 sums over the samples of column i of `table` times its own column j. */
export function crossTables(team: Team, { table, others, otherCount }: CrossTables): Matrix[] {
  const call = new KernelCall(team, "crossTables");
  call.table("table", table);
  const { data, width, sampleCount, channelCount } = table;
  call.count("otherCount", otherCount);
  call.shared("others", others, Float32Array, otherCount * sampleCount * width);
  return team.scope(() => {
    const sums = team.float32(otherCount * width * width);
    call.run(otherCount, 0, [sums, data, others, width, sampleCount]);
    return Array.from({ length: otherCount }, (_, other) => readSquare(sums, width, other * width, channelCount));
  });
}
