import { basename } from "node:path";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { Parameters } from "../../../common/model/methods.ts";
import type { Pipeline, Span } from "../../../common/model/pipeline.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import type { Review } from "../../../common/model/review.ts";
import { methods } from "../../../native-workers/methods/table.ts";

export const ANONYMOUS_TIME = "2000-01-01T00:00:00.000Z";

/** Replaces identifiers in a text. Each always gets the same word, so that labels still match their paradigms. */
export type Scrub = (text: string) => string;

/** What stands where a header names nobody. */
const NOBODY = /^(simulated|anonym\w*|unknown|none|patient|subject|test|x+)$/i;
const MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split(" ");

function spellingsOfDate(date: string | undefined): string[] {
  if (!date) return [];
  const [year, month, day] = date.slice(0, 10).split("-");
  const orders = [
    [year, month, day],
    [day, month, year],
    [month, day, year],
    [day, MONTHS[Number(month) - 1], year],
  ];
  return orders.flatMap((parts) => ["-", ".", "/", " ", ""].map((mark) => parts.join(mark)));
}

/** A text, and its words. */
export const withWords = (text: string): string[] => [text, ...text.split(/[\s,;^_]+/)];

export function identifiersOfHeader({ subject = {}, startTime }: RecordingHeader): string[] {
  const { id = "", name = "", birthDate } = subject;
  return [
    ...withWords(id),
    ...withWords(name),
    ...name.split(/[^\p{L}]+/u),
    ...spellingsOfDate(birthDate),
    ...spellingsOfDate(startTime),
  ];
}

/** A stem such as "rest" is more likely a condition than a person. */
export function identifiersOfPath(path: string): string[] {
  const stem = basename(path).replace(/(\.\w+)?(\.gz)?$/, "");
  return [path, basename(path), ...(/^\p{Ll}+$/u.test(stem) ? [] : [stem])];
}

/** Words of under three letters and numbers of under five digits are passed over: they would match trigger codes. */
export function createScrub(identifiers: Iterable<string>): Scrub {
  const fold = (text: string): string => text.normalize().toLowerCase();
  const terms = [...new Set([...identifiers].map((term) => fold(term.trim())))]
    .filter((term) => term.length >= (/^\d+$/.test(term) ? 5 : 3) && !NOBODY.test(term))
    .sort((a, b) => b.length - a.length);
  if (terms.length === 0) return (text) => text;
  const escaped = terms.map((term) => term.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&"));
  // A short name counts only as a whole word, or "Ali" would be found in "invalid".
  const patterns = escaped.map((term, k) => (terms[k].length < 6 ? `(?<!\\p{L})${term}(?!\\p{L})` : term));
  const pattern = new RegExp(patterns.join("|"), "giu");
  return (text) => text.normalize().replace(pattern, (found) => `anon${terms.indexOf(fold(found)) + 1}`);
}

export function scrubHeader(header: RecordingHeader, scrub: Scrub): RecordingHeader {
  const { events, trials, projectors } = header;
  return {
    ...header,
    events: events.map((event) => ({ ...event, label: scrub(event.label) })),
    trials: trials && { ...trials, conditions: trials.conditions.map(scrub) },
    projectors: projectors?.map((projector) => ({ ...projector, name: scrub(projector.name) })),
  };
}

/** The fields that hold Unweave's own words or the names of channels. Someone may be called Picard, or Line. */
const OWN_WORDS = new Set([
  "method",
  "label",
  "kind",
  "against",
  "fingerprint",
  "channels",
  "reference",
  "cut",
  "detrend",
]);

/** Every other text within a value, at any depth, so that a field that is added later is covered. */
function scrubWithin<T>(value: T, scrub: Scrub): T {
  if (typeof value === "string") return scrub(value) as T;
  if (Array.isArray(value)) return value.map((item) => scrubWithin(item, scrub)) as T;
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  const fields = Object.entries(value).map(([key, item]) => [
    key,
    OWN_WORDS.has(key) ? item : scrubWithin(item, scrub),
  ]);
  return Object.fromEntries(fields) as T;
}

function scrubParameters(methodId: string, parameters: Parameters, scrub: Scrub): Parameters {
  const specs = methods.find(({ id }) => id === methodId)?.parameters ?? [];
  const isChoice = (name: string): boolean => specs.some((spec) => spec.name === name && spec.kind === "choice");
  return Object.fromEntries(
    Object.entries(parameters).map(([name, value]) => [name, isChoice(name) ? value : scrubWithin(value, scrub)]),
  );
}

export function scrubDecomposition(decomposition: Decomposition, scrub: Scrub): Decomposition {
  const { method, parameters } = decomposition;
  return { ...scrubWithin(decomposition, scrub), parameters: scrubParameters(method, parameters, scrub) };
}

/** Names only the fields that may stay, so that one that is added later cannot slip through. */
function scrubReview(review: Review, pseudonymOf: (name: string) => string): Review {
  const { automatic, thresholds, decisions, labels, of, signOff, remove, removal, rules } = review;
  const stampOf = ({ by, at }: { by?: string; at?: string }): { by?: string; at?: string } => ({
    by: by && pseudonymOf(by),
    at: at && ANONYMOUS_TIME,
  });
  return {
    automatic,
    thresholds,
    decisions: decisions.map(({ component, rejected, carried, ...stamp }) => ({
      ...{ component, rejected, carried: carried && "another decomposition" },
      ...stampOf(stamp),
    })),
    labels: labels?.map(({ component, label, ...stamp }) => ({ component, label, ...stampOf(stamp) })),
    of,
    remove,
    removal,
    rules,
    signOff: signOff && { by: pseudonymOf(signOff.by), at: ANONYMOUS_TIME, signature: signOff.signature },
  };
}

/**
 * Without notes, reasons and options of reading. The caller changes its paths, its sign-off's signature and the content
 * that `learnt` is bound to. Learnt values stay as they are: they hold numbers, channel names and Unweave's own words.
 */
export function scrubPipeline(pipeline: Pipeline, scrub: Scrub, pseudonymOf: (name: string) => string): Pipeline {
  const { condition, runs, prepare, paradigm, separate, declinedSpans, review } = pipeline;
  const unexplained = (spans: Span[]): Span[] => spans.map((span) => ({ ...span, reason: "" }));
  return {
    ...pipeline,
    reading: {},
    condition: scrub(condition),
    runs: runs.map((run) => ({ ...run, condition: scrub(run.condition) })),
    notes: [],
    declinedSpans: unexplained(declinedSpans),
    prepare: { ...prepare, badSpans: unexplained(prepare.badSpans) },
    paradigm: paradigm && { ...scrubWithin(paradigm, scrub), name: "Paradigm" },
    separate: {
      ...separate,
      parameters: scrubParameters(separate.method, separate.parameters, scrub),
      ...(separate.fitConditions && { fitConditions: separate.fitConditions.map(scrub) }),
    },
    review: scrubReview(review, pseudonymOf),
  };
}
