// The recording and its preparation, in words.
import { describeFilters } from "../../../common/model/filters.ts";
import { counted, elapsed, short, typeInSentence } from "../../../common/text/format.ts";
import type { Preparation } from "../../../common/model/pipeline.ts";
import type { Channel } from "../../../common/model/recording.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Prepared } from "../../pipeline/prepare.ts";
import { present } from "../page/wording.ts";
import { badSeconds } from "../../../native-workers/stages/bad-data/spans-stage.ts";
import { describeCrop } from "../../../native-workers/stages/crop/stage.ts";

/** "30 EEG", "1 magnetometer" */
export function channelCounts(channels: Pick<Channel, "type">[]): string[] {
  return [...Map.groupBy(channels, ({ type }) => type)].map(
    ([type, { length }]) => `${length} ${typeInSentence(type, length)}`,
  );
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

export function describeBadData(prepared: Prepared): string {
  const { badReasons, badSpans } = prepared;
  const parts = present(
    badReasons.size && `${counted(badReasons.size, "channel")} (${nameList([...badReasons.keys()], 3)})`,
    badSpans.length &&
      `${counted(badSpans.length, "span")} (${short(badSeconds(prepared.recording.header, prepared.badSpans))} s)`,
  );
  return parts.join(", ") || "none marked";
}

export function describeDuration(seconds: number): string {
  return seconds < 60 ? `${short(seconds)} s` : `${elapsed(seconds)} ${seconds < 3599.5 ? "min" : "h"}`;
}
