import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Workspace } from "../../../common/api/workspace.ts";
import type { workspaceRoutes } from "../../../common/api/workspace-routes.ts";
import { findScenario } from "../../../native-workers/simulate/scenarios.ts";
import type { Session } from "../session.ts";
import { homeFolder } from "../settings.ts";
import type { HandlersOf } from "./handler.ts";

export function workspaceHandlers(session: Session): HandlersOf<typeof workspaceRoutes> {
  const { home } = session;
  const { summaries } = session.engines;
  const workspace = (): Workspace => session.workspace();

  return {
    "workspace.get": () => (session.isOpen ? workspace() : null),
    "workspace.open": ({ path, reading, add }) => session.open(path, reading, add).then(workspace),
    "workspace.simulate": async ({ scenario }) => {
      const { id, extension } = findScenario(scenario);
      const out = join(homeFolder(home, "simulated"), `simulated-${id}${extension}`);
      // Projects refer to the file, so one that is there stays as it is.
      if (!existsSync(out)) await summaries.run("simulate", { scenario, seed: 0, out, force: true });
      return session.open(out).then(workspace);
    },
    "workspace.select": async ({ recordingId, decompositionId }) => {
      const { project } = session;
      const isOther = project.recording().id !== recordingId;
      project.show(recordingId);
      if (decompositionId !== undefined && decompositionId !== project.recording().decompositionId) {
        project.choose(recordingId, decompositionId, "Choose another decomposition");
      }
      if (isOther) await session.refresh();
      return workspace();
    },
    "workspace.saveAs": ({ path, force }) => session.saveAs(path, force).then(workspace),
    "workspace.saveView": ({ recordingId, view }) => {
      session.project.saveView(recordingId, view);
      return null;
    },
    "workspace.noteView": ({ recordingId, view }) => {
      session.project.noteView(recordingId, view);
      return null;
    },
    "workspace.close": () => session.close().then(() => null),
  };
}
