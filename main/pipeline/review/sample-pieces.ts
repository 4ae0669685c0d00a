import type { Recording } from "../../../common/model/recording.ts";
import { blocksOf, type SampleRange } from "../../../common/model/timeline.ts";
import type { Analysis } from "../analysis.ts";
import { dot } from "../../../native-workers/linalg/vectors.ts";
import { goodRanges, spreadPieces } from "../../../native-workers/recording/ranges.ts";
import { butterworth } from "../../../native-workers/signal/butterworth.ts";

const MOST_SECONDS = 300;
const MOST_VALUES = 8e6;
const PIECE_SECONDS = 20;

/** Pieces of the good data: all of a short recording, and an even sample of a long one. */
export function samplePieces({ prepared }: Analysis, channelCount: number): SampleRange[] {
  const { recording, badSpans } = prepared();
  const { samplingRate } = recording.header;
  const most = Math.min(MOST_SECONDS * samplingRate, MOST_VALUES / channelCount);
  const length = Math.ceil(Math.min(PIECE_SECONDS * samplingRate, most / 4));
  const pieces = spreadPieces(goodRanges(recording.header, badSpans), most, length);
  return pieces.flatMap((piece) => [...blocksOf(piece, length)]);
}

/** The power above 1 Hz, summed over the samples. A piece in which samples are missing counts as 0. */
export function energyWithoutDrift(samples: Float64Array, { header }: Recording): number {
  const steady = butterworth(samples, header.samplingRate, { low: 1 });
  return dot(steady, steady) || 0;
}
