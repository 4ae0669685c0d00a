import { join } from "node:path";
import { readTextFile } from "../../io/decode-text.ts";
import { findSidecars, inheritedFolders, parseBidsName } from "./names.ts";

export const DESCRIPTION = "dataset_description.json";

/** A JSON sidecar's fields. One that cannot be read has none. */
export function readFields(path: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(readTextFile(path).text) };
  } catch {
    return {};
  }
}

export function isDerivative(folder: string): boolean {
  return readFields(join(folder, DESCRIPTION)).DatasetType === "derivative";
}

/** The JSON sidecars that apply to a recording, the nearest first. `ending` is such as "eeg.json". */
function inheritedJson(recordingPath: string, ending: string): string[] {
  const name = parseBidsName(recordingPath);
  return name ? findSidecars(inheritedFolders(recordingPath), name, ending) : [];
}

export function inheritedFields(recordingPath: string, ending: string): Record<string, unknown> {
  return Object.assign({}, ...inheritedJson(recordingPath, ending).reverse().map(readFields));
}
