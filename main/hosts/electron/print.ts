import { BrowserWindow, session } from "electron";
import type { Paper } from "../../../common/desktop.ts";
import { SCHEME } from "./window.ts";

const ADDRESS = `${SCHEME}://report/`;

/** Prints in a hidden window that runs no script, and whose session can load nothing but the page itself. */
export async function printToPdf(html: string, paper: Paper): Promise<Uint8Array> {
  // Without "persist:", a partition lives in memory.
  const own = session.fromPartition("report", { cache: false });
  own.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
  own.setPermissionCheckHandler(() => false);
  own.setSpellCheckerEnabled(false);
  own.webRequest.onBeforeRequest(({ url }, answer) => answer({ cancel: url !== ADDRESS && !url.startsWith("data:") }));
  // A data URL would not do: Chromium loads none above 2 MB.
  own.protocol.handle(SCHEME, () => new Response(html, { headers: { "Content-Type": "text/html; charset=utf-8" } }));
  const window = new BrowserWindow({
    show: false,
    webPreferences: { session: own, javascript: false, sandbox: true, spellcheck: false },
  });
  try {
    await window.loadURL(ADDRESS);
    return await window.webContents.printToPDF({ pageSize: paper, printBackground: true });
  } finally {
    window.destroy();
    own.protocol.unhandle(SCHEME);
  }
}
