import "./check-node.ts";
import { statSync } from "node:fs";
import { InputError, UsageError } from "../../../common/errors.ts";
import { boundReview } from "../../../common/model/review.ts";
import { exportOptionsSchema } from "../../../common/model/export-options.ts";
import { rejectedIds } from "../../../common/model/review.ts";
import { defaultThreadCount } from "../../../native-workers/backend/threads/team.ts";
import type { TaskInput } from "../../engine/tasks/task.ts";
import { checkReview } from "../../pipeline/clean.ts";
import { toFitJson } from "../../pipeline/fit/fit-file.ts";
import { withPublicErrors } from "./errors.ts";
import type * as Library from "./library.d.cts";
import {
  checkOptions,
  checkPath,
  cleanOptions,
  decomposeOptions,
  openOptions,
  pipelineOf,
  withSeparation,
  writeOptions,
} from "./options.ts";
import { createRunner, type Runner } from "./runner.ts";

export { UnweaveError } from "./errors.ts";

/** What stands behind an object that a script holds. The script gets copies, so no change to one reaches the work. */
interface Origin {
  subject: TaskInput;
  runner: Runner;
}

const recordings = new WeakMap<Library.Recording, Origin>();
const decompositions = new WeakMap<Library.Decomposition, Origin>();

function originOf<Key extends object>(origins: WeakMap<Key, Origin>, key: Key, wanted: string): Origin {
  const origin = origins.get(key);
  if (!origin) throw new UsageError(`Give the very object that ${wanted} returned, awaited and not copied.`);
  return origin;
}

/** Files are opened afresh after each pause, and what was learnt from the old ones must not be applied to others. */
function whileUnchanged(runner: Runner, files: string[]): Runner {
  const stampOf = (file: string): string => {
    const stats = statSync(file, { throwIfNoEntry: false });
    return `${stats?.size} ${stats?.mtimeMs}`;
  };
  const stamps = files.map(stampOf);
  return (control, work) =>
    runner(control, (run) => {
      const changed = files.find((file, index) => stampOf(file) !== stamps[index]);
      if (changed) throw new InputError(`${changed} has changed or gone since it was opened. Open it again.`);
      return work(run);
    });
}

async function recordingOf<Extra>(
  origin: Origin,
  control: Library.Control,
  extra: Extra,
): Promise<Library.Recording & Extra> {
  const { subject, runner } = origin;
  const recording = {
    ...(await runner(control, (run) => run("outline", subject))),
    ...extra,
    read: withPublicErrors((start: number, stop: number) => runner({}, (run) => run("samples", subject, start, stop))),
  };
  recordings.set(recording, origin);
  return recording;
}

export const open: typeof Library.open = withPublicErrors(async (path, given) => {
  const options = checkOptions(openOptions, given);
  const subject = { path: checkPath(path), pipeline: pipelineOf(options), decomposition: null };
  const runner = createRunner(options.threads ?? defaultThreadCount());
  const { files } = await runner(options, (run) => run("header", subject));
  return recordingOf({ subject, runner: whileUnchanged(runner, files) }, options, {});
});

export const decompose: typeof Library.decompose = withPublicErrors(async (recording, given) => {
  const { subject, runner } = originOf(recordings, recording, "open");
  const options = checkOptions(decomposeOptions, given);
  if (subject.decomposition)
    throw new UsageError("A cleaned recording cannot be decomposed as it is. Write it, and open the file.");
  const pipeline = withSeparation(subject.pipeline, options);
  const decomposition = await runner(options, (run) =>
    run("decompose", { ...subject, pipeline }, { dipoles: options.dipoles }),
  );
  checkReview(decomposition, pipeline.review);
  const fit: Library.Decomposition = JSON.parse(JSON.stringify(toFitJson(decomposition, pipeline.review)));
  decompositions.set(fit, { subject: { ...subject, pipeline, decomposition }, runner });
  return fit;
});

export const clean: typeof Library.clean = withPublicErrors(async (fit, given) => {
  const { subject, runner } = originOf(decompositions, fit, "decompose");
  const { reject, ...control } = checkOptions(cleanOptions, given);
  const decomposition = subject.decomposition!;
  const review = {
    ...boundReview(subject.pipeline.review, decomposition.fingerprint),
    ...(reject && { automatic: false, decisions: reject.map((component) => ({ component, rejected: true })) }),
  };
  checkReview(decomposition, review);
  const reviewed = { ...subject, pipeline: { ...subject.pipeline, review } };
  return recordingOf({ subject: reviewed, runner }, control, { rejected: rejectedIds(decomposition, review) });
});

export const write: typeof Library.write = withPublicErrors(async (recording, path, given) => {
  const { subject, runner } = originOf(recordings, recording, "open or clean");
  const target = checkPath(path);
  const options = checkOptions(writeOptions, given);
  const { content = subject.pipeline.paradigm ? "trials" : "continuous", anonymise, force } = options;
  return runner(options, async (run) => {
    const cut = content === "trials" || content === "averages" ? await run("trials", subject) : undefined;
    const leftOut = (cut?.trials ?? []).flatMap(({ id, onset, dropped }) =>
      dropped ? [`Trial ${id}, at ${onset.toFixed(3)} s, is left out: ${dropped}.`] : [],
    );
    const chosen = exportOptionsSchema.parse({ content, anonymise });
    const { files, losses } = await run("export", subject, { out: target, options: chosen, force, isChecked: true });
    return { files, warnings: [...(cut?.warnings ?? []), ...leftOut, ...losses] };
  });
});
