import type { PageRequest } from "../../../common/api/views.ts";
import { previewExport } from "../../pipeline/export.ts";
import { suggest } from "../../pipeline/prepare.ts";
import { viewOverview } from "../../pipeline/views/overview.ts";
import { viewPage } from "../../pipeline/views/page.ts";
import { viewPrepared, viewRecording } from "../../pipeline/views/recording.ts";
import { viewSpectra } from "../../pipeline/views/spectra.ts";
import { recordingAt } from "../../pipeline/views/stage.ts";
import { viewAverages, viewTrialImage, viewTrials } from "../../pipeline/views/trials.ts";
import { onAnalysis } from "./task.ts";

/** What a host shows of a recording. None of these changes anything. */
export const viewTasks = {
  recording: onAnalysis(viewRecording),
  header: onAnalysis(({ source: { header, files } }) => ({ header, files })),
  prepared: onAnalysis(viewPrepared),
  events: onAnalysis(({ events }) => events()),
  page: onAnalysis(viewPage),
  overview: onAnalysis(viewOverview),
  spectra: onAnalysis((analysis, decomposition, stage: PageRequest["stage"]) =>
    viewSpectra(analysis, recordingAt(analysis, decomposition, stage)),
  ),
  suggestions: onAnalysis((analysis) => suggest(analysis, analysis.prepared())),
  trials: onAnalysis(viewTrials),
  averages: onAnalysis(viewAverages),
  trialImage: onAnalysis(viewTrialImage),
  exportLosses: onAnalysis(previewExport),
};
