import { parentPort, workerData } from "node:worker_threads";
import { CancelledError } from "../../common/errors.ts";
import type { Progress } from "../../common/api/progress.ts";
import { createTeam } from "../../native-workers/backend/threads/team.ts";
import { watchStagingFolders } from "../io/staging-folders.ts";
import { createAnalyser } from "../pipeline/analysis.ts";
import type { EngineData, EngineMessage } from "./engine.ts";
import { toFailure } from "./failure.ts";
import { type Task, tasks } from "./tasks/table.ts";
import type { TaskContext } from "./tasks/task.ts";

const REPORT_EVERY_MS = 40;

const { threads, cancelled } = workerData as EngineData;
const team = createTeam(threads);
const analyser = createAnalyser();
const post = (message: EngineMessage): void => parentPort!.postMessage(message);
watchStagingFolders((stagingFolder) => post({ stagingFolder }));
let reported = { stage: "", at: 0 };

function onProgress(progress: Progress): void {
  if (Atomics.load(cancelled, 0)) throw new CancelledError();
  const now = performance.now();
  if (progress.stage === reported.stage && now - reported.at < REPORT_EVERY_MS) return;
  reported = { stage: progress.stage, at: now };
  post({ progress });
}

const context: TaskContext = {
  team,
  onProgress,
  analyse: ({ path, pipeline }) => analyser.analyse({ team, onProgress }, path, pipeline),
};

parentPort!.on("message", async ({ task, args }: { task: Task; args: unknown[] }) => {
  try {
    post({ value: await (tasks[task] as (context: TaskContext, ...args: unknown[]) => unknown)(context, ...args) });
  } catch (error) {
    post({ failure: toFailure(error) });
  }
});
