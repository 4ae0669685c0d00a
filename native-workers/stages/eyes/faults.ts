// Glitches, flat or missing stretches and gross movement, from which nothing may be learnt.
import { correlation, median, quantile, standardDeviation } from "../../../common/math/statistics.ts";
import { blocksOf, type SampleRange } from "../../../common/model/timeline.ts";

export interface Faults {
  /** For each channel, where it is flat or missing. Such a channel is cleaned elsewhere, but feeds no filter. */
  dead: SampleRange[][];
  /** Where nothing is subtracted from any channel, as in the padding at the end of a file. */
  paused: SampleRange[];
  /** Stretches of gross movement. */
  loud: SampleRange[];
}

const CELL_SECONDS = 0.5;

/** The runs of missing samples that are too long to bridge. */
export function missingRuns(signal: Float64Array, samplingRate: number): SampleRange[] {
  const runs: SampleRange[] = [];
  for (let start = 0; start < signal.length; start++) {
    let stop = start;
    while (stop < signal.length && !Number.isFinite(signal[stop])) stop++;
    if (stop - start > 0.03 * samplingRate) runs.push({ start, stop });
    start = stop;
  }
  return runs;
}

/** Takes out single samples that lie far from both neighbours, which would ring in every filter, and lists them. */
export function dropGlitches(signal: Float64Array): number[] {
  const stride = Math.ceil(signal.length / 200);
  const steps: number[] = [];
  for (let t = 1; t < signal.length; t += stride) steps.push(Math.abs(signal[t] - signal[t - 1]));
  const limit = 40 * quantile(steps, 0.75) || Infinity;
  const found: number[] = [];
  for (let t = 1; t < signal.length - 1; t++) {
    const up = signal[t] - signal[t - 1];
    if (Math.abs(up) < limit || (signal[t] - signal[t + 1]) * Math.sign(up) < limit) continue;
    signal[t] = signal[t - 1];
    found.push(t);
  }
  return found;
}

/** The standard deviation in each cell. */
export function cellSizes(signal: Float64Array, cells: SampleRange[]): number[] {
  return cells.map(({ start, stop }) => {
    let [sum, squares] = [0, 0];
    for (let t = start; t < stop; t++) {
      const value = signal[t] - signal[start];
      sum += value;
      squares += value * value;
    }
    return Math.sqrt(Math.max(0, squares / (stop - start) - (sum / (stop - start)) ** 2));
  });
}

/** Runs of flat cells, widened by a cell on each side, into which the flat stretch may reach. */
function flatRanges(isFlat: boolean[], cells: SampleRange[]): SampleRange[] {
  const ranges: SampleRange[] = [];
  isFlat.forEach((flat, k) => {
    if (!flat) return;
    const [{ start }, { stop }] = [cells[k - 1] ?? cells[k], cells[k + 1] ?? cells[k]];
    const last = ranges.at(-1);
    if (last && start <= last.stop) last.stop = stop;
    else ranges.push({ start, stop });
  });
  return ranges;
}

/** The size of each row in a cell, less what it shares with the largest. Of a blink, however large, little is left. */
function sizesBesideLargest(rows: Float64Array[], { start, stop }: SampleRange): number[] {
  const parts = rows.map((row) => row.subarray(start, stop));
  const sizes = parts.map(standardDeviation);
  const largest = sizes.indexOf(Math.max(...sizes));
  return parts.map((part, row) =>
    row === largest ? sizes[row] : sizes[row] * Math.sqrt(Math.max(0, 1 - correlation(part, parts[largest]) ** 2)),
  );
}

/** Cuts each piece into equal cells of at most `length` samples. */
export function cellsOf(pieces: SampleRange[], length: number): SampleRange[] {
  return pieces.flatMap(({ start, stop }) => [
    ...blocksOf({ start, stop }, Math.ceil((stop - start) / Math.ceil((stop - start) / length))),
  ]);
}

/**
 * @param rows in units of the usual size of their sensor type
 * @param missing for each row
 * @param isNeeded for each row, whether the filters cannot spare it. The time of a brief fault there is left out instead.
 */
export function findFaults(
  rows: Float64Array[],
  missing: SampleRange[][],
  isNeeded: boolean[],
  pieces: SampleRange[],
  rate: number,
): Faults {
  const cells = cellsOf(pieces, CELL_SECONDS * rate);
  const sizes = rows.map((row) => cellSizes(row, cells));
  const isFlat = sizes.map((ofCells, row) =>
    cells.map(
      (cell, k) => ofCells[k] <= 0.01 || missing[row].some(({ start, stop }) => start < cell.stop && stop > cell.start),
    ),
  );
  const isBrief = isFlat.map((flags) => flags.filter(Boolean).length < 0.05 * cells.length);
  const isPaused = cells.map(
    (_, k) =>
      (isFlat.some((flags) => flags[k]) && sizes.every((ofCells, row) => isFlat[row][k] || ofCells[k] < 0.1)) ||
      isFlat.some((flags, row) => flags[k] && isBrief[row] && isNeeded[row]),
  );
  const isOwnFault = (flat: boolean, k: number): boolean =>
    flat && !isPaused[k - 1] && !isPaused[k] && !isPaused[k + 1];
  // The eyes leave the quieter of the working channels fairly quiet. Gross movement does not.
  const quietSize = (ofRows: number[], k: number): number =>
    quantile(
      ofRows.filter((_, row) => !isFlat[row][k]),
      0.2,
    );
  const loudness = cells.map((_, k) =>
    quietSize(
      sizes.map((ofCells) => ofCells[k]),
      k,
    ),
  );
  const limit = 10 * Math.max(0.5, median(loudness.filter((_, k) => !isPaused[k])));
  return {
    dead: isFlat.map((flags) => flatRanges(flags.map(isOwnFault), cells)),
    paused: flatRanges(isPaused, cells),
    loud: cells.filter((_, k) => loudness[k] > limit && quietSize(sizesBesideLargest(rows, cells[k]), k) > limit),
  };
}
