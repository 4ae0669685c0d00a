import type { Command } from "../../common/api/desktop.ts";
import { PROJECT_EXTENSION } from "../../common/model/project.ts";
import { call } from "./api.ts";
import { app } from "./app.svelte.ts";
import { dialogs, saveChosenFile } from "./dialogs.svelte.ts";
import { isTyping } from "./keys.ts";
import { chooseAndOpen } from "./opening.ts";

async function closeProject(): Promise<void> {
  await app.leave(() => call("workspace.close"));
  app.settings = await call("app.settings");
}

export function runCommand(command: Command): void {
  if (command === "help") dialogs.showsKeys = true;
  else if (command === "open" || command === "openFolder") void chooseAndOpen(command === "open" ? "open" : "folder");
  else if ((command === "undo" || command === "redo") && isTyping()) document.execCommand(command);
  else if (!app.workspace) return;
  else if (command === "close") void app.attempt(closeProject);
  else if (command === "saveAs")
    void saveChosenFile("Save the project", PROJECT_EXTENSION, (path, force) =>
      app.leave(() => call("workspace.saveAs", { path, force })),
    );
  else app.step(command);
}
