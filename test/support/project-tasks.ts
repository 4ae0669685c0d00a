import { hash } from "node:crypto";
import { readFileSync } from "node:fs";
import { pipelineSchema } from "../../common/model/pipeline.ts";
import { boundReview, freshReview } from "../../common/model/review.ts";
import { exportOptionsSchema } from "../../common/model/export-options.ts";
import { tasks } from "../../main/engine/tasks/table.ts";
import { createAnalyser } from "../../main/pipeline/analysis.ts";
import { addProcessed, writeProject } from "../../main/project/copy.ts";
import { createTeam } from "../../native-workers/backend/threads/team.ts";

const team = createTeam(1);

export const sumOf = (path) => hash("sha256", readFileSync(path));

/** Runs an engine's task on this thread, which saves starting one. */
export function taskRunner(onProgress = () => {}) {
  return async (task, ...args) => {
    const analyser = createAnalyser();
    const analyse = ({ path, pipeline }) => analyser.analyse({ team, onProgress }, path, pipeline);
    try {
      return await tasks[task]({ team, onProgress, analyse }, ...args);
    } finally {
      analyser.close();
    }
  };
}

export const run = taskRunner();

/** Decomposes a recording, rejects component 1, and writes each of `outs`: a path, or a path and options. */
export async function processed(path, choices, outs = []) {
  const fitted = pipelineSchema.parse(choices);
  const unreviewed = { ...fitted, review: freshReview(fitted.review) };
  const { decomposition } = await run("fit", { path, pipeline: unreviewed, decomposition: null });
  const review = boundReview(
    { decisions: [{ component: 1, rejected: true }], ...choices.review },
    decomposition.fingerprint,
  );
  const subject = { path, pipeline: pipelineSchema.parse({ ...choices, review }), decomposition };
  const exports = [];
  for (const [out, options = {}] of outs.map((entry) => [entry].flat())) {
    const request = {
      out,
      options: exportOptionsSchema.parse(options),
      force: true,
      isRecorded: true,
      isChecked: true,
    };
    exports.push((await run("export", subject, request)).record);
  }
  return { ...subject, exports, inspection: await run("inspect", subject, subject.pipeline, true) };
}

/** Writes a project of recordings that were `processed`, as the command line does, and returns its path. */
export async function projectOf(path, recordings, who = "tester") {
  await writeProject(
    path,
    { force: true },
    () => who,
    (project) => project.atomically(() => recordings.forEach((recording) => addProcessed(project, recording))),
  );
  return path;
}

export const archive = (project, path, options = {}) =>
  run("archive", project, path, { recordings: true, anonymise: false, ...options }, true);
