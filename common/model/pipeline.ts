import { z } from "zod";
import { LATEST_EDITION } from "./edition.ts";
import { filtersSchema, NO_FILTERS } from "./filters.ts";
import { parametersSchema } from "./methods.ts";
import { paradigmSchema } from "./paradigm.ts";
import { readOptionsSchema } from "./read-options.ts";
import { reviewSchema } from "./review.ts";
import { upgradeStoredPipeline } from "./pipeline-versions.ts";
import { eventEditsSchema, REMOVAL_KINDS } from "./removals.ts";

export const FIT_CHANNEL_TYPES = ["eeg", "mag", "grad", "eog", "ecg", "emg"] as const;

const names = z.array(z.string()).default([]);
const spanSchema = z.strictObject({
  onset: z.number(),
  duration: z.number().positive(),
  reason: z.string().default(""),
});

const prepareSchema = z.strictObject({
  crop: z
    .strictObject({ start: z.number().min(0), stop: z.number().nullable() })
    .refine(({ start, stop }) => stop === null || start < stop, { error: "the crop must stop after it starts" })
    .nullable()
    .default(null),
  badChannels: names,
  /** Channels that stay in, though the file marks them bad or they are flat. */
  goodChannels: names,
  markFlat: z.boolean().default(true),
  /** Takes every suggested bad channel without asking. */
  autoBads: z.boolean().default(false),
  badSpans: z.array(spanSchema).default([]),
  /** Takes every suggested bad span without asking. */
  autoSpans: z.boolean().default(false),
  filters: filtersSchema.default(NO_FILTERS),
  /** The new rate in Hz. */
  resample: z.number().min(1).max(100_000).nullable().default(null),
  /** Of the EEG: as recorded, the average of the good channels, or the average of the named ones. */
  reference: z.union([z.enum(["recorded", "average"]), z.array(z.string()).min(1)]).default("recorded"),
  /** Rebuilds bad EEG channels from the others, after cleaning. */
  interpolate: z.boolean().default(false),
});

const eventsSchema = z.strictObject({
  triggers: z
    .strictObject({
      channel: z.string().optional(),
      mask: z.int().positive().optional(),
      settleSamples: z.int().min(0).optional(),
      threshold: z.number().optional(),
    })
    .default({}),
  /** The path of a BIDS events table or a Presentation log. */
  file: z.string().nullable().default(null),
});

/** How often a fit is repeated to learn its components' stability, and what changes between the runs. */
const reliabilitySchema = z.strictObject({
  runs: z.int().min(2).max(200),
  vary: z.enum(["starts", "samples", "both"]).default("both"),
});

const separateSchema = z.strictObject({
  method: z.string().default("picard"),
  /** Null for the rank of the data. */
  components: z.int().positive().nullable().default(null),
  parameters: parametersSchema.default({}),
  seed: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .default(0),
  channels: z.array(z.enum(FIT_CHANNEL_TYPES)).min(1).default(["eeg", "mag", "grad"]),
  /** In Hz, of the copy that is fitted; 0 for none, null for the method's default. */
  fitHighpass: z.number().min(0).nullable().default(null),
  fitOn: z.enum(["continuous", "trials"]).default("continuous"),
  /** Restricts a fit on trials to these conditions. */
  fitConditions: z.array(z.string()).min(1).optional(),
  /** The path of a recording without a subject, from which a method may take the sensor noise. */
  emptyRoom: z.string().nullable().default(null),
  /** "napca" reduces the trials to their evoked subspace before the method runs. */
  firstStage: z.enum(["pca", "napca"]).optional(),
  reliability: reliabilitySchema.nullable().default(null),
  /** Of the numerics; see `editionOf`. */
  edition: z.int().min(1).max(LATEST_EDITION).optional(),
  /** The path of a decomposition that is applied in place of a fit. */
  weights: z.string().nullable().default(null),
});

/** What a rule has decided automatically. It applies only while `content` and `choices` are those of the analysis. */
const learntEntrySchema = z.strictObject({
  /** The version of the rule. */
  rule: z.string(),
  /** A hash of the recording's content, or for labels the fingerprint of the decomposition. */
  content: z.string(),
  /** A hash of the settings that led to it. */
  choices: z.string(),
  /** A hash of `value`. */
  check: z.string(),
  value: z.unknown(),
});

/** Every choice between a file and its cleaned data. All times are seconds on the source's clock, before cropping. */
const currentSchema = z.strictObject({
  version: z.literal(2),
  reading: readOptionsSchema.default({}),
  /** The condition of the recording itself, where runs are joined to it. */
  condition: z.string().default(""),
  runs: z.array(z.strictObject({ path: z.string(), condition: z.string().default("") })).default([]),
  notes: z.array(z.strictObject({ onset: z.number(), text: z.string() })).default([]),
  /** Suggested bad spans that were declined, so that they are not offered again. */
  declinedSpans: z.array(spanSchema).default([]),
  prepare: prepareSchema.prefault({}),
  events: eventsSchema.prefault({}),
  paradigm: paradigmSchema.nullable().default(null),
  /** The onsets of trials that were dropped by hand. */
  droppedTrials: z.array(z.number()).default([]),
  separate: separateSchema.prefault({}),
  review: reviewSchema.prefault({}),
  /** The parameters of each stage that is switched on here, by its id. */
  stages: z.record(z.string(), parametersSchema).optional(),
  /** A reviewer's corrections to the events of each removal. They hold for any decomposition. */
  eventEdits: z.partialRecord(z.enum(REMOVAL_KINDS), eventEditsSchema).optional(),
  /** By the id of the stage. A pipeline file also has `labels`. */
  learnt: z.record(z.string(), learntEntrySchema).optional(),
});

/** Takes a pipeline of any version, and gives one of the present version. */
export const pipelineSchema = z.preprocess(upgradeStoredPipeline, currentSchema);

export type Pipeline = z.infer<typeof pipelineSchema>;
export type Preparation = Pipeline["prepare"];
export type Reliability = z.infer<typeof reliabilitySchema>;
export type LearntEntry = z.infer<typeof learntEntrySchema>;
export type Span = z.infer<typeof spanSchema>;

export function defaultPipeline(): Pipeline {
  return pipelineSchema.parse({});
}
