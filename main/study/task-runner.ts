// What a study needs of the threads that read samples. A host passes in its engine, which has these tasks among others.
import type { OnProgress } from "../../common/api/progress.ts";
import type { Failure } from "../../common/api/workspace.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { ReadOptions } from "../../common/model/read-options.ts";
import type { StudyFacts } from "../../common/model/study.ts";
import type { StudyCleaning } from "../../common/model/study-cleaning.ts";
import type { Needs } from "../pipeline/fit/memory-needs.ts";
import type { Inspection } from "../project/inspect.ts";
import type { WorkflowInput } from "../workflows/context.ts";
import type { ExportRequest, ExportResult } from "../workflows/export.ts";
import type { FitRequest, FitResult } from "../workflows/fit.ts";
import type { PrepareResult } from "../workflows/prepare.ts";
import type { SidecarRequest } from "./bids/sidecars.ts";

type Inspected = { path: string } & ({ inspection: Inspection } | { failure: string });

type Task<Name, Args extends unknown[], Result> = (task: Name, ...args: Args) => Promise<Result>;

type RunTask = Task<"prepare", [input: WorkflowInput, request?: { withTrials?: boolean }], PrepareResult> &
  Task<"fit", [input: WorkflowInput, request?: FitRequest], FitResult> &
  Task<"export", [input: WorkflowInput, request: ExportRequest], ExportResult> &
  Task<"inspect", [input: WorkflowInput, firstPipeline: Pipeline, isThorough?: boolean], Inspection> &
  Task<"inspectMany", [paths: string[], reading: ReadOptions], Inspected[]> &
  Task<"stampRecordings", [folder: string, knownPaths: string[]], { path: string; stamp: string }[]> &
  Task<"studyFacts", [input: WorkflowInput], StudyFacts> &
  Task<"studyCleaning", [input: WorkflowInput], StudyCleaning> &
  Task<"needs", [input: WorkflowInput, threads?: number], Needs> &
  Task<"valueCount", [input: WorkflowInput], number> &
  Task<"sidecars", [input: WorkflowInput, request: SidecarRequest], string[]>;

/** Runs tasks in a worker thread, one after another. */
export interface TaskRunner {
  run: RunTask;
  /** Stops the running task and those that wait. */
  cancel(): void;
  /** Cancels, and gives back the worker's memory and files. It can be used again. */
  release(): Promise<void>;
}

/** For work that starts its own threads and keeps its own failures. */
export interface Engines {
  createEngine(threads: number, onProgress?: OnProgress): TaskRunner;
  toFailure(error: unknown): Failure;
}
