import { linkSync, mkdtempSync, realpathSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createApi } from "../../../main/api/dispatch.ts";
import { Project } from "../../../main/project/project.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { processed, projectOf } from "../../support/project-tasks.ts";
import { windowOn } from "../../support/window.ts";

const ROUNDS = process.env.QUICK ? 1 : 7;
const TOGGLES = 30;

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function milliseconds(work) {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** Two runs a person, each a link to one file, with a decomposition. */
function writeStudy(folder, count, recording) {
  const recordings = Array.from({ length: count }, (_, k) => {
    const path = join(folder, `sub-${count}x${(k >> 1) + 1}_run-${(k % 2) + 1}_eeg.edf`);
    linkSync(recording.path, path);
    const files = recording.inspection.files.map((file) => ({ ...file, path }));
    return { ...recording, path, inspection: { ...recording.inspection, files } };
  });
  return projectOf(join(folder, `${count}.unweave`), recordings);
}

async function measure(folder, path) {
  const store = await milliseconds(() => {
    const project = new Project(path);
    project.recordings();
    project.close();
  });
  const app = windowOn(createApi({ home: join(folder, "home"), threads: 1 }));
  let workspace;
  const open = await milliseconds(async () => {
    workspace = await app.call("workspace.open", { path });
    await app.call("view.recording");
    await app.call("view.decomposition");
  });
  const { id: recordingId, pipeline } = workspace.current;
  const toggles = [];
  for (let k = 0; k < TOGGLES; k++) {
    pipeline.review.decisions = [{ component: 2, rejected: k % 2 === 0 }];
    toggles.push(await milliseconds(() => app.call("pipeline.edit", { recordingId, pipeline, description: "Decide" })));
  }
  await app.close();
  return [open, store, median(toggles)];
}

export default async function run() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "unweave-bench-")));
  try {
    const recording = await processed(await writeDemoFile(folder, "eeg.edf", { channelCount: 19 }), {});
    const studies = [];
    for (const count of [5, 500]) studies.push({ count, path: await writeStudy(folder, count, recording), times: [] });
    for (let round = 0; round < ROUNDS; round++)
      for (const { path, times } of studies) times.push(await measure(folder, path));
    return {
      title: `Opening a project, and saving a decision in it: medians of ${ROUNDS}`,
      columns: [
        "Recordings",
        "Project, MB",
        "Open until the review can be drawn, ms",
        "The project's file alone, ms",
        "One decision, ms",
      ],
      rows: studies.map(({ count, path, times }) => [
        count,
        (statSync(path).size / 1e6).toFixed(1),
        ...[0, 1, 2].map((column) => median(times.map((row) => row[column])).toFixed(column ? 1 : 0)),
      ]),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
