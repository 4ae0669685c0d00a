import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { app, type BrowserWindow, ipcMain, type IpcMainInvokeEvent } from "electron";
import { CHANNELS, type ShellMessage } from "../../../common/api/desktop.ts";
import { createApi } from "../../api/dispatch.ts";
import { choosePath } from "./dialogs.ts";
import { installMenu } from "./menu.ts";
import { printToPdf } from "./print.ts";
import { savePdf } from "./save-pdf.ts";
import { isOwnUrl, prepareSession, registerScheme } from "./session.ts";
import { createWindow } from "./window.ts";

/** The file on the command line, which Linux desktops give as a URL. Unpackaged, the first argument is the app itself. */
function pathToOpen(): string | undefined {
  const given = process.argv.slice(1).filter((argument) => !argument.startsWith("-"))[process.defaultApp ? 1 : 0];
  try {
    return given && (given.startsWith("file://") ? fileURLToPath(given) : resolve(given));
  } catch {
    // A URL that names no local file. The page will say that it cannot be found.
    return given;
  }
}

function run(): void {
  const api = createApi();
  let phase: "starting" | "running" | "quitting" = "starting";
  let window: BrowserWindow | undefined;
  /** Messages wait here until the page listens. */
  let waiting: ShellMessage[] | undefined = [];

  function show(): void {
    if (phase !== "running") return;
    if (!window) {
      window = createWindow().on("closed", () => {
        window = undefined;
        waiting ??= [];
      });
      // A page that is lost or loaded again has to ask anew.
      window.webContents.on("render-process-gone", () => (waiting ??= [])).on("did-navigate", () => (waiting ??= []));
    }
    if (window.isMinimized()) window.restore();
    window.focus();
  }

  function send(message: ShellMessage): void {
    show();
    if (waiting) waiting.push(message);
    else window?.webContents.send(CHANNELS.message, message);
  }

  function handle(channel: string, listener: (...args: unknown[]) => unknown): void {
    ipcMain.handle(channel, ({ senderFrame }: IpcMainInvokeEvent, ...args: unknown[]) => {
      if (!isOwnUrl(senderFrame?.url)) throw new Error("Only Unweave's own page may call this.");
      return listener(...args);
    });
  }

  handle(CHANNELS.call, api.dispatch);
  handle(CHANNELS.choosePath, (request) => (window ? choosePath(window, request) : null));
  handle(CHANNELS.savePdf, (request) => savePdf(request, printToPdf));
  handle(CHANNELS.listen, () => {
    const messages = waiting ?? [];
    waiting = undefined;
    messages.forEach(send);
  });

  app.on("open-file", (event, path) => {
    event.preventDefault();
    send({ open: path });
  });
  app.on("second-instance", (_event, _argv, _folder, data) => {
    const path = (data as { path?: unknown } | null)?.path;
    return typeof path === "string" ? send({ open: path }) : show();
  });
  app.on("activate", show);
  app.on("window-all-closed", () => {
    if (process.platform !== "darwin") app.quit();
  });
  // A running export removes its partial files, and the project is closed, before the process ends.
  app.on("will-quit", (event) => {
    event.preventDefault();
    if (phase === "quitting") return;
    phase = "quitting";
    void api.close().finally(() => app.exit());
  });

  // The id of the installer's shortcuts, by which the taskbar groups and pins windows.
  if (process.platform === "win32") app.setAppUserModelId("org.unweave.app");
  registerScheme();
  const path = pathToOpen();
  if (path) send({ open: path });
  // Awaiting this at the top level would hang: "ready" waits for this module to finish.
  void app.whenReady().then(() => {
    prepareSession();
    installMenu((command) => send({ command }));
    if (phase === "starting") phase = "running";
    show();
  });
}

if (app.requestSingleInstanceLock({ path: pathToOpen() ?? null })) run();
else app.quit();
