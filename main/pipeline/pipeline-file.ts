import { dirname, relative, resolve, sep } from "node:path";
import { defaultPipeline, type Pipeline, pipelineSchema } from "../../common/model/pipeline.ts";
import { type Review, withoutSignOff } from "../../common/model/review.ts";
import { readJsonFile, writeJsonFile } from "../io/json-file.ts";
import type { OutputRules } from "../io/staged-output.ts";
import { thresholdsOfFit } from "../../common/model/pipeline-versions.ts";

/** The pipeline with each path in it changed. In memory they are all absolute. */
export function mapPaths(pipeline: Pipeline, change: (path: string) => string): Pipeline {
  const { reading, runs, events, separate } = pipeline;
  return {
    ...pipeline,
    reading: reading.electrodes ? { ...reading, electrodes: change(reading.electrodes) } : reading,
    runs: runs.map((run) => ({ ...run, path: change(run.path) })),
    events: { ...events, file: events.file && change(events.file) },
    separate: {
      ...separate,
      weights: separate.weights && change(separate.weights),
      emptyRoom: separate.emptyRoom && change(separate.emptyRoom),
    },
  };
}

/** A sign-off is for one recording as it stood, and so stays in its project. A file states the thresholds of its fit. */
function portableReview({ review }: Pipeline): Review {
  const isImplied = review.of !== null && review.automatic;
  return { ...withoutSignOff(review), ...(isImplied && { thresholds: thresholdsOfFit(review) }) };
}

/** Paths in the file are relative to its folder. */
export function readPipelineFile(path: string): Pipeline {
  const pipeline = readJsonFile(path, pipelineSchema, "pipeline", defaultPipeline().version);
  return mapPaths({ ...pipeline, review: portableReview(pipeline) }, (inner) => resolve(dirname(path), inner));
}

/** The pipeline as a file in `folder` holds it. */
export function pipelineForFile(pipeline: Pipeline, folder: string): Pipeline {
  const portable = { ...pipeline, review: portableReview(pipeline) };
  return mapPaths(portable, (inner) => relative(folder, inner).replaceAll(sep, "/"));
}

export function writePipelineFile(path: string, pipeline: Pipeline, rules: OutputRules): Promise<void> {
  return writeJsonFile(path, pipelineForFile(pipeline, dirname(resolve(path))), rules);
}
