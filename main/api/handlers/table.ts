import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { paradigmSchema } from "../../../common/model/paradigm.ts";
import { freshReview } from "../../../common/model/review.ts";
import { needsDecomposition } from "../../../common/api/views.ts";
import type { Workspace } from "../../../common/api/workspace.ts";
import { findScenario } from "../../../native-workers/simulate/scenarios.ts";
import { readJsonFile, writeJsonFile } from "../../io/json-file.ts";
import { readPipelineFile, writePipelineFile } from "../../pipeline/pipeline-file.ts";
import { recordExport, withFitted } from "../../project/history.ts";
import { catalogue } from "../catalogue.ts";
import { listFolder } from "../folder-listing.ts";
import { evokedHandlers } from "./evoked.ts";
import type { Handlers } from "./handler.ts";
import { projectHandlers } from "./project.ts";
import { queueHandlers } from "./queue.ts";
import { reviewHandlers } from "./review.ts";
import { toFailure } from "../../engine/failure.ts";
import type { Session } from "../session.ts";
import { changeSettings, homeFolder, readSettings } from "../settings.ts";

export function createHandlers(session: Session): Handlers {
  const { home, jobs } = session;
  const { pages, summaries, scans } = session.engines;
  const done = (): null => null;
  const workspace = (): Workspace => session.workspace();

  /** Beside the recording, or where that is gone beside the project. */
  function startingFolder(): string {
    const files = session.isOpen ? [session.subject().path, session.project.path] : [];
    return files.map((file) => dirname(file)).find((folder) => existsSync(folder)) ?? process.cwd();
  }

  /** A fit that could not be saved, as on a full disk. Asking for the same one again saves it. */
  let unsaved: { key: string; decomposition: Decomposition } | undefined;

  return {
    "app.catalogue": catalogue,
    "app.settings": () => {
      const settings = readSettings(home);
      return { ...settings, recent: settings.recent.filter(({ path }) => existsSync(path)) };
    },
    "app.saveSettings": (changes) => changeSettings(home, changes),
    "files.list": ({ path }) => listFolder(path ?? startingFolder()),
    "files.previewText": ({ path, text }) => summaries.run("previewText", path, text),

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
    "workspace.close": () => session.close().then(done),

    "pipeline.edit": ({ recordingId, pipeline, description }) =>
      session.edit(recordingId, pipeline, description).then(workspace),
    "pipeline.undo": () => session.step(-1).then(workspace),
    "pipeline.redo": () => session.step(1).then(workspace),
    "pipeline.save": ({ path, force }) => writePipelineFile(path, session.subject().pipeline, { force }).then(done),
    "pipeline.load": ({ path }) =>
      session.edit(session.project.recording().id, readPipelineFile(path), "Load a pipeline").then(workspace),
    "paradigm.save": ({ path, paradigm, force }) => writeJsonFile(path, paradigm, { force }).then(done),
    "paradigm.load": ({ path }) => readJsonFile(path, paradigmSchema, "paradigm"),

    "view.recording": () => pages.run("recording", session.subject()),
    "view.prepared": () => pages.run("prepared", session.subject()),
    "view.page": (request) => pages.run("page", session.subject(needsDecomposition(request.stage)), request),
    "view.events": () => summaries.run("events", session.subject()),
    "view.spectra": ({ stage }) => summaries.run("spectra", session.subject(needsDecomposition(stage)), stage),
    "view.trials": () => summaries.run("trials", session.subject()),
    "view.averages": ({ cleaned }) =>
      summaries.run("averages", session.subject(cleaned), cleaned ? "cleaned" : "prepared"),
    "view.trialImage": (request) => summaries.run("trialImage", session.subject(true), request),
    "view.overview": () => scans.run("overview", session.subject()),
    "view.suggestions": () => scans.run("suggestions", session.subject()),
    "view.exportLosses": ({ path, options }) => scans.run("exportLosses", session.subject(true), path, options),
    "view.decomposition": () => session.subject(true).decomposition,

    "job.decompose": ({ weights }) => {
      const { project } = session;
      project.checkWritable();
      const { id, path, pipeline: chosen } = project.recording();
      const pipeline = {
        ...chosen,
        separate: { ...chosen.separate, weights },
        review: freshReview(chosen.review),
      };
      const subject = { path, pipeline, decomposition: null };
      return jobs.start("decompose", async (engine) => {
        const { signature } = await engine.run("recording", subject);
        await session.lookAtFiles(id);
        const key = JSON.stringify([subject, signature]);
        if (unsaved?.key !== key)
          unsaved = { key, decomposition: await engine.run("decompose", subject, { dipoles: true, measures: true }) };
        project.addDecomposition(id, unsaved.decomposition, pipeline, signature);
        unsaved = undefined;
      });
    },
    "job.export": ({ path, options: chosen, force }) => {
      const { project } = session;
      const subject = session.subject(true);
      const state = project.recording();
      const options = withFitted(project, state.id, state.decompositionId, chosen);
      return jobs.start("export", async (engine) => {
        await session.lookAtFiles(state.id);
        const { contentVersion } = project.recording(state.id);
        const { exported, record } = await engine.run("recordedExport", subject, resolve(path), options, force);
        try {
          if (record.files.length) recordExport(project, state.id, { ...state, contentVersion }, record);
        } catch (error) {
          exported.losses.push(`The export is not recorded in the project. ${toFailure(error).message}`);
        }
        return exported;
      });
    },
    "job.status": jobs.status,
    "job.cancel": () => jobs.cancel().then(done),

    ...projectHandlers(session),
    ...reviewHandlers(session),
    ...queueHandlers(session),
    ...evokedHandlers(session),
  };
}
