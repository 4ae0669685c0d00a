import { countBefore, type SampleRange } from "../../../common/model/timeline.ts";
import type { SampleTable } from "../../../native-workers/linalg/sample-table.ts";
import { changeChannels } from "../../../native-workers/recording/channels.ts";
import { packRanges } from "../../../native-workers/recording/ranges.ts";
import type { FitData } from "./fit-data.ts";

/** Rows that are sorted into channels at once, so that they stay in cache. */
const ROWS_AT_ONCE = 256;

function readColumns({ data, width }: SampleTable, { start, stop }: SampleRange, columns: number[]): Float64Array[] {
  const signals = columns.map(() => new Float64Array(stop - start));
  for (let first = start; first < stop; first += ROWS_AT_ONCE) {
    const end = Math.min(stop, first + ROWS_AT_ONCE);
    for (let k = 0; k < columns.length; k++) {
      const [signal, column] = [signals[k], columns[k]];
      for (let t = first; t < end; t++) signal[t - start] = data[t * width + column];
    }
  }
  return signals;
}

/** The same data, but what the fit's table holds is taken from there, in float32, and not read and filtered again. */
export function fromTable(data: FitData, table: SampleTable): FitData {
  const { recording, channels, ranges } = data;
  const packed = packRanges(ranges);
  function read(start: number, stop: number, wanted: number[]): Float64Array[] {
    const k = countBefore(ranges, (range) => range.start <= start) - 1;
    if (k < 0 || start < ranges[k].start || stop > ranges[k].stop) return recording.read(start, stop, wanted);
    const shift = packed[k].start - ranges[k].start;
    const columns = wanted.map((index) => channels.indexOf(index));
    return readColumns(table, { start: start + shift, stop: stop + shift }, columns);
  }
  return { ...data, recording: { ...changeChannels(recording, channels, read), header: recording.header } };
}
