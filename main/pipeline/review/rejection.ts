import type { Decomposition } from "../../../common/model/decomposition.ts";
import { columnOf } from "../../../common/math/matrix.ts";
import type { ChannelType, Recording } from "../../../common/model/recording.ts";
import { rejectedIds } from "../../../common/model/review.ts";
import type { Analysis } from "../analysis.ts";
import { groupsByType } from "../../../native-workers/recording/channels.ts";
import { matchDecomposition } from "../fit/applicable.ts";
import { afterStages, differenceOf, subtractedRecording } from "../clean.ts";

/** What the rejected components take out of the data. */
export interface Rejection {
  decomposition: Decomposition;
  ids: number[];
  before: Recording;
  removed: Recording;
  /** Where the decomposition's channels are in both. */
  places: number[];
  /** The rows of the decomposition, by sensor type. */
  groups: [ChannelType, number[]][];
}

export function rejectionOf(analysis: Analysis, decomposition: Decomposition): Rejection {
  const before = analysis.prepared().recording;
  const places = matchDecomposition(decomposition, analysis.prepared());
  return {
    decomposition,
    ids: rejectedIds(decomposition, analysis.pipeline.review),
    before,
    removed: differenceOf(afterStages(analysis, decomposition), subtractedRecording(analysis, decomposition)),
    places,
    groups: [...groupsByType(places.map((index) => before.header.channels[index]))],
  };
}

/**
 * The rejected components that hold most of something on these rows, largest first.
 * @param powerOf how much of it a component's source holds
 */
export function mainCarriers(
  { decomposition, ids }: Rejection,
  rows: number[],
  powerOf: (id: number) => number,
): number[] {
  const { mixing, mixingImag } = decomposition;
  const shares = ids.map((id) => {
    const [real, imag] = [columnOf(mixing, id - 1), mixingImag && columnOf(mixingImag, id - 1)];
    return { id, power: powerOf(id) * rows.reduce((sum, row) => sum + real[row] ** 2 + (imag?.[row] ?? 0) ** 2, 0) };
  });
  shares.sort((a, b) => b.power - a.power);
  return shares
    .filter(({ power }, rank) => rank === 0 || (rank < 3 && power > shares[0].power / 4))
    .map(({ id }) => id);
}
