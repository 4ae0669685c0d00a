import { BrowserWindow, session } from "electron";
import type { Paper } from "../../../common/api/desktop.ts";
import { SCHEME, shutOff } from "./session.ts";

const ADDRESS = `${SCHEME}://report/`;

/** Prints in a hidden window that runs no script, and whose session can load nothing but the page itself. */
async function print(html: string, paper: Paper): Promise<Uint8Array> {
  // Without "persist:", a partition lives in memory.
  const own = session.fromPartition("report", { cache: false });
  shutOff(own, (url) => url === ADDRESS);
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
    // Quitting closes this window too.
    if (!window.isDestroyed()) window.destroy();
    own.protocol.unhandle(SCHEME);
  }
}

let queue: Promise<unknown> = Promise.resolve();

/** One at a time, since a session has one handler for a scheme. */
export function printToPdf(html: string, paper: Paper): Promise<Uint8Array> {
  const printed = queue.then(() => print(html, paper));
  queue = printed.catch(() => {});
  return printed;
}
