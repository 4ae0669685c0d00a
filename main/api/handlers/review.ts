import type { reviewRoutes } from "../../../common/routes/review.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";

export function reviewHandlers(session: Session): HandlersOf<typeof reviewRoutes> {
  return {};
}
