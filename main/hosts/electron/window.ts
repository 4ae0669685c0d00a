import { join } from "node:path";
import { BrowserWindow, dialog, nativeTheme, screen } from "electron";
import { PAGE_URL } from "./session.ts";

/** A page that is lost again within this time would only go on failing. */
const RELAPSE_MS = 10_000;

/** All state is outside the page, so one that has crashed loses nothing by loading again. */
function reviveAfterCrash(window: BrowserWindow): void {
  let lostAt = -Infinity;
  window.webContents.on("render-process-gone", (_, { reason }) => {
    if (reason === "clean-exit") return;
    const isRelapse = performance.now() - lostAt < RELAPSE_MS;
    lostAt = performance.now();
    // Chromium is still clearing up the old process while it tells of it.
    setImmediate(() => {
      if (window.isDestroyed()) return;
      if (!isRelapse) return window.webContents.reload();
      dialog.showErrorBox(
        "Unweave cannot show its window",
        `The page has stopped twice (${reason}). Your work is saved. Close other programs, and start Unweave again.`,
      );
      window.close();
    });
  });
}

export function createWindow(): BrowserWindow {
  const { width, height } = screen.getPrimaryDisplay().workAreaSize;
  const window = new BrowserWindow({
    title: "Unweave",
    width: Math.min(1440, width),
    height: Math.min(900, height),
    minWidth: Math.min(1024, width),
    minHeight: Math.min(640, height),
    backgroundColor: nativeTheme.shouldUseDarkColors ? "#14181d" : "#f4f6f8",
    webPreferences: {
      preload: join(import.meta.dirname, "preload.cjs"),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  window.webContents.setWindowOpenHandler(() => ({ action: "deny" }));
  window.webContents.on("will-navigate", (event) => event.preventDefault());
  reviveAfterCrash(window);
  // This fails only where the window has been closed or the page has crashed.
  window.loadURL(PAGE_URL).catch(() => {});
  return window;
}
