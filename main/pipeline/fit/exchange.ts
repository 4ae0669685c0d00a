import { basename } from "node:path";
import type { Decomposition } from "../../../common/model/decomposition.ts";
import { InputError, UsageError } from "../../../common/errors.ts";
import type { IcaWeights } from "../../../common/model/ica-weights.ts";
import { eeglabWriterWithIca, readSetIca } from "../../formats/eeglab/ica.ts";
import { exportRecording, type ExportResult } from "../../formats/writing/export.ts";
import { readFifIca, writeFifIca } from "../../formats/fif/ica.ts";
import { writeJsonFile } from "../../io/json-file.ts";
import { writeStaged } from "../../io/staged-output.ts";
import { anonymiseHeader } from "../../formats/writing/anonymise.ts";
import type { Analysis } from "../analysis.ts";
import { checkReview } from "../clean.ts";
import { annotateForExport } from "../export-events.ts";
import { matchDecomposition } from "./applicable.ts";
import { readFitJson, toFitJson } from "./fit-file.ts";
import { markedIds, removalsOf } from "../../../common/model/review.ts";

type WeightsFormat = "json" | "fif" | "set";

export function weightsFormatOf(path: string, Failure = UsageError): WeightsFormat {
  const format = /\.(json|fif|set)(?:(?<=fif)\.gz)?$/i.exec(path)?.[1].toLowerCase();
  if (format) return format as WeightsFormat;
  throw new Failure(
    `${basename(path)} is not named like a decomposition. End it in .json (Unweave), -ica.fif (MNE-Python) or .set (EEGLAB).`,
  );
}

export async function readWeights(path: string): Promise<IcaWeights & Pick<Decomposition, "montage" | "converged">> {
  const format = weightsFormatOf(path, InputError);
  if (format === "json") return readFitJson(path);
  return { ...(await (format === "set" ? readSetIca(path) : readFifIca(path))), montage: null, converged: true };
}

/** EEGLAB keeps a decomposition in a data set, so that file holds the uncleaned data too. */
async function writeInFormat(
  analysis: Analysis,
  decomposition: Decomposition,
  path: string,
  { force, anonymise }: { force: boolean; anonymise: boolean },
): Promise<ExportResult> {
  const format = weightsFormatOf(path);
  const { review } = analysis.pipeline;
  checkReview(decomposition, review);
  const rules = { force, sources: analysis.source.files };
  if (format === "json") {
    await writeJsonFile(path, toFitJson(decomposition, review), rules);
    return { files: [path], losses: [] };
  }
  if (decomposition.spectral) {
    throw new InputError(
      "This decomposition acts on frequency bands, which neither MNE-Python nor EEGLAB can apply. Export it as .json, or export the cleaned data.",
    );
  }
  const prepared = analysis.prepared();
  matchDecomposition(decomposition, prepared);
  const weights = { ...decomposition, rejected: markedIds(decomposition, review) };
  const { recording, triggers } = annotateForExport(analysis, prepared.recording, decomposition, anonymise);
  if (format === "set") {
    return exportRecording(
      recording,
      path,
      { ...rules, anonymise, triggers, writer: eeglabWriterWithIca(weights) },
      analysis.onProgress,
    );
  }
  const header = anonymise ? anonymiseHeader(recording.header) : recording.header;
  const losses = decomposition.converged ? [] : ["The file has no place for the fact that the fit did not converge."];
  const files = await writeStaged(
    path,
    rules,
    (output) => void losses.push(...writeFifIca(weights, header, path, output)),
  );
  return { files, losses };
}

/** Writes a decomposition for Unweave, MNE-Python or EEGLAB. */
export async function writeWeights(
  analysis: Analysis,
  decomposition: Decomposition,
  path: string,
  options: { force: boolean; anonymise: boolean },
): Promise<ExportResult> {
  const { files, losses } = await writeInFormat(analysis, decomposition, path, options);
  if (removalsOf(decomposition, analysis.pipeline.review).length === 0) return { files, losses };
  const aboutRemovals =
    "Weights cannot hold the removal of artifacts where they are. They mark the suggested components, and subtracting those whole does not reproduce Unweave's cleaning.";
  return { files, losses: [...losses, aboutRemovals] };
}
