import { readdirSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { withFileErrors } from "../io/file-errors.ts";

export interface Companion {
  path: string;
  /** For `header.warnings`, where the file is not the one that was named. */
  warning?: string;
}

/**
 * Finds a file beside `path`: under the name that `path` states for it, or else under the stem of `path` with one of
 * `extensions` (with the dot). Letter case is ignored. Folders in the stated name are dropped, so the result always
 * lies in the folder of `path`.
 */
export function findCompanion(path: string, stated: string | undefined, extensions: string[]): Companion | undefined {
  const folder = dirname(path);
  const entries = withFileErrors("read", folder, () => readdirSync(folder)).filter((name) => name !== basename(path));
  const fold = (name: string): string => name.normalize().toLowerCase();

  function find(name: string): string | undefined {
    const matches = entries.includes(name) ? [name] : entries.filter((entry) => fold(entry) === fold(name));
    return matches.find((entry) => statSync(join(folder, entry), { throwIfNoEntry: false })?.isFile());
  }

  const statedName = stated?.trim().split(/[/\\]/).at(-1);
  const named = statedName && find(statedName);
  if (named) return { path: join(folder, named) };

  const stem = basename(path, extname(path));
  const sibling = extensions.map((extension) => find(stem + extension)).find(Boolean);
  if (!sibling) return undefined;
  if (!statedName) return { path: join(folder, sibling) };
  return {
    path: join(folder, sibling),
    warning: `${basename(path)} names ${statedName}, which is not in its folder; ${sibling} was read in its place.`,
  };
}
