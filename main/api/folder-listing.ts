import { readdirSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { FolderListing } from "../../common/api/workspace.ts";
import { withFileErrors } from "../io/file-errors.ts";

/** For the file picker in the page. Hidden entries and broken links are left out. */
export function listFolder(folder: string): FolderListing {
  const path = resolve(folder);
  const entries = withFileErrors("read", path, () => readdirSync(path)).flatMap((name) => {
    if (name.startsWith(".")) return [];
    try {
      const status = statSync(join(path, name));
      return [{ name, path: join(path, name), isFolder: status.isDirectory(), bytes: status.size }];
    } catch {
      return [];
    }
  });
  const { compare } = new Intl.Collator("en", { numeric: true });
  entries.sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || compare(a.name, b.name));
  return { path, parent: dirname(path) === path ? null : dirname(path), entries };
}
