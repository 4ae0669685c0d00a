import type { BadSpan } from "../../../common/api/views.ts";
import { UsageError } from "../../../common/errors.ts";
import { listItems } from "../../../common/model/methods.ts";
import type { Span } from "../../../common/model/pipeline.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import { totalLength } from "../../../common/model/timeline.ts";
import { counted, short } from "../../../common/text/format.ts";
import { interval } from "../../../common/text/values.ts";
import { goodRanges } from "../../recording/ranges.ts";
import { AUTO_RULE } from "./rules.ts";
import { suggestBadData } from "./suggest.ts";
import type { Stage } from "../stage.ts";

/** Within the recording, and counted once where spans overlap. */
export function badSeconds(header: RecordingHeader, badSpans: Span[]): number {
  return (header.sampleCount - totalLength(goodRanges(header, badSpans))) / header.samplingRate;
}

function readSpan(text: string): Span {
  const [from, to] = interval(text);
  if (from === null || to === null)
    throw new UsageError("A bad span needs both ends, such as 10:12.5. To cut off an end, use --crop.");
  return { onset: from, duration: to - from, reason: "" };
}

export const badSpansStage: Stage<{ isAutomatic: boolean }, Span[]> = {
  id: "bad-spans",
  name: "Bad spans",
  summary: "Finds stretches of gross artifacts, and leaves them out of fits and trials.",
  place: "before-fit",
  prepareFields: ["autoSpans"],
  flags: [
    {
      usage: "--bad-spans <auto|spans>",
      help: "leave out of the fit: the suggested spans, or FROM:TO,FROM:TO",
      set(prepare, text) {
        prepare.autoSpans = text === "auto";
        if (!prepare.autoSpans) prepare.badSpans = listItems(text).map(readSpan);
      },
    },
  ],
  settings: ({ prepare }) => ({ isAutomatic: prepare.autoSpans }),
  rule: AUTO_RULE.version,
  learn: (input, { isAutomatic }) => (isAutomatic ? suggestBadData(input, AUTO_RULE).spans : []),
  marks: ({ badSpans, learnt }) => ({
    badSpans: [...badSpans, ...learnt.map((span): BadSpan => ({ ...span, origin: "automatic" }))],
  }),
  apply: ({ recording }) => recording,
  warnings({ learnt }) {
    const seconds = learnt.reduce((sum, { duration }) => sum + duration, 0);
    if (learnt.length === 0) return [];
    return [`${+seconds.toFixed(1)} s of gross artifacts were marked bad, in ${counted(learnt.length, "span")}.`];
  },
  sentence: ({ recording, badSpans }) =>
    badSpans.length
      ? `We marked ${counted(badSpans.length, "span")} as bad, ${short(badSeconds(recording.header, badSpans))} s in all.`
      : null,
};
