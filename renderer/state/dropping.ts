import { hasExtension, PROJECT_EXTENSION } from "../../common/model/project.ts";
import { desktop, post, valueOf } from "./api.ts";
import { app } from "./app.svelte.ts";
import { openPath, whileBusy } from "./opening.ts";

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
