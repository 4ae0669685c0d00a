import type { evokedRoutes } from "../../../common/routes/evoked.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";

export function evokedHandlers(session: Session): HandlersOf<typeof evokedRoutes> {
  return {};
}
