import { dirname, relative, resolve, sep } from "node:path";
import { type Pipeline, pipelineSchema } from "../../common/pipeline.ts";
import { withoutSignOff } from "../../common/review.ts";
import { readJsonFile, writeJsonFile } from "../formats/json-file.ts";
import type { OutputRules } from "../formats/staged-output.ts";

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

/** A sign-off is for one recording as it stood, and so does not travel with a pipeline. */
const unsigned = (pipeline: Pipeline): Pipeline => ({ ...pipeline, review: withoutSignOff(pipeline.review) });

/** Paths in the file are relative to its folder. */
export function readPipelineFile(path: string): Pipeline {
  return mapPaths(unsigned(readJsonFile(path, pipelineSchema, "pipeline")), (inner) => resolve(dirname(path), inner));
}

export function writePipelineFile(path: string, pipeline: Pipeline, rules: OutputRules): Promise<void> {
  return writeJsonFile(
    path,
    mapPaths(unsigned(pipeline), (inner) => relative(dirname(resolve(path)), inner).replaceAll(sep, "/")),
    rules,
  );
}
