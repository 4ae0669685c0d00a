import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../common/errors.ts";
import { changeSettings, readSettings } from "./settings.ts";

const RECENT_COUNT = 12;

/** Whether a project has not been given a place yet. */
export function isDraft(home: string, path: string): boolean {
  return dirname(path) === join(home, "drafts");
}

/** Puts a project first in the list of recent ones. A list that cannot be saved does not keep it from opening. */
export function noteRecent(home: string, path: string, name: string): void {
  // A draft is reached through this list alone, so it never drops off.
  const others = readSettings(home).recent.filter(
    (entry, index) =>
      entry.path !== path && existsSync(entry.path) && (index < RECENT_COUNT || isDraft(home, entry.path)),
  );
  try {
    changeSettings(home, { recent: [{ path, name, opened: new Date().toISOString() }, ...others] });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
}
