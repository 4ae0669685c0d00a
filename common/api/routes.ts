import type { z } from "zod";
import { appRoutes } from "./app-routes.ts";
import { evokedRoutes } from "./evoked-routes.ts";
import { jobRoutes } from "./job-routes.ts";
import { pipelineRoutes } from "./pipeline-routes.ts";
import { projectRoutes } from "./project-routes.ts";
import { queueRoutes } from "./queue-routes.ts";
import { reviewRoutes } from "./review-routes.ts";
import { viewRoutes } from "./view-routes.ts";
import { workspaceRoutes } from "./workspace-routes.ts";
import type { Failure } from "./workspace.ts";

/** Everything that the window can ask for, in either host. */
export const routes = {
  ...appRoutes,
  ...workspaceRoutes,
  ...pipelineRoutes,
  ...viewRoutes,
  ...jobRoutes,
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
