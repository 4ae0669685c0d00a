import { resolve } from "node:path";
import type { projectRoutes } from "../../../common/api/project-routes.ts";
import { storedHeader } from "../../project/files.ts";
import { historyOf } from "../../project/history.ts";
import { applyMoves } from "../../project/relink.ts";
import { writeRepetition } from "../../project/repeat.ts";
import { headerOfDecomposition } from "../../project/stand-in.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";

export function projectHandlers(session: Session): HandlersOf<typeof projectRoutes> {
  const { jobs } = session;
  const workspace = (): ReturnType<Session["workspace"]> => session.workspace();

  return {
    "project.refresh": () => session.open(session.project.path).then(workspace),
    "project.setPerson": ({ recordingId, person }) => {
      session.project.setPerson(recordingId, person);
      return workspace();
    },
    "project.acceptFiles": () => session.acceptFiles().then(workspace),
    "project.storedRecording": () => {
      const { decomposition } = session.input(true);
      const stored = storedHeader(session.project, session.project.recording().id);
      return stored ?? (decomposition && headerOfDecomposition(decomposition));
    },
    "project.history": ({ before, count }) => historyOf(session.project, session.project.recording().id, before, count),
    "project.saveEntry": ({ entry, path, force }) => writeRepetition(session.project, entry, resolve(path), { force }),

    "job.relink": ({ path }) => {
      const { project } = session;
      project.checkWritable();
      const { id } = project.recording();
      return jobs.start("relink", async (engine) => {
        const outcome = applyMoves(project, await engine.run("findMoved", project.path, resolve(path), id));
        await session.refresh();
        return outcome;
      });
    },
    "job.verify": () => {
      const { path } = session.project;
      return jobs.start("verify", (engine) => engine.run("verify", path));
    },
    "job.archive": ({ path, options, force }) => {
      const { project } = session;
      return jobs.start("archive", (engine) => engine.run("archive", project.path, resolve(path), options, force));
    },
    "job.unpack": ({ path }) => session.unpack(path),
    "job.replay": ({ entry, path, force, refit }) => {
      const request = { path: session.project.path, out: resolve(path), entry, force, refit };
      return jobs.start("replay", async (engine, warn) => {
        const outcome = await engine.run("replay", request);
        warn(outcome.warningDetails);
        return outcome;
      });
    },
  };
}
