import type { projectRoutes } from "../../../common/routes/project.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";

export function projectHandlers(session: Session): HandlersOf<typeof projectRoutes> {
  return {};
}
