// The flags and the output that all commands over many recordings share.
import { UsageError } from "../../../common/errors.ts";
import { counted } from "../../../common/text/format.ts";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { type FoundRecordings, type StudyRow, studyFlags } from "../../../common/model/study.ts";
import { toFailure } from "../../engine/failure.ts";
import { readPipelineFile } from "../../pipeline/pipeline-file.ts";
import type { RunListener } from "../../study/each-recording.ts";
import { pipelineForOthers } from "../../study/shared-pipeline.ts";
import { warningsJson } from "../../workflows/result-json.ts";
import type { Flags } from "./options.ts";
import { tell, warn } from "./output.ts";
import { pipelineOfFlags } from "./pipeline-of-flags.ts";

/** The pipeline file without what is one recording's own, and then the flags, which count as they are given. */
export function studyPipeline(flags: Flags, recordingCount: number): Pipeline {
  if (recordingCount > 1 && (flags.join ?? flags.events))
    throw new UsageError(
      `--join and --events belong to one recording, and there are ${recordingCount}. Leave them out.`,
    );
  const shared = flags.pipeline ? pipelineForOthers(readPipelineFile(flags.pipeline)) : undefined;
  const pipeline = pipelineOfFlags(flags, shared?.pipeline);
  warn(shared?.notes.filter((note) => !(flags.bads && note.includes("--bads"))) ?? []);
  if (recordingCount > 1 && (pipeline.review.decisions.length || flags.keep) && !pipeline.separate.weights)
    warn(["Each recording has its own decomposition, in which the same number stands for another component."]);
  return pipeline;
}

export function warnOfLeftOut({ skipped, emptyRooms }: FoundRecordings): void {
  warn(skipped.map(({ name, reason }) => `${name} is left out. ${reason}`));
  if (emptyRooms.length) tell(`Left out: ${counted(emptyRooms.length, "empty-room recording")}.`);
}

export const runListener: RunListener = {
  tell,
  warn,
  started: (name, index, count) => tell(`[${index + 1}/${count}] ${name}`),
  failed(error) {
    const { message } = toFailure(error);
    tell(`Failed: ${message}`);
    return message;
  },
};

/** A row of the study table, with its warnings in the form that every command gives them. */
export function rowJson(row: StudyRow): object {
  return { ...row, ...warningsJson(row.warnings) };
}

/** Names those that stand out and those that failed. A failure makes the exit status 1. */
export function sumUp(rows: StudyRow[], done: string): void {
  warn(studyFlags(rows).flatMap((flags, at) => flags.map(({ reason }) => `${rows[at].name}: ${reason}`)));
  const failed = rows.filter(({ failure }) => failure);
  for (const { name, failure } of failed) tell(`Error: ${name}: ${failure}`);
  tell(`${counted(rows.length, "recording")}: ${done}, ${failed.length} failed.`);
  if (failed.length) process.exitCode = 1;
}
