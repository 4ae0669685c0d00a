// The recording and its preparation, in words.
import { describeFilters } from "../../../common/model/filters.ts";
import { counted, elapsed, short, typeInSentence } from "../../../common/text/format.ts";
import type { Preparation } from "../../../common/model/pipeline.ts";
import type { Channel } from "../../../common/model/recording.ts";
import { totalLength } from "../../../common/model/timeline.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Prepared } from "../../pipeline/prepare.ts";
import { goodRanges } from "../../../native-workers/recording/ranges.ts";
import { present } from "../page/wording.ts";

/** "30 EEG", "1 magnetometer" */
export function channelCounts(channels: Pick<Channel, "type">[]): string[] {
  return [...Map.groupBy(channels, ({ type }) => type)].map(
    ([type, { length }]) => `${length} ${typeInSentence(type, length)}`,
  );
}

export function describeCrop({ start, stop }: NonNullable<Preparation["crop"]>): string {
  return `from ${start} s to ${stop === null ? "the end" : `${stop} s`}`;
}

/** The steps that change the samples. */
export function describePreparation({ crop, filters, resample, reference, interpolate }: Preparation): string {
  const steps = present(
    crop && `cropped ${describeCrop(crop)}`,
    ...describeFilters(filters),
    resample && `resampled to ${resample} Hz`,
    reference !== "recorded" && (reference === "average" ? "average reference" : `reference ${nameList(reference, 4)}`),
    interpolate && "bad EEG interpolated",
  );
  return steps.join(", ") || "no filter, reference as recorded";
}

/** Within the crop, and counted once where spans overlap. */
export function badSeconds({ recording: { header }, badSpans }: Prepared): number {
  return (header.sampleCount - totalLength(goodRanges(header, badSpans))) / header.samplingRate;
}

export function describeBadData(prepared: Prepared): string {
  const { badReasons, badSpans } = prepared;
  const parts = present(
    badReasons.size && `${counted(badReasons.size, "channel")} (${nameList([...badReasons.keys()], 3)})`,
    badSpans.length && `${counted(badSpans.length, "span")} (${short(badSeconds(prepared))} s)`,
  );
  return parts.join(", ") || "none marked";
}

export function describeDuration(seconds: number): string {
  return seconds < 60 ? `${short(seconds)} s` : `${elapsed(seconds)} ${seconds < 3599.5 ? "min" : "h"}`;
}
