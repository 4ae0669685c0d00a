import { resolve } from "node:path";
import { z } from "zod";
import { UsageError } from "../../../common/errors.ts";
import { parametersSchema, resolveParameters } from "../../../common/model/methods.ts";
import { type Pipeline, pipelineSchema } from "../../../common/model/pipeline.ts";
import { withoutSignOff, withWayOfRemoving } from "../../../common/model/review.ts";
import { validate } from "../../../common/validate.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import { mapPaths, readPipelineFile } from "../../pipeline/pipeline-file.ts";
import type { Control, DecomposeOptions, OpenOptions } from "./library.d.cts";
import { REMOVAL_KINDS } from "../../../common/model/removals.ts";

// Plain JavaScript has no types to catch a misspelt option, which would leave its default in force unnoticed.
const control = z.strictObject({
  signal: z.instanceof(AbortSignal).optional(),
  onProgress: z.custom<Control["onProgress"]>((value) => typeof value === "function").optional(),
});

export const openOptions = control.extend({
  pipeline: z.union([z.string(), z.record(z.string(), z.unknown())]).optional(),
  threads: z.int().min(1).max(256).optional(),
});

export const decomposeOptions = control.extend({
  method: z.string().optional(),
  parameters: parametersSchema.optional(),
  components: z.int().positive().optional(),
  seed: z.uint32().optional(),
  dipoles: z.boolean().optional(),
});

export const cleanOptions = control.extend({
  reject: z.array(z.int().positive()).optional(),
  remove: z.array(z.enum(REMOVAL_KINDS)).optional(),
  removal: z.enum(["targeted", "whole"]).optional(),
});

export const writeOptions = control.extend({
  content: z.enum(["continuous", "trials", "averages", "report"]).optional(),
  anonymise: z.boolean().default(false),
  force: z.boolean().default(false),
});

export function checkOptions<T>(schema: z.ZodType<T>, options: unknown = {}): T {
  return validate(schema, options, "An option", UsageError);
}

export function checkPath(path: unknown): string {
  return resolve(validate(z.string().min(1), path, "The path", UsageError));
}

/** Paths in a file are relative to its folder, and those in an object to the working folder. */
export function pipelineOf({ pipeline = {} }: OpenOptions): Pipeline {
  if (typeof pipeline === "string") return readPipelineFile(pipeline);
  const checked = validate(pipelineSchema, pipeline, "The pipeline", UsageError);
  return mapPaths({ ...checked, review: withoutSignOff(checked.review) }, (path) => resolve(path));
}

/** The pipeline with the options on top, by the rules of the command line's flags. */
export function withSeparation(pipeline: Pipeline, options: DecomposeOptions): Pipeline {
  const { separate } = pipeline;
  const method = findMethod(options.method ?? separate.method);
  const given = { ...(method.id === separate.method && separate.parameters), ...options.parameters };
  return {
    ...pipeline,
    separate: {
      ...separate,
      method: method.id,
      parameters: resolveParameters(method, given),
      components: options.components ?? separate.components,
      seed: options.seed ?? separate.seed,
      fitOn: method.needs === "trials" ? "trials" : separate.fitOn,
      weights: options.method ? null : separate.weights,
    },
  };
}

/** The pipeline with the options of `clean` on top, by the rules of the command line's flags. */
export function withCleaning(pipeline: Pipeline, { reject, remove, removal }: z.infer<typeof cleanOptions>): Pipeline {
  const decisions = reject?.map((component) => ({ component, rejected: true }));
  const review = {
    ...pipeline.review,
    ...(decisions && { automatic: false, decisions, remove: undefined, removal: undefined }),
  };
  return { ...pipeline, review: withWayOfRemoving(review, { remove, removal }) };
}
