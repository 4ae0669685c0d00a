import { join } from "node:path";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import { toFitJson } from "../../pipeline/fit/fit-file.ts";
import { withStoredLabels } from "../../pipeline/fit/labelling.ts";
import { pipelineForFile } from "../../pipeline/pipeline-file.ts";
import { historyOf } from "../history.ts";
import { storedPath } from "../paths.ts";
import type { Project } from "../project.ts";
import { pipelineOfState } from "../repeat.ts";

/** A project as JSON files, for readers without Unweave or SQLite: the name of each entry, and its value. */
export function* plainResults(project: Project): Generator<[name: string, value: unknown]> {
  const index = [];
  for (const { id, person, decompositions } of project.recordings()) {
    const folder = `results/recording-${id}`;
    const inner = (path: string): string => storedPath(join(project.folder, folder), path);
    const asFile = (pipeline: Pipeline): Pipeline => pipelineForFile(pipeline, join(project.folder, folder));
    const recording = project.recording(id);
    yield [`${folder}/pipeline.json`, asFile(pipelineOfState(project, id, recording))];
    const history = historyOf(project, id).reverse();
    for (const file of history.flatMap((entry) => entry.export?.files ?? [])) file.path = inner(file.path);
    yield [`${folder}/history.json`, history];
    for (const fit of project.fits(id)) {
      const decomposition = project.decomposition(fit.id);
      yield [`${folder}/fit-${fit.id}.json`, toFitJson(decomposition, fit.pipeline.review)];
      yield [`${folder}/fit-${fit.id}.pipeline.json`, asFile(withStoredLabels(fit.pipeline, decomposition))];
    }
    const { warnings, decompositionId: chosen, pipeline } = recording;
    const path = storedPath(join(project.folder, "results"), recording.path);
    index.push({ id, person, path, warnings, decompositions, chosen, signOff: pipeline.review.signOff });
  }
  yield ["results/index.json", index];
}
