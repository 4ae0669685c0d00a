import { z } from "zod";
import { readOptionsSchema } from "../model/read-options.ts";
import { nothing, path, route, target } from "./route.ts";
import { viewSchema, type Workspace } from "./workspace.ts";

export const workspaceRoutes = {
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
};
