import type { Warning } from "../../common/model/warnings.ts";
import { toFitJson } from "../pipeline/fit/fit-file.ts";
import type { CleanResult } from "./clean.ts";

/** Warnings as scripts get them: the texts alone, and the same ones in the same order with their codes and places. */
export interface WarningsJson {
  warnings: string[];
  warningDetails: Warning[];
}

export function warningsJson(warnings: Warning[]): WarningsJson {
  return { warnings: warnings.map(({ text }) => text), warningDetails: warnings.map((warning) => ({ ...warning })) };
}

/** What `--json` prints and the library returns: the fields of FIT.json, the removals, the check, and every warning about the result. */
export function resultJson({ decomposition, pipeline, outcome, warnings }: CleanResult): Record<string, unknown> {
  return { ...toFitJson(decomposition, pipeline.review), ...outcome, ...warningsJson(warnings) };
}
