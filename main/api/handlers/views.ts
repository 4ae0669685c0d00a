import type { viewRoutes } from "../../../common/api/view-routes.ts";
import { needsDecomposition } from "../../../common/api/views.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";

export function viewHandlers(session: Session): HandlersOf<typeof viewRoutes> {
  const { pages, summaries, scans } = session.engines;

  return {
    "view.recording": () => pages.run("recording", session.input()),
    "view.prepared": () => pages.run("prepared", session.input()),
    "view.page": (request) => pages.run("page", session.input(needsDecomposition(request.stage)), request),
    "view.events": () => summaries.run("events", session.input()),
    "view.spectra": ({ stage }) => summaries.run("spectra", session.input(needsDecomposition(stage)), stage),
    "view.trials": () => summaries.run("trials", session.input()),
    "view.averages": ({ cleaned }) =>
      summaries.run("averages", session.input(cleaned), cleaned ? "cleaned" : "prepared"),
    "view.trialImage": (request) => summaries.run("trialImage", session.input(true), request),
    "view.overview": () => scans.run("overview", session.input()),
    "view.suggestions": () => scans.run("suggestions", session.input()),
    "view.exportLosses": ({ path, options }) => scans.run("exportLosses", session.input(true), path, options),
    "view.decomposition": () => session.input(true).decomposition,
  };
}
