import type { Command } from "../../common/desktop.ts";
import { ARCHIVE_EXTENSION, hasExtension, PROJECT_EXTENSION } from "../../common/project.ts";
import { call, desktop, post, valueOf } from "./api.ts";
import { app } from "./app.svelte.ts";
import { askAboutText, choosePath, dialogs, saveChosenFile } from "./dialogs.svelte.ts";
import { job } from "./job.svelte.ts";
import { projectDialogs } from "./project.svelte.ts";

async function whileBusy<T>(doing: string, work: () => Promise<T>): Promise<T> {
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

async function filesOf(entry: FileSystemEntry): Promise<{ path: string; file: File }[]> {
  if (entry.isFile)
    return [
      {
        path: entry.fullPath.slice(1),
        file: await new Promise((...settle) => (entry as FileSystemFileEntry).file(...settle)),
      },
    ];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found = [];
  for (
    let batch;
    (batch = await new Promise<FileSystemEntry[]>((...settle) => reader.readEntries(...settle))).length;
  ) {
    for (const inner of batch) found.push(...(await filesOf(inner)));
  }
  return found;
}

/** In a browser a drop has no paths, so its files are copied to the host. Returns the copies of what was dropped. */
async function copyToHost(items: { file: File; entry: FileSystemEntry | null }[]): Promise<string[]> {
  const drop = crypto.randomUUID();
  const paths: string[] = [];
  for (const { file, entry } of items) {
    let top = "";
    for (const inner of entry?.isDirectory ? await filesOf(entry) : [{ path: file.name, file }]) {
      const copy = valueOf<string>(await post(`drop?${new URLSearchParams({ drop, path: inner.path })}`, inner.file));
      top = copy.slice(0, copy.length - inner.path.length + file.name.length);
    }
    if (top) paths.push(top);
  }
  return paths;
}

/** Of several files that belong together, the header is opened. */
export function openDropped(transfer: DataTransfer): Promise<boolean> {
  const items = [...transfer.items]
    .filter(({ kind }) => kind === "file")
    .map((item) => ({ file: item.getAsFile()!, entry: item.webkitGetAsEntry() }));
  return app.attempt(async () => {
    if (items.length === 0) return;
    if (!desktop && items.some(({ file }) => hasExtension(file.name, PROJECT_EXTENSION))) {
      throw new Error(
        "A browser hands over only a copy of a dropped file, and your changes would go to the copy. Open the project with the Open button.",
      );
    }
    const paths = desktop
      ? items.map(({ file }) => desktop!.pathOfFile(file)).filter(Boolean)
      : await whileBusy("Copying…", () => copyToHost(items));
    if (paths.length === 0) throw new Error("What was dropped is not a file on this computer. Save it first.");
    await openPath(paths.find((path) => /\.(vhdr|set)$/i.test(path)) ?? paths[0]);
  });
}

async function closeProject(): Promise<void> {
  await app.leave(() => call("workspace.close"));
  app.settings = await call("app.settings");
}

export function isTyping(): boolean {
  return document.activeElement?.matches("textarea, input:not([type=checkbox], [type=radio], [type=range])") ?? false;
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
