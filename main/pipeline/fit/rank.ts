import type { Matrix } from "../../../common/math/matrix.ts";
import { isMeg } from "../../../native-workers/head/meg-sensors.ts";
import { maxAbs, dot } from "../../../native-workers/linalg/vectors.ts";
import { findCopies, measureRank, subCovariance, sumsToZero } from "../../../native-workers/methods/rank.ts";
import { namesOf } from "../../../native-workers/recording/channels.ts";
import type { Prepared } from "../prepare.ts";
import type { FitData } from "./fit-data.ts";

export interface Rank {
  rank: number;
  /** Such as "32 channels; the average reference takes 1". */
  note: string;
}

/** The variance that storing has added to each channel: a step of an integer or of a float32, after the filters. */
function roundingVariances({ marked }: Prepared, { channels, taps, recording }: FitData): number[] {
  const { header } = marked;
  const gain = Math.min(
    1,
    recording.header.samplingRate / header.samplingRate,
    ...taps.map((filter) => dot(filter, filter)),
  );
  return marked.read(0, Math.min(header.sampleCount, 512), channels).map((samples, k) => {
    const step = header.channels[channels[k]].resolution ?? maxAbs(samples.filter(Number.isFinite)) * 2 ** -23;
    return (gain * step ** 2) / 12;
  });
}

/** The rank that the steps of the pipeline leave, without a look at the samples. */
export function expectedRank({ recording: { header }, steps }: Prepared, channels: number[]): Rank {
  const names = new Set(namesOf(header, channels));
  const megCount = channels.filter((index) => isMeg(header.channels[index])).length;
  const losses = steps.flatMap(({ stage, run }) => stage.rankLoss?.(run, names) ?? []);
  const sssRank = header.meg?.sssRank ?? Infinity;
  if (sssRank < megCount)
    losses.push({
      count: megCount - sssRank,
      reason: `SSS leaves ${sssRank} dimensions in the ${megCount} MEG channels`,
    });
  return {
    rank: losses.reduce((rank, { count }) => rank - count, channels.length),
    note: [`${channels.length} channels`, ...losses.map(({ reason }) => reason)].join("; "),
  };
}

/** The lesser of the expected and the measured rank, with what explains it. */
export function findRank(prepared: Prepared, data: FitData, covariance: Matrix): Rank {
  const { header } = data.recording;
  const expected = expectedRank(prepared, data.channels);
  const rounding = roundingVariances(prepared, data);
  const rowsWhere = (ofMeg: boolean): number[] =>
    data.channels.flatMap((index, row) => (isMeg(header.channels[index]) === ofMeg ? [row] : []));
  const rankOf = (rows: number[]): number =>
    rows.length
      ? measureRank(
          subCovariance(covariance, rows),
          rows.map((row) => rounding[row]),
        )
      : 0;
  const sssRank = header.meg?.sssRank;
  const rank = Math.min(
    expected.rank,
    measureRank(covariance, rounding),
    sssRank ? sssRank + rankOf(rowsWhere(false)) : Infinity,
  );
  if (rank === expected.rank) return expected;

  const names = namesOf(header, data.channels);
  const eeg = data.channels.flatMap((index, row) => (header.channels[index].type === "eeg" ? [row] : []));
  const reasons = findCopies(covariance).map(([first, second]) => `${names[second]} is a copy of ${names[first]}`);
  if (
    prepared.montage.reference.length === 0 &&
    sumsToZero(
      subCovariance(covariance, eeg),
      eeg.map((row) => rounding[row]),
    )
  ) {
    reasons.push("the EEG has an average reference, which takes 1");
  }
  const unexplained = expected.rank - rank - reasons.length;
  const cause = prepared.montage.projectors.length
    ? "as after the file's projectors"
    : "as after interpolation, re-referencing or an earlier cleaning";
  const listed = reasons.length > 4 ? [...reasons.slice(0, 3), `${reasons.length - 3} more of this kind`] : reasons;
  if (unexplained > 0)
    listed.push(
      `${unexplained} ${unexplained === 1 ? "direction holds" : "directions hold"} only rounding noise, ${cause}`,
    );
  return { rank, note: [expected.note, ...listed].join("; ") };
}
