import "./check-node.ts";
import { statSync } from "node:fs";
import { InputError, UsageError } from "../../../common/errors.ts";
import { exportOptionsSchema } from "../../../common/model/export-options.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { defaultThreadCount } from "../../../native-workers/backend/threads/team.ts";
import type { CleanResult } from "../../workflows/clean.ts";
import { resultJson, warningsJson } from "../../workflows/result-json.ts";
import { mergeWarnings } from "../../workflows/warnings.ts";
import { withPublicErrors } from "./errors.ts";
import type * as Library from "./library.d.cts";
import {
  checkOptions,
  checkPath,
  cleanOptions,
  decomposeOptions,
  openOptions,
  pipelineOf,
  withCleaning,
  withSeparation,
  writeOptions,
} from "./options.ts";
import { createRunner, type Runner } from "./runner.ts";
import type { WorkflowInput } from "../../workflows/context.ts";

export { UnweaveError } from "./errors.ts";

/** What stands behind an object that a script holds. The script gets copies, so no change to one reaches the work. */
interface Origin<Input = WorkflowInput> {
  input: Input & { warnings: Warning[] };
  runner: Runner;
}

const recordings = new WeakMap<Library.Recording, Origin>();
const decompositions = new WeakMap<Library.Decomposition, Origin<CleanResult>>();

function originOf<Key extends object, Value>(origins: WeakMap<Key, Value>, key: Key, wanted: string): Value {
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
  const { input, runner } = origin;
  const recording = {
    ...(await runner(control, (run) => run("outline", input))),
    ...warningsJson(input.warnings),
    ...extra,
    read: withPublicErrors((start: number, stop: number) => runner({}, (run) => run("samples", input, start, stop))),
  };
  recordings.set(recording, origin);
  return recording;
}

export const open: typeof Library.open = withPublicErrors(async (path, given) => {
  const options = checkOptions(openOptions, given);
  const input = { path: checkPath(path), pipeline: pipelineOf(options), decomposition: null };
  const runner = createRunner(options.threads ?? defaultThreadCount());
  const { files } = await runner(options, (run) => run("header", input));
  const unchanged = whileUnchanged(runner, files);
  const { warnings } = await unchanged(options, (run) => run("prepare", input));
  return recordingOf({ input: { ...input, warnings }, runner: unchanged }, options, {});
});

export const decompose: typeof Library.decompose = withPublicErrors(async (recording, given) => {
  const { input, runner } = originOf(recordings, recording, "open");
  const options = checkOptions(decomposeOptions, given);
  if (input.decomposition)
    throw new UsageError("A cleaned recording cannot be decomposed as it is. Write it, and open the file.");
  const pipeline = withSeparation(input.pipeline, options);
  const fitted = await runner(options, (run) => run("fit", { ...input, pipeline }, { dipoles: options.dipoles }));
  const fit: Library.Decomposition = JSON.parse(JSON.stringify(resultJson(fitted)));
  decompositions.set(fit, { input: fitted, runner });
  return fit;
});

export const clean: typeof Library.clean = withPublicErrors(async (fit, given) => {
  const { input: fitted, runner } = originOf(decompositions, fit, "decompose");
  const options = checkOptions(cleanOptions, given);
  const pipeline = withCleaning(fitted.pipeline, options);
  // Without options, the cleaning is the one that the fit has already settled and checked.
  const isChanged = options.reject ?? options.remove ?? options.removal;
  const cleaned = isChanged ? await runner(options, (run) => run("clean", { ...fitted, pipeline })) : fitted;
  const { rejected, outcome } = structuredClone({ rejected: cleaned.rejected, outcome: cleaned.outcome });
  return recordingOf({ input: cleaned, runner }, options, { rejected, ...outcome });
});

export const write: typeof Library.write = withPublicErrors(async (recording, path, given) => {
  const { input, runner } = originOf(recordings, recording, "open or clean");
  const out = checkPath(path);
  const options = checkOptions(writeOptions, given);
  const { content = input.pipeline.paradigm ? "trials" : "continuous", anonymise, force } = options;
  const request = { out, options: exportOptionsSchema.parse({ content, anonymise }), force, isChecked: true };
  const { files, warnings } = await runner(options, (run) => run("export", input, request));
  return { files, ...warningsJson(mergeWarnings(input.warnings, warnings)) };
});
