import { join } from "node:path";
import { readTextFile } from "../decode-text.ts";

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
