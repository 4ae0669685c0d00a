import type { ExportOptions } from "../../../common/model/export-options.ts";
import type { TextOptions } from "../../../common/model/text-options.ts";
import type { ImageRequest, PageRequest } from "../../../common/api/views.ts";
import { isDelimitedText } from "../../formats/open.ts";
import { previewText } from "../../formats/text/preview.ts";
import { previewExport } from "../../pipeline/export.ts";
import { decompose } from "../../pipeline/fit/decompose.ts";
import type { Extras } from "../../pipeline/fit/describe.ts";
import { suggest } from "../../pipeline/prepare.ts";
import { type SimulationRequest, writeSimulation } from "../../pipeline/simulate.ts";
import { viewOverview } from "../../pipeline/views/overview.ts";
import { viewPage } from "../../pipeline/views/page.ts";
import { viewPrepared, viewRecording } from "../../pipeline/views/recording.ts";
import { viewSpectra } from "../../pipeline/views/spectra.ts";
import { recordingAt } from "../../pipeline/views/stage.ts";
import { viewAverages, viewTrialImage, viewTrials } from "../../pipeline/views/trials.ts";
import { evokedTasks } from "./evoked.ts";
import { libraryTasks } from "./library.ts";
import { projectTasks } from "./project.ts";
import { queueTasks } from "./queue.ts";
import { reviewTasks } from "./review.ts";
import { studyTasks } from "./study.ts";
import { onAnalysis, type TaskContext } from "./task.ts";
import { workflowTasks } from "./workflows.ts";

/** All that reads samples, for the window and the command line alike. It runs in an engine's worker thread. */
export const tasks = {
  recording: onAnalysis(viewRecording),
  header: onAnalysis(({ source: { header, files } }) => ({ header, files })),
  prepared: onAnalysis(viewPrepared),
  /** What was assumed, repaired or marked on the way to the prepared data. */
  warnings: onAnalysis(({ source, prepared }) => [...source.header.warnings, ...prepared().warnings]),
  events: onAnalysis(({ events }) => events()),
  page: onAnalysis((analysis, decomposition, request: PageRequest) => viewPage(analysis, decomposition, request)),
  overview: onAnalysis(viewOverview),
  spectra: onAnalysis((analysis, decomposition, stage: PageRequest["stage"]) =>
    viewSpectra(analysis, recordingAt(analysis, decomposition, stage)),
  ),
  suggestions: onAnalysis((analysis) => suggest(analysis, analysis.prepared())),
  trials: onAnalysis(viewTrials),
  averages: onAnalysis(viewAverages),
  trialImage: onAnalysis((analysis, decomposition, request: ImageRequest) =>
    viewTrialImage(analysis, decomposition, request),
  ),
  decompose: onAnalysis((analysis, _, extras: Extras) => decompose(analysis, extras)),
  exportLosses: onAnalysis((analysis, decomposition, path: string, options: ExportOptions) =>
    previewExport(analysis, decomposition, path, options),
  ),
  simulate: ({ onProgress }: TaskContext, request: SimulationRequest) => writeSimulation(request, onProgress),
  previewText: (_: TaskContext, path: string, options: TextOptions) =>
    isDelimitedText(path) ? previewText(path, options) : null,
  ...workflowTasks,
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
