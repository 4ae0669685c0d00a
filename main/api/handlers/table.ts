import type { Session } from "../session.ts";
import { appHandlers } from "./app.ts";
import { evokedHandlers } from "./evoked.ts";
import type { Handlers } from "./handler.ts";
import { jobHandlers } from "./jobs.ts";
import { pipelineHandlers } from "./pipeline.ts";
import { projectHandlers } from "./project.ts";
import { queueHandlers } from "./queue.ts";
import { reviewHandlers } from "./review.ts";
import { viewHandlers } from "./views.ts";
import { workspaceHandlers } from "./workspace.ts";

export function createHandlers(session: Session): Handlers {
  return {
    ...appHandlers(session),
    ...workspaceHandlers(session),
    ...pipelineHandlers(session),
    ...viewHandlers(session),
    ...jobHandlers(session),
    ...projectHandlers(session),
    ...reviewHandlers(session),
    ...queueHandlers(session),
    ...evokedHandlers(session),
  };
}
