import type { evokedRoutes } from "../../../common/api/evoked-routes.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";

export function evokedHandlers(session: Session): HandlersOf<typeof evokedRoutes> {
  const { summaries, scans } = session.engines;
  return {
    "evoked.source": (request) => summaries.run("sourceTrials", session.input(true), request),
    "evoked.composite": (request) => summaries.run("composite", session.input(true), request),
    "evoked.overlap": () => scans.run("overlap", session.input(true)),
  };
}
