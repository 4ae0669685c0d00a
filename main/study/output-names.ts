// What the outputs of many recordings are called, by the queue and by the command line alike.
import type { ExportOptions } from "../../common/model/export-options.ts";

export { recordingStem as stemOf } from "../formats/recording-files.ts";

/** MNE-Python expects the name of a FIF file to end in its kind. `extension` has its dot. */
export function cleanedName(stem: string, content: ExportOptions["content"], extension: string): string {
  const kind = content === "trials" ? "-epo" : content === "averages" ? "-ave" : "_raw";
  return `${stem}-clean${extension === ".fif" ? kind : ""}${extension}`;
}

export function isCleanedName(path: string): boolean {
  return /-clean(_raw|-epo|-ave)?(-\d+)?\.\w+$/.test(path);
}
