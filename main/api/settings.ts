import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir, userInfo } from "node:os";
import { join } from "node:path";
import { type Settings, settingsSchema } from "../../common/api/workspace.ts";
import { withFileErrors } from "../io/file-errors.ts";

/** Where settings, projects that have no name yet, and simulated recordings are kept. */
export function defaultHome({ env, platform }: Pick<NodeJS.Process, "env" | "platform"> = process): string {
  if (env.UNWEAVE_HOME) return env.UNWEAVE_HOME;
  if (platform === "win32") return join(env.LOCALAPPDATA ?? join(homedir(), "AppData", "Local"), "Unweave");
  if (platform === "darwin") return join(homedir(), "Library", "Application Support", "Unweave");
  return join(env.XDG_DATA_HOME || join(homedir(), ".local", "share"), "unweave");
}

/** A folder within the home that only the user can read, made if it is missing. */
export function homeFolder(home: string, ...names: string[]): string {
  const folder = join(home, ...names);
  withFileErrors("write", folder, () => mkdirSync(folder, { recursive: true, mode: 0o700 }));
  return folder;
}

/** Settings that are missing or damaged must not keep the app from starting. */
export function readSettings(home: string): Settings {
  try {
    return settingsSchema.parse(JSON.parse(readFileSync(join(home, "settings.json"), "utf8")));
  } catch {
    return settingsSchema.parse({});
  }
}

export function changeSettings(home: string, changes: Partial<Settings>): Settings {
  const settings = { ...readSettings(home), ...changes };
  const path = join(homeFolder(home), "settings.json");
  withFileErrors("write", path, () => {
    writeFileSync(`${path}.${process.pid}`, JSON.stringify(settings, null, 2));
    renameSync(`${path}.${process.pid}`, path);
  });
  return settings;
}

export function accountName(): string {
  try {
    return userInfo().username;
  } catch {
    // A job on a cluster may run under an id that has no name on its node.
    return process.env.USER || "unknown";
  }
}

/** The name under which changes are recorded. */
export function reviewerName(home: string): string {
  return readSettings(home).reviewer || accountName();
}
