import { basename } from "node:path";
import { InputError } from "../../common/errors.ts";
import { columnOf } from "../../common/math/matrix.ts";
import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Project } from "../project/project.ts";
import { isFromOtherRun } from "../project/repeat.ts";
import { toStoredJson } from "../project/stored-json.ts";
import type { WorkflowContext, WorkflowInput } from "./context.ts";
import { projectOfWeights, separate } from "./fit.ts";

export interface Refit {
  /** To the last bit of every map, filter and latency. Null where there is nothing to fit. */
  isSame: boolean | null;
  text: string;
}

function numbersOf(decomposition: Decomposition): string {
  const { channels, mean, mixing, unmixing, mixingImag, unmixingImag, spectral, trialModel } = decomposition;
  return toStoredJson([channels, mean, mixing, unmixing, mixingImag, unmixingImag, spectral, trialModel]);
}

function describeDifference(saved: Decomposition, fresh: Decomposition): string {
  if (String(saved.channels) !== String(fresh.channels)) return "it uses other channels";
  if (saved.components.length !== fresh.components.length)
    return `it has ${fresh.components.length} components, not ${saved.components.length}`;
  const norm = (values: number[]): number => Math.hypot(...values);
  const distances = saved.components.map((_, k) => {
    const [a, b] = [saved, fresh].map(({ mixing }) => Array.from(columnOf(mixing, k)));
    return norm(a.map((value, i) => value - b[i])) / norm(a);
  });
  return `maps of the same number differ by up to ${Math.max(...distances).toPrecision(2)} of their length`;
}

/** The new decomposition, or the message of the error that prevented it. */
async function separateAgain(context: WorkflowContext, input: WorkflowInput): Promise<Decomposition | string> {
  try {
    return (await separate(await context.analyse(input))).decomposition;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message;
  }
}

/** The other run's project may have been moved or worked on since. That says nothing against this one, so it is no fault. */
async function applyAgain(context: WorkflowContext, input: WorkflowInput, saved: Decomposition): Promise<Refit> {
  const origin = `The decomposition was taken over from ${saved.parameters.file}.`;
  const source = projectOfWeights(input.pipeline);
  if (!source) return { isSame: null, text: `${origin} Fit that one again.` };
  const fresh = await separateAgain(context, input);
  if (typeof fresh === "string") return { isSame: null, text: `${origin} It could not be taken over again. ${fresh}` };
  return numbersOf(fresh) === numbersOf(saved)
    ? { isSame: true, text: `${origin} ${basename(source)} still gives the same one, to the last bit.` }
    : { isSame: null, text: `${origin} ${basename(source)} now shows another one. The saved one was used.` };
}

/** Fits again with the pipeline that gave a saved decomposition, and compares the two. */
export async function refit(
  context: WorkflowContext,
  project: Project,
  recordingId: number,
  id: number,
): Promise<Refit> {
  const { pipeline } = project.fits(recordingId).find((fit) => fit.id === id)!;
  const input = { path: project.recording(recordingId).path, pipeline, decomposition: null };
  const saved = project.decomposition(id);
  if (isFromOtherRun(saved)) return applyAgain(context, input, saved);
  const fresh = await separateAgain(context, input);
  if (typeof fresh === "string")
    return { isSame: false, text: `The decomposition could not be fitted again. ${fresh}` };
  return numbersOf(fresh) === numbersOf(saved)
    ? { isSame: true, text: `Fitting ${saved.method} again gave the same decomposition, to the last bit.` }
    : {
        isSame: false,
        text: `Fitting ${saved.method} again gave another decomposition: ${describeDifference(saved, fresh)}. The saved one was used.`,
      };
}
