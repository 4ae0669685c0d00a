import { z } from "zod";
import type { Decomposition } from "../model/decomposition.ts";
import { exportOptionsSchema } from "../model/export-options.ts";
import type { Suggestions } from "../model/suggestions.ts";
import { nothing, path, route } from "./route.ts";
import {
  type Averages,
  type ChannelSpectra,
  type EventList,
  imageRequestSchema,
  type Overview,
  pageRequestSchema,
  type PreparedView,
  type RecordingView,
  type TracePage,
  type TrialImage,
  type TrialList,
} from "./views.ts";

export const viewRoutes = {
  "view.recording": route<RecordingView>()(nothing),
  "view.prepared": route<PreparedView>()(nothing),
  "view.events": route<EventList>()(nothing),
  "view.page": route<TracePage>()(pageRequestSchema),
  "view.overview": route<Overview>()(nothing),
  "view.spectra": route<ChannelSpectra>()(z.object({ stage: pageRequestSchema.shape.stage })),
  "view.suggestions": route<Suggestions>()(nothing),
  "view.trials": route<TrialList>()(nothing),
  "view.averages": route<Averages>()(z.object({ cleaned: z.boolean() })),
  "view.trialImage": route<TrialImage>()(imageRequestSchema),
  "view.decomposition": route<Decomposition | null>()(nothing),
  "view.exportLosses": route<string[]>()(z.object({ path, options: exportOptionsSchema })),
};
