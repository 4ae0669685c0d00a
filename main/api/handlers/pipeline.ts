import type { pipelineRoutes } from "../../../common/api/pipeline-routes.ts";
import type { Workspace } from "../../../common/api/workspace.ts";
import { paradigmSchema } from "../../../common/model/paradigm.ts";
import { readJsonFile, writeJsonFile } from "../../io/json-file.ts";
import { withStoredLabels } from "../../pipeline/fit/labelling.ts";
import { readPipelineFile, writePipelineFile } from "../../pipeline/pipeline-file.ts";
import type { Session } from "../session.ts";
import type { HandlersOf } from "./handler.ts";
import { withCleaningOf } from "../../../common/model/review.ts";

export function pipelineHandlers(session: Session): HandlersOf<typeof pipelineRoutes> {
  const done = (): null => null;
  const workspace = (): Workspace => session.workspace();

  return {
    "pipeline.edit": ({ recordingId, pipeline, description }) =>
      session.edit(recordingId, pipeline, description).then(workspace),
    "pipeline.undo": () => session.step(-1).then(workspace),
    "pipeline.redo": () => session.step(1).then(workspace),
    "pipeline.save": ({ path, force }) => {
      const { pipeline, decomposition } = session.input(true);
      const labelled = decomposition ? withStoredLabels(pipeline, decomposition) : pipeline;
      return writePipelineFile(path, labelled, { force }).then(done);
    },
    "pipeline.load": ({ path }) => {
      const { id, pipeline: present } = session.project.recording();
      const loaded = readPipelineFile(path);
      const review =
        loaded.review.of === present.review.of ? loaded.review : withCleaningOf(present.review, loaded.review);
      return session.edit(id, { ...loaded, review }, "Load a pipeline").then(workspace);
    },
    "paradigm.save": ({ path, paradigm, force }) => writeJsonFile(path, paradigm, { force }).then(done),
    "paradigm.load": ({ path }) => readJsonFile(path, paradigmSchema, "paradigm"),
  };
}
