// The study table: one row for each recording, and the flags on those that need a look.
import { z } from "zod";
import type { Component, Decomposition } from "./decomposition.ts";
import { counted, percent, TYPE_NAMES } from "../text/format.ts";
import type { Label } from "./labels.ts";
import { CHANNEL_TYPES, type ChannelType } from "./recording.ts";
import type { RemovalSummary } from "./removals.ts";
import { entryFor, isRejected, removalsOf, type Review, signOffOf } from "./review.ts";
import type { StudyCleaning } from "./study-cleaning.ts";
import type { Warning } from "./warnings.ts";
import { robustSpread } from "../math/statistics.ts";

export interface FoundRecording {
  path: string;
  /** The path from the folder that was searched, with "/". */
  name: string;
  /** Such as "sub-01". Null where the name does not say. */
  person: string | null;
  /** Of a BIDS name, in its order: sub, ses, task, run and so on. */
  entities: Record<string, string>;
}

export interface FoundRecordings {
  isBids: boolean;
  recordings: FoundRecording[];
  emptyRooms: FoundRecording[];
  /** What might have been taken for a recording, and why it was not. */
  skipped: { name: string; reason: string }[];
}

/** What only the samples tell. It holds as long as the files and the choices before the fit stay the same. */
export const studyFactsSchema = z.object({
  /** Of the recording's files. */
  signature: z.string(),
  seconds: z.number(),
  /** EEG and MEG channels, the bad ones included. */
  channelCount: z.int(),
  badChannels: z.array(z.string()),
  /** Null without a paradigm. */
  trials: z.object({ kept: z.int(), total: z.int() }).nullable(),
});

export type StudyFacts = z.infer<typeof studyFactsSchema>;

/** The code of the warning that Unweave 0.1 cleaned a recording without a review. */
export const CLEANED_UNASKED = "cleaned-unasked";

export type StudyState = "not fitted" | "queued" | "running" | "failed" | "out of date" | "to review" | "signed off";

export type StudyFit = Pick<Decomposition, "method" | "converged"> & {
  components: Pick<Component, "id" | "label" | "confidence" | "suggested" | "isExempt" | "isExcluded" | "variance">[];
};

export interface StudyEntry {
  name: string;
  person?: string | null;
  facts?: StudyFacts | null;
  fit?: { decomposition: StudyFit; review: Review; isOutOfDate?: boolean } | null;
  /** Of the cleaning that `fit` and its review give. */
  cleaning?: StudyCleaning | null;
  failure?: string | null;
  activity?: "queued" | "running" | null;
  warnings?: Warning[];
}

/** Null stands for what is not known yet. */
export interface StudyRow {
  name: string;
  person: string | null;
  state: StudyState;
  seconds: number | null;
  channelCount: number | null;
  badChannels: string[] | null;
  trials: StudyFacts["trials"];
  method: string | null;
  componentCount: number | null;
  rejected: number[] | null;
  /** How many of the rejected have each label, a person's counting before the suggested one. */
  rejectedByLabel: Partial<Record<Label, number>>;
  /** Those that are switched on. */
  removals: RemovalSummary[] | null;
  check: StudyCleaning["check"] | null;
  /**
   * For each sensor type, the share that the whole cleaning took. Where only components were subtracted, it is the sum
   * of their shares of the fitted data's variance. It is empty while it is not known.
   */
  varianceRemoved: Partial<Record<ChannelType, number>>;
  converged: boolean | null;
  signOff: { by: string; at: string } | null;
  failure: string | null;
  /** Those of the run that fitted or exported it. */
  warnings: Warning[];
}

export function studyRow(entry: StudyEntry): StudyRow {
  const { name, person, facts, fit, cleaning, failure, activity, warnings = [] } = entry;
  const components = fit?.decomposition.components ?? [];
  const rejected = fit ? components.filter((component) => isRejected(component, fit.review)) : [];
  const byLabel = Map.groupBy(rejected, ({ id, label }) => entryFor(fit?.review.labels, id)?.label ?? label);
  const types = CHANNEL_TYPES.filter((type) => components[0]?.variance[type] !== undefined);
  const removals = cleaning?.removals ?? (fit && removalsOf(fit.decomposition, fit.review).length === 0 ? [] : null);
  const ofComponents = Object.fromEntries(
    types.map((type) => [type, rejected.reduce((sum, { variance }) => sum + (variance[type] ?? 0), 0)]),
  );
  const signOff = fit && !fit.isOutOfDate && (facts ? signOffOf(fit.review, facts.signature) : fit.review.signOff);
  const ofFit = fit?.isOutOfDate ? "out of date" : signOff ? "signed off" : "to review";
  return {
    name,
    person: person ?? null,
    state: activity ?? (failure ? "failed" : fit ? ofFit : "not fitted"),
    seconds: facts?.seconds ?? null,
    channelCount: facts?.channelCount ?? null,
    badChannels: facts?.badChannels ?? null,
    trials: facts?.trials ?? null,
    method: fit?.decomposition.method ?? null,
    componentCount: fit ? components.length : null,
    rejected: fit ? rejected.map(({ id }) => id) : null,
    rejectedByLabel: Object.fromEntries([...byLabel].map(([label, own]) => [label, own.length])),
    removals,
    check: cleaning?.check ?? null,
    varianceRemoved: cleaning?.variance ?? (removals ? ofComponents : {}),
    converged: fit?.decomposition.converged ?? null,
    signOff: signOff ? { by: signOff.by, at: signOff.at } : null,
    failure: failure ?? null,
    warnings,
  };
}

export interface StudyFlag {
  column: "seconds" | "badChannels" | "trials" | "rejected" | "varianceRemoved" | "converged" | "check";
  /** With the recording's figure and the study's, or the text of the harm that the check found. */
  reason: string;
}

/** In robust standard deviations from the median. */
export const OUTLIER_SCORE = 3.5;
/** Fewer recordings than this do not show what is usual. */
export const LEAST_FOR_OUTLIERS = 5;

interface Measure {
  column: StudyFlag["column"];
  of(row: StudyRow): number | undefined;
  /** Which side is a worry: above the median (1), below it (-1), or both. */
  sides: number[];
  /** A smaller difference is no outlier, however alike the others are. */
  leastDifference(usual: number): number;
  words(value: number): string;
  unit(value: number): string;
}

const rounded = (value: number): string => String(+value.toFixed(1));

const MEASURES: Measure[] = [
  {
    ...{ column: "seconds", of: ({ seconds }) => seconds ?? undefined, sides: [-1] },
    ...{ leastDifference: (usual) => usual / 2, unit: (value) => `${rounded(value)} s` },
    words: (value) => `It lasts ${rounded(value)} s`,
  },
  {
    ...{ column: "badChannels", of: ({ badChannels }) => badChannels?.length, sides: [1] },
    ...{ leastDifference: () => 3, unit: rounded },
    words: (value) => `It has ${counted(value, "bad channel")}`,
  },
  {
    ...{ column: "trials", of: ({ trials }) => trials?.kept, sides: [-1] },
    ...{ leastDifference: (usual) => usual / 5, unit: rounded },
    words: (value) => `It keeps ${counted(value, "trial")}`,
  },
  {
    ...{ column: "rejected", of: ({ rejected }) => rejected?.length, sides: [-1, 1] },
    ...{ leastDifference: () => 3, unit: rounded },
    words: (value) => `It has ${counted(value, "rejected component")}`,
  },
  ...CHANNEL_TYPES.map((type): Measure => ({
    ...{ column: "varianceRemoved", of: ({ varianceRemoved }) => varianceRemoved[type], sides: [-1, 1] },
    ...{ leastDifference: () => 0.2, unit: percent },
    words: (value) => `${percent(value)} of the variance is removed (${TYPE_NAMES[type]})`,
  })),
];

/** For each row, where it stands out from the others. Harm, and a fit that has not converged, are flagged in any study. */
export function studyFlags(rows: StudyRow[]): StudyFlag[][] {
  const flags = rows.map(({ check, converged }): StudyFlag[] => [
    ...(check?.harmed ?? []).map(({ text }) => ({ column: "check" as const, reason: text })),
    ...(converged === false ? [{ column: "converged" as const, reason: "The fit has not converged." }] : []),
  ]);
  for (const { column, of, sides, leastDifference, words, unit } of MEASURES) {
    const values = rows.map(of);
    const known = values.filter((value) => value !== undefined);
    if (known.length < LEAST_FOR_OUTLIERS) continue;
    const { centre, spread } = robustSpread(known, known.length);
    const limit = Math.max(OUTLIER_SCORE * spread, leastDifference(centre));
    values.forEach((value, index) => {
      if (value === undefined || !sides.includes(Math.sign(value - centre)) || Math.abs(value - centre) < limit) return;
      flags[index].push({ column, reason: `${words(value)}; the study's median is ${unit(centre)}.` });
    });
  }
  return flags;
}
