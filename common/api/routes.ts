import { z } from "zod";
import type { Decomposition } from "../model/decomposition.ts";
import { exportOptionsSchema } from "../model/export-options.ts";
import type { MethodInfo } from "../model/methods.ts";
import { type Paradigm, paradigmSchema } from "../model/paradigm.ts";
import { pipelineSchema } from "../model/pipeline.ts";
import { readOptionsSchema } from "../model/read-options.ts";
import { evokedRoutes } from "./evoked-routes.ts";
import { projectRoutes } from "./project-routes.ts";
import { queueRoutes } from "./queue-routes.ts";
import { reviewRoutes } from "./review-routes.ts";
import { nothing, path, route, target } from "./route.ts";
import type { Suggestions } from "../model/suggestions.ts";
import { textOptionsSchema, type TextPreview } from "../model/text-options.ts";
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
import {
  type Failure,
  type FolderListing,
  type JobStatus,
  type Settings,
  settingsSchema,
  viewSchema,
  type Workspace,
} from "./workspace.ts";

/** What does not change while the app runs. */
export interface Catalogue {
  version: string;
  /** The name of the user's account, which stands for a reviewer who has given none. */
  account: string;
  methods: MethodInfo[];
  scenarios: { id: string; name: string; summary: string }[];
  paradigms: Paradigm[];
  /** Extensions, with the dot. */
  readable: string[];
  electrodeFiles: string[];
  writable: { name: string; extension: string }[];
}

/** Everything that the window can ask for, in either host. */
export const routes = {
  "app.catalogue": route<Catalogue>()(nothing),
  "app.settings": route<Settings>()(nothing),
  "app.saveSettings": route<Settings>()(settingsSchema.omit({ recent: true })),
  "files.list": route<FolderListing>()(z.object({ path: z.string().nullable() })),
  /** Null for a file that is not delimited text. */
  "files.previewText": route<TextPreview | null>()(z.object({ path, text: textOptionsSchema })),

  "workspace.get": route<Workspace | null>()(nothing),
  /** Opens a project, or a recording: in a new project, or with `add` in the open one. */
  "workspace.open": route<Workspace>()(
    z.object({ path, reading: readOptionsSchema.default({}), add: z.boolean().default(false) }),
  ),
  "workspace.simulate": route<Workspace>()(z.object({ scenario: z.string() })),
  "workspace.select": route<Workspace>()(z.object({ recordingId: z.int(), decompositionId: z.int().optional() })),
  "workspace.saveAs": route<Workspace>()(z.object(target)),
  "workspace.saveView": route<null>()(z.object({ recordingId: z.int(), view: viewSchema })),
  /** As `saveView`, for a view that may soon change again: it is written within a moment, or on closing. */
  "workspace.noteView": route<null>()(z.object({ recordingId: z.int(), view: viewSchema })),
  "workspace.close": route<null>()(nothing),

  "pipeline.edit": route<Workspace>()(
    z.object({ recordingId: z.int(), pipeline: pipelineSchema, description: z.string() }),
  ),
  "pipeline.undo": route<Workspace>()(nothing),
  "pipeline.redo": route<Workspace>()(nothing),
  "pipeline.save": route<null>()(z.object(target)),
  "pipeline.load": route<Workspace>()(z.object({ path })),
  "paradigm.save": route<null>()(z.object({ ...target, paradigm: paradigmSchema })),
  "paradigm.load": route<Paradigm>()(z.object({ path })),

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

  /** Fits by the pipeline, or imports `weights`. */
  "job.decompose": route<JobStatus>()(z.object({ weights: path.nullable().default(null) })),
  "job.export": route<JobStatus>()(z.object({ ...target, options: exportOptionsSchema })),
  "job.status": route<JobStatus | null>()(nothing),
  "job.cancel": route<null>()(nothing),

  ...projectRoutes,
  ...reviewRoutes,
  ...queueRoutes,
  ...evokedRoutes,
};

export type Route = keyof typeof routes;
export type Request<R extends Route> = z.input<(typeof routes)[R]["input"]>;
export type CheckedRequest<R extends Route> = z.output<(typeof routes)[R]["input"]>;
export type Answer<R extends Route> = Required<(typeof routes)[R]>["output"];

/** Failures travel as data, because a thrown error loses its fields on the way. */
export type Reply<T = unknown> = { value: T } | { failure: Failure };
