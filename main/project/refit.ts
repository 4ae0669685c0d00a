import type { Decomposition } from "../../common/model/decomposition.ts";
import { InputError } from "../../common/errors.ts";
import { columnOf } from "../../common/math/matrix.ts";
import type { Context } from "../../native-workers/backend/context.ts";
import { decompose } from "../pipeline/fit/decompose.ts";
import type { Project } from "./project.ts";
import { isLent } from "./repeat.ts";
import { toStoredJson } from "./stored-json.ts";
import { withAnalysis } from "./tools.ts";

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

/** Fits again with the pipeline that gave a saved decomposition. */
export async function refit(context: Context, project: Project, recordingId: number, id: number): Promise<Refit> {
  const { pipeline } = project.fits(recordingId).find((fit) => fit.id === id)!;
  const saved = project.decomposition(id);
  if (isLent(saved))
    return {
      isSame: null,
      text: `The decomposition was taken over from ${saved.parameters.file}. Fit that one again.`,
    };
  try {
    const fresh = await withAnalysis(context, project.recording(recordingId).path, pipeline, decompose);
    return numbersOf(fresh) === numbersOf(saved)
      ? { isSame: true, text: `Fitting ${saved.method} again gave the same decomposition, to the last bit.` }
      : {
          isSame: false,
          text: `Fitting ${saved.method} again gave another decomposition: ${describeDifference(saved, fresh)}. The saved one was used.`,
        };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { isSame: false, text: `The decomposition could not be fitted again. ${error.message}` };
  }
}
