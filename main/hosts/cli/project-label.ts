import { basename } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { Outcome } from "../../../common/model/project.ts";
import { rejectedIds } from "../../../common/model/review.ts";
import { counted } from "../../../common/text/format.ts";
import type { Engine } from "../../engine/engine.ts";
import type { Project } from "../../project/project.ts";
import { storedFitInput, storeRelabelled } from "../../workflows/label-again.ts";
import { warningsJson, type WarningsJson } from "../../workflows/result-json.ts";
import { tell } from "./output.ts";
import { createWarningLog } from "./warning-log.ts";

interface Labelled extends WarningsJson {
  recording: number;
  /** The ids of the components whose label is now another. */
  changed: number[];
  rejectedBefore: number[];
  rejected: number[];
}

const listOf = (ids: number[]): string => ids.join(", ") || "none";

async function labelRecording(project: Project, engine: Engine, recording: number): Promise<Labelled> {
  const input = storedFitInput(project, recording);
  const result = await engine.run("labelAgain", input);
  storeRelabelled(project, recording, result);
  const before = input.decomposition!;
  const changed = result.decomposition.components.flatMap(({ id, label }, k) =>
    label === before.components[k].label ? [] : [id],
  );
  const rejectedBefore = rejectedIds(before, input.pipeline.review);
  tell(
    `${basename(input.path)}: ${counted(changed.length, "label")} changed. ` +
      `Rejected before: ${listOf(rejectedBefore)}; now: ${listOf(result.rejected)}.`,
  );
  createWarningLog().show(result.warnings);
  return { recording, changed, rejectedBefore, rejected: result.rejected, ...warningsJson(result.warnings) };
}

/** A recording that cannot be labelled is a fault, and does not stop the others. */
export async function labelRecordings(
  project: Project,
  engine: Engine,
  ids: number[],
): Promise<Outcome & { results: Labelled[] }> {
  const [faults, notes, results] = [[], [], []] as [string[], string[], Labelled[]];
  for (const id of ids) {
    const { path, decompositionId } = project.recording(id);
    if (decompositionId === null && ids.length > 1) {
      notes.push(`${basename(path)} has no decomposition, and was passed over.`);
      continue;
    }
    try {
      results.push(await labelRecording(project, engine, id));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(error.message);
    }
  }
  return { summary: `Labelled ${counted(results.length, "decomposition")} again.`, faults, notes, results };
}
