// The forms in which data lie in the team's memory for more than one kernel call. See also `threads/channel-block.ts`.
import type { Team } from "./threads/team.ts";

export const roundUp = (count: number, multiple: number): number => Math.ceil(count / multiple) * multiple;

export interface TableShape {
  sampleCount: number;
  channelCount: number;
  /** Values in a row: the channel count, padded with zeros to a multiple of 4. */
  width: number;
}

/** Float32 samples in the team's memory, one row a sample: the form in which solvers pass over data. */
export interface SampleTable extends TableShape {
  data: Float32Array;
}

export function allocateTable(team: Team, channelCount: number, sampleCount: number): SampleTable {
  const width = roundUp(channelCount, 4);
  return { data: team.float32(width * sampleCount), sampleCount, channelCount, width };
}

/** The samples from `start` up to, not including, `stop`, as a table over the same memory. */
export function sliceTable(table: SampleTable, start: number, stop: number): SampleTable {
  if (!(start >= 0 && start <= stop && stop <= table.sampleCount))
    throw new Error(`Samples ${start} to ${stop} do not fit in a table of ${table.sampleCount}.`);
  return { ...table, data: table.data.subarray(start * table.width, stop * table.width), sampleCount: stop - start };
}

/** Matrices of one shape in the team's memory. Entry (i, j) of matrix k is `data[(k * rows + i) * width + j]`. */
export interface Stack {
  count: number;
  rows: number;
  cols: number;
  /** `cols`, padded with zeros to an even number. */
  width: number;
  data: Float64Array;
}

export function allocateStack(team: Team, count: number, rows: number, cols: number): Stack {
  const width = roundUp(cols, 2);
  return { count, rows, cols, width, data: team.float64(count * rows * width) };
}

/**
 * Symmetric matrices in the team's memory. Entry (i, j) of matrix m is `data[entryIndex(i, j) * stride + m]`.
 * An odd size is padded with a row of zeros, so that all indices pair up. An odd count is padded with a matrix of
 * zeros, to fill a vector.
 */
export interface SymmetricStack {
  data: Float64Array;
  size: number;
  stride: number;
}

/** The place of entry (i, j) or (j, i) in a lower triangle that is stored row after row. */
export function entryIndex(i: number, j: number): number {
  return i < j ? entryIndex(j, i) : (i * (i + 1)) / 2 + j;
}

export function symmetricStackBytes(size: number, count: number): number {
  return entryIndex(roundUp(size, 2), 0) * roundUp(count, 2) * 8;
}

export function allocateSymmetricStack(team: Team, size: number, count: number): SymmetricStack {
  return { data: team.float64(symmetricStackBytes(size, count) / 8), size, stride: roundUp(count, 2) };
}
