import type { ExportOptions } from "../../common/export-options.ts";
import type { TextOptions } from "../../common/text-options.ts";
import type { ImageRequest, PageRequest } from "../../common/views.ts";
import { isDelimitedText } from "../formats/open.ts";
import { previewText } from "../formats/text/preview.ts";
import { previewExport } from "../pipeline/export.ts";
import { decompose } from "../pipeline/fit/decompose.ts";
import type { Extras } from "../pipeline/fit/describe.ts";
import { suggest } from "../pipeline/prepare/prepare.ts";
import { type SimulationRequest, writeSimulation } from "../pipeline/simulate.ts";
import { viewOverview } from "../pipeline/views/overview.ts";
import { viewPage } from "../pipeline/views/page.ts";
import { viewPrepared, viewRecording } from "../pipeline/views/recording.ts";
import { viewSpectra } from "../pipeline/views/spectra.ts";
import { recordingAt } from "../pipeline/views/stage.ts";
import { viewAverages, viewTrialImage, viewTrials } from "../pipeline/views/trials.ts";
import { evokedTasks } from "./tasks/evoked.ts";
import { libraryTasks } from "./tasks/library.ts";
import { projectTasks, writeExport } from "./tasks/project.ts";
import { queueTasks } from "./tasks/queue.ts";
import { reviewTasks } from "./tasks/review.ts";
import { studyTasks } from "./tasks/study.ts";
import { onSubject, type TaskContext } from "./tasks/task.ts";

/** All that reads samples, for the window and the command line alike. It runs in an engine's worker thread. */
export const tasks = {
  recording: onSubject(viewRecording),
  header: onSubject(({ source: { header, files } }) => ({ header, files })),
  prepared: onSubject(viewPrepared),
  /** What was assumed, repaired or marked on the way to the prepared data. */
  warnings: onSubject(({ source, prepared }) => [...source.header.warnings, ...prepared().warnings]),
  events: onSubject(({ events }) => events()),
  page: onSubject((analysis, decomposition, request: PageRequest) => viewPage(analysis, decomposition, request)),
  overview: onSubject(viewOverview),
  spectra: onSubject((analysis, decomposition, stage: PageRequest["stage"]) =>
    viewSpectra(analysis, recordingAt(analysis, decomposition, stage)),
  ),
  suggestions: onSubject((analysis) => suggest(analysis, analysis.prepared())),
  trials: onSubject(viewTrials),
  averages: onSubject(viewAverages),
  trialImage: onSubject((analysis, decomposition, request: ImageRequest) =>
    viewTrialImage(analysis, decomposition, request),
  ),
  decompose: onSubject((analysis, _, extras: Extras) => decompose(analysis, extras)),
  exportLosses: onSubject((analysis, decomposition, path: string, options: ExportOptions) =>
    previewExport(analysis, decomposition, path, options),
  ),
  export: onSubject(writeExport),
  simulate: ({ onProgress }: TaskContext, request: SimulationRequest) => writeSimulation(request, onProgress),
  previewText: (_: TaskContext, path: string, options: TextOptions) =>
    isDelimitedText(path) ? previewText(path, options) : null,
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
