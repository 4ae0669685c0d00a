import { ARCHIVE_EXTENSION, hasExtension, PROJECT_EXTENSION } from "../../common/model/project.ts";
import { call } from "./api.ts";
import { app } from "./app.svelte.ts";
import { askAboutText, choosePath } from "./dialogs.svelte.ts";
import { job } from "./job.svelte.ts";
import { projectDialogs } from "./project.svelte.ts";

export async function whileBusy<T>(doing: string, work: () => Promise<T>): Promise<T> {
  app.busy = doing;
  try {
    return await work();
  } finally {
    app.busy = undefined;
  }
}

/** Delimited text is previewed first, so that the user sees how it will be read and can supply what it does not say. */
export function openPath(path: string, add = false): Promise<boolean> {
  return app.attempt(async () => {
    if (hasExtension(path, ARCHIVE_EXTENSION)) {
      const { outcome } = await whileBusy("Unpacking…", () => job.run(() => call("job.unpack", { path })));
      projectDialogs.outcome = { title: "Archive", outcome: outcome! };
      path = outcome!.path!;
    }
    const preview = hasExtension(path, PROJECT_EXTENSION) ? null : await call("files.previewText", { path, text: {} });
    const text = preview ? await askAboutText(path) : undefined;
    if (text !== null)
      await whileBusy("Opening…", () => app.leave(() => call("workspace.open", { path, reading: { text }, add })));
  });
}

export async function chooseAndOpen(mode: "open" | "folder" = "open", add = false): Promise<void> {
  const extensions = [...app.catalogue!.readable, PROJECT_EXTENSION, ARCHIVE_EXTENSION];
  const path = await choosePath({
    mode,
    title: add ? "Add a recording, or all those of a project" : "Open a recording, a project or an archive",
    extensions,
  });
  if (path) await openPath(path, add);
}

export function openSimulation(scenario: string): Promise<boolean> {
  return app.attempt(() => whileBusy("Simulating…", () => app.leave(() => call("workspace.simulate", { scenario }))));
}
