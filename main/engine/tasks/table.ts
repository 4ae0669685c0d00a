import { evokedTasks } from "./evoked.ts";
import { fileTasks } from "./files.ts";
import { libraryTasks } from "./library.ts";
import { projectTasks } from "./project.ts";
import { queueTasks } from "./queue.ts";
import { reviewTasks } from "./review.ts";
import { studyTasks } from "./study.ts";
import type { TaskContext } from "./task.ts";
import { viewTasks } from "./views.ts";
import { workflowTasks } from "./workflows.ts";

/** Everything that reads samples, for every host. It runs in an engine's worker thread. */
export const tasks = {
  ...workflowTasks,
  ...viewTasks,
  ...fileTasks,
  ...projectTasks,
  ...reviewTasks,
  ...queueTasks,
  ...evokedTasks,
  ...studyTasks,
  ...libraryTasks,
};

export type Task = keyof typeof tasks;
export type TaskArguments<T extends Task> = (typeof tasks)[T] extends (
  context: TaskContext,
  ...args: infer Args
) => unknown
  ? Args
  : never;
export type TaskResult<T extends Task> = Awaited<ReturnType<(typeof tasks)[T]>>;
