import { clean } from "../../workflows/clean.ts";
import { exportResult } from "../../workflows/export.ts";
import { fit } from "../../workflows/fit.ts";
import { relabel } from "../../workflows/label-again.ts";
import { learn } from "../../workflows/learn.ts";
import { prepare } from "../../workflows/prepare.ts";
import type { ReplayRequest } from "../../workflows/replay-plan.ts";
import type { TaskContext } from "./task.ts";

/** The way from a recording to a result, which every host takes. */
export const workflowTasks = {
  prepare,
  fit,
  clean,
  learn,
  labelAgain: relabel,
  export: exportResult,
  // SQLite and ZIP are loaded when they are first needed, which in most engines is never.
  replay: async (context: TaskContext, request: ReplayRequest) =>
    (await import("../../workflows/replay.ts")).replay(context, request),
};
