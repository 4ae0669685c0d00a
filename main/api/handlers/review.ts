import { InputError } from "../../../common/errors.ts";
import type { reviewRoutes } from "../../../common/api/review-routes.ts";
import { reviewedFitOf } from "../../project/reviewed-fit.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";

export function reviewHandlers(session: Session): HandlersOf<typeof reviewRoutes> {
  const { pages, summaries, scans } = session.engines;

  return {
    "review.check": () => scans.run("outcome", session.input(true)),
    "review.removals": () => summaries.run("removals", session.input(true)),
    "review.cautions": () => scans.run("cautions", session.input(true)),
    "review.locked": () => summaries.run("locked", session.input(true)),
    "review.removedAverages": () => summaries.run("averages", session.input(true), "removed"),

    "review.signOff": async ({ by, of }) => {
      const { project } = session;
      const shown = project.recording();
      // A page of cleaned data fails wherever the decisions could not be carried out.
      const page = {
        stage: "cleaned" as const,
        start: 0,
        seconds: 0.1,
        columns: 1,
        rows: [],
        filters: shown.view.filters,
      };
      await pages.run("page", session.input(true), page);
      // What is signed must replay without a rule, also where the preparation was changed after the fit.
      const learnt = await pages.run("learn", session.input(true));
      const { signature } = await pages.run("recording", session.input());
      const now = project.recording(shown.id);
      if (
        now.decompositionId === null ||
        now.pipeline.review.of !== of ||
        JSON.stringify(now.pipeline) !== JSON.stringify(shown.pipeline)
      )
        throw new InputError("The review has changed since it was shown. Look at it again, and then sign it off.");
      const signed = { ...now, pipeline: { ...now.pipeline, learnt } };
      project.change(now.id, signed, `Sign off as ${by}`, { by, at: new Date().toISOString(), signature });
      return session.workspace();
    },

    "review.compare": async ({ ids }) => {
      const others = ids.map((id) => ({ id, ...reviewedFitOf(session.project, session.project.recording().id, id) }));
      const matches = await summaries.run(
        "match",
        session.input(true),
        others.map(({ decomposition }) => decomposition),
      );
      return others.map((other, index) => ({ ...other, matches: matches[index] }));
    },
  };
}
