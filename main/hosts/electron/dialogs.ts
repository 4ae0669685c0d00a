import { dirname } from "node:path";
import { type BrowserWindow, dialog } from "electron";
import { z } from "zod";

const requestSchema = z.object({
  mode: z.enum(["open", "folder", "save"]),
  title: z.string(),
  extensions: z.array(z.string()),
  suggestion: z.string().optional(),
});

/** The system's dialogs do not remember it. */
let lastFolder: string | undefined;

export async function choosePath(window: BrowserWindow, request: unknown): Promise<string | null> {
  const { mode, title, extensions, suggestion } = requestSchema.parse(request);
  const known = { name: "Supported files", extensions: extensions.map((extension) => extension.split(".").at(-1)!) };
  const options = {
    title,
    defaultPath: suggestion ?? lastFolder,
    filters: mode === "folder" ? [] : [...(extensions.length ? [known] : []), { name: "All files", extensions: ["*"] }],
  };
  let path: string | undefined;
  if (mode === "save") {
    const { canceled, filePath } = await dialog.showSaveDialog(window, {
      ...options,
      properties: ["createDirectory", "showOverwriteConfirmation"],
    });
    path = canceled ? undefined : filePath;
  } else {
    const { canceled, filePaths } = await dialog.showOpenDialog(window, {
      ...options,
      properties: [mode === "folder" ? "openDirectory" : "openFile"],
    });
    path = canceled ? undefined : filePaths[0];
  }
  if (path) lastFolder = dirname(path);
  return path || null;
}
