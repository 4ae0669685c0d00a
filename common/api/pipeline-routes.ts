import { z } from "zod";
import { type Paradigm, paradigmSchema } from "../model/paradigm.ts";
import { pipelineSchema } from "../model/pipeline.ts";
import { nothing, path, route, target } from "./route.ts";
import type { Workspace } from "./workspace.ts";

export const pipelineRoutes = {
  "pipeline.edit": route<Workspace>()(
    z.object({ recordingId: z.int(), pipeline: pipelineSchema, description: z.string() }),
  ),
  "pipeline.undo": route<Workspace>()(nothing),
  "pipeline.redo": route<Workspace>()(nothing),
  "pipeline.save": route<null>()(z.object(target)),
  "pipeline.load": route<Workspace>()(z.object({ path })),
  "paradigm.save": route<null>()(z.object({ ...target, paradigm: paradigmSchema })),
  "paradigm.load": route<Paradigm>()(z.object({ path })),
};
