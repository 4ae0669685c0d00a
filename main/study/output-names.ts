// What the outputs of many recordings are called, by the queue and by the command line alike.
import type { ExportOptions } from "../../common/model/export-options.ts";

/** Without the extension, and without the ending by which a FIF file tells its kind. */
export function stemOf(name: string): string {
  return name.replace(/([-_](raw|epo))?\.fif(\.gz)?$|\.[^./]*$/i, "");
}

/** MNE-Python expects the name of a FIF file to end in its kind. `extension` has its dot. */
export function cleanedName(stem: string, content: ExportOptions["content"], extension: string): string {
  const kind = content === "trials" ? "-epo" : content === "averages" ? "-ave" : "_raw";
  return `${stem}-clean${extension === ".fif" ? kind : ""}${extension}`;
}

export function isCleanedName(path: string): boolean {
  return /-clean(_raw|-epo|-ave)?(-\d+)?\.\w+$/.test(path);
}
