import type { ReferenceState } from "../../common/model/decomposition.ts";
import type { Preparation, Span } from "../../common/model/pipeline.ts";
import type { Recording, RecordingEvent } from "../../common/model/recording.ts";
import type { Suggestions } from "../../common/model/suggestions.ts";
import { longestRange, type SampleRange, segmentRanges } from "../../common/model/timeline.ts";
import type { BadSpan } from "../../common/api/views.ts";
import { designFilter } from "../../native-workers/signal/filter-design.ts";
import { nameList } from "../../common/text/name-list.ts";
import { findChannels, namesOf, withHeader } from "../../native-workers/recording/channels.ts";
import type { Context } from "../../native-workers/backend/context.ts";
import { goodRanges, partition } from "../../native-workers/recording/ranges.ts";
import { cropped } from "../../native-workers/stages/crop/crop.ts";
import { filtered } from "../../native-workers/stages/filter/filter.ts";
import { findFlatChannels } from "../../native-workers/stages/bad-channels/flat.ts";
import { isSpoiltByReference, referenceChannels, referenced } from "../../native-workers/stages/reference/reference.ts";
import { resampled } from "../../native-workers/stages/resample/resample.ts";
import { driftFree, suggestChannels } from "../../native-workers/stages/bad-channels/suggest-channels.ts";
import { suggestSpans } from "../../native-workers/stages/bad-spans/suggest-spans.ts";

export interface Prepared {
  choices: Preparation;
  /** The stored samples, cropped, with bad channels marked. */
  marked: Recording;
  /** Filtered, resampled and re-referenced: what is cleaned and exported. */
  recording: Recording;
  /** The same, but with a break in the filters at each end of a bad span, so that nothing leaks out of one. */
  shielded: Recording;
  /** For each bad channel, by name, why it is bad. */
  badReasons: Map<string, string>;
  badSpans: BadSpan[];
  montage: ReferenceState;
  warnings: string[];
}

/** Other programs mark a bad span as an event whose label begins with "bad". */
function isBadSpanEvent({ label, duration }: RecordingEvent): boolean {
  return duration > 0 && /^(comment\/)?bad(?![a-z])/i.test(label);
}

function withBads(recording: Recording, reasons: Map<string, string>): Recording {
  return withHeader(recording, {
    channels: recording.header.channels.map((channel) => ({ ...channel, bad: reasons.has(channel.name) || undefined })),
  });
}

/** Runs a search for suggestions on the good part of a drift-free copy. */
function inspect<T>(
  context: Context,
  marked: Recording,
  badSpans: Span[],
  search: (context: Context, recording: Recording, ranges: SampleRange[]) => T,
): T {
  return search(
    context,
    driftFree(context, marked, partition(marked.header, badSpans)),
    goodRanges(marked.header, badSpans),
  );
}

export function suggestBadChannels(
  context: Context,
  { marked, badSpans }: Pick<Prepared, "marked" | "badSpans">,
): Suggestions["channels"] {
  return inspect(context, marked, badSpans, suggestChannels);
}

/** Suggested channels are left out of the search for spans, or one bad channel would condemn the whole recording. */
export function suggest(context: Context, prepared: Pick<Prepared, "marked" | "badSpans" | "badReasons">): Suggestions {
  const channels = suggestBadChannels(context, prepared);
  const reasons = new Map([
    ...prepared.badReasons,
    ...channels.map(({ channel, reason }) => [channel, reason] as const),
  ]);
  return { channels, spans: inspect(context, withBads(prepared.marked, reasons), prepared.badSpans, suggestSpans) };
}

function markBads(
  context: Context,
  recording: Recording,
  choices: Preparation,
): Pick<Prepared, "marked" | "badReasons" | "badSpans" | "warnings"> {
  const { header } = recording;
  const good = new Set(namesOf(header, findChannels(header, choices.goodChannels, "to keep")));
  const badReasons = new Map<string, string>();
  const warnings: string[] = [];
  function mark(names: string[], reason: string, warning?: (list: string) => string): void {
    const fresh = names.filter((name) => !good.has(name) && !badReasons.has(name));
    for (const name of fresh) badReasons.set(name, reason);
    if (fresh.length && warning) warnings.push(warning(nameList(fresh)));
  }

  const fileSpans = header.events
    .filter(isBadSpanEvent)
    .map(({ onset, duration, label }) => ({ onset, duration, reason: label }));
  if (fileSpans.length)
    warnings.push(`Spans that the file marks as bad (${fileSpans.length}) are left out of fits and trials.`);
  const from = (origin: BadSpan["origin"], spans: Span[]): BadSpan[] => spans.map((span) => ({ ...span, origin }));
  const badSpans = [...from("file", fileSpans), ...from("user", choices.badSpans)];

  for (const name of namesOf(header, findChannels(header, choices.badChannels, "to mark as bad")))
    badReasons.set(name, "marked by hand");
  mark(
    header.channels.flatMap(({ name, bad }) => (bad ? [name] : [])),
    "marked in the file",
    (list) => `The file marks these channels as bad: ${list}.`,
  );
  const flat = choices.markFlat ? findFlatChannels(withBads(recording, badReasons), goodRanges(header, badSpans)) : [];
  mark(namesOf(header, flat), "flat", (list) => `These channels are flat, and were marked bad: ${list}.`);

  if (choices.autoBads) {
    for (const { channel, reason } of suggestBadChannels(context, {
      marked: withBads(recording, badReasons),
      badSpans,
    })) {
      mark([channel], reason, (name) => `${name} was marked bad: ${reason}.`);
    }
  }
  const marked = withBads(recording, badReasons);
  if (choices.autoSpans) {
    const { spans } = suggest(context, { marked, badSpans, badReasons });
    const seconds = spans.reduce((sum, { duration }) => sum + duration, 0);
    if (spans.length)
      warnings.push(
        `${+seconds.toFixed(1)} s of gross artifacts were marked bad, in ${spans.length} ${spans.length === 1 ? "span" : "spans"}.`,
      );
    badSpans.push(...from("automatic", spans));
  }
  return { marked, badReasons, badSpans, warnings };
}

/** Crops, marks what is bad, filters, resamples and re-references, in this order. Samples are computed when they are read. */
export function prepare(context: Context, source: Recording, choices: Preparation): Prepared {
  const marks = markBads(context, cropped(source, choices.crop), choices);
  const { header } = marks.marked;
  const reference = referenceChannels(header, choices.reference);
  for (const { name } of header.projectors?.filter(
    (projector) => reference.length && isSpoiltByReference(header, projector),
  ) ?? []) {
    marks.warnings.push(`The projector "${name}" was made for the old reference, and is dropped.`);
  }
  const filterLength = designFilter(choices.filters, header.samplingRate)?.length ?? 0;
  if (filterLength > longestRange(segmentRanges(header))) {
    const seconds = (filterLength / header.samplingRate).toFixed(1);
    marks.warnings.push(
      `The filter lasts ${seconds} s, longer than any unbroken stretch of the data, so its edges will not be as sharp as asked.`,
    );
  }
  const steps = (parts: readonly SampleRange[]): Recording =>
    referenced(
      resampled(context.team, filtered(context.team, marks.marked, choices.filters, parts), choices.resample),
      reference,
    );
  return {
    ...marks,
    choices,
    recording: steps(segmentRanges(header)),
    shielded: steps(partition(header, marks.badSpans)),
    montage: {
      reference: namesOf(header, reference),
      compensationGrade: header.meg?.compensationGrade ?? 0,
      projectors: header.projectors?.flatMap(({ name, applied }) => (applied ? [name] : [])) ?? [],
    },
  };
}
