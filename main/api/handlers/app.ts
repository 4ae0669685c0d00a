import { existsSync } from "node:fs";
import { dirname } from "node:path";
import type { appRoutes } from "../../../common/api/app-routes.ts";
import { catalogue } from "../catalogue.ts";
import { listFolder } from "../folder-listing.ts";
import type { Session } from "../session.ts";
import { changeSettings, readSettings } from "../settings.ts";
import type { HandlersOf } from "./handler.ts";

export function appHandlers(session: Session): HandlersOf<typeof appRoutes> {
  const { home } = session;
  const { summaries } = session.engines;

  /** Beside the recording, or where that is gone beside the project. */
  function startingFolder(): string {
    const files = session.isOpen ? [session.input().path, session.project.path] : [];
    return files.map((file) => dirname(file)).find((folder) => existsSync(folder)) ?? process.cwd();
  }

  return {
    "app.catalogue": catalogue,
    "app.settings": () => {
      const settings = readSettings(home);
      return { ...settings, recent: settings.recent.filter(({ path }) => existsSync(path)) };
    },
    "app.saveSettings": (changes) => changeSettings(home, changes),
    "files.list": ({ path }) => listFolder(path ?? startingFolder()),
    "files.previewText": ({ path, text }) => summaries.run("previewText", path, text),
  };
}
