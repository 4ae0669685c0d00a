import type { BadSpan } from "../../../common/api/views.ts";
import type { Span } from "../../../common/model/pipeline.ts";
import type { RecordingEvent } from "../../../common/model/recording.ts";
import type { Stage } from "../stage.ts";

/** Other programs mark a bad span as an event whose label begins with "bad". */
function isBadSpanEvent({ label, duration }: RecordingEvent): boolean {
  return duration > 0 && /^(comment\/)?bad(?![a-z])/i.test(label);
}

/** It comes before the search for bad channels, which must not look at these spans. */
export const markedSpansStage: Stage<Span[]> = {
  id: "marked-spans",
  name: "Marked spans",
  summary: "Leaves the spans that the file or the user marks as bad out of fits and trials.",
  place: "before-fit",
  prepareFields: ["badSpans"],
  settings: ({ prepare }) => prepare.badSpans,
  learnsFrom: (spans) => spans.map(({ onset, duration }) => [onset, duration]),
  marks({ recording, settings }) {
    const ofFile = recording.header.events
      .filter(isBadSpanEvent)
      .map(({ onset, duration, label }): BadSpan => ({ onset, duration, reason: label, origin: "file" }));
    return { badSpans: [...ofFile, ...settings.map((span): BadSpan => ({ ...span, origin: "user" }))] };
  },
  apply: ({ recording }) => recording,
  warnings({ badSpans }) {
    const count = badSpans.filter(({ origin }) => origin === "file").length;
    return count ? [`Spans that the file marks as bad (${count}) are left out of fits and trials.`] : [];
  },
  // The stage that adds the automatic spans describes all of them.
  sentence: () => null,
};
