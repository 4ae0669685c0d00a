import { dirname, relative, resolve, sep } from "node:path";
import { type Pipeline, pipelineSchema } from "../../common/model/pipeline.ts";
import { type Review, withoutSignOff } from "../../common/model/review.ts";
import { readJsonFile, writeJsonFile } from "../io/json-file.ts";
import type { OutputRules } from "../io/staged-output.ts";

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

/** The first release suggested the eyes alone. A review of that time, which has no `thresholds`, must not come to remove more. */
const EYES_ALONE = { heart: null, muscle: null, line: null, channel: null };

/** The thresholds by which a stored fit's suggestions were made. */
export function thresholdsOfFit({ review }: Pipeline): Review["thresholds"] {
  return review.thresholds ?? (review.of === null ? {} : EYES_ALONE);
}

/** Paths in the file are relative to its folder. A sign-off is for one recording as it stood, and so does not travel. */
export function readPipelineFile(path: string): Pipeline {
  const pipeline = readJsonFile(path, pipelineSchema, "pipeline");
  const review = withoutSignOff(pipeline.review);
  if (review.of !== null && review.automatic) review.thresholds ??= EYES_ALONE;
  return mapPaths({ ...pipeline, review }, (inner) => resolve(dirname(path), inner));
}

/** The pipeline as a file in `folder` holds it. */
export function pipelineForFile(pipeline: Pipeline, folder: string): Pipeline {
  const review = withoutSignOff(pipeline.review);
  if (review.of !== null && review.automatic) review.thresholds = thresholdsOfFit(pipeline);
  return mapPaths({ ...pipeline, review }, (inner) => relative(folder, inner).replaceAll(sep, "/"));
}

export function writePipelineFile(path: string, pipeline: Pipeline, rules: OutputRules): Promise<void> {
  return writeJsonFile(path, pipelineForFile(pipeline, dirname(resolve(path))), rules);
}
