import { join } from "node:path";
import { BrowserWindow, nativeTheme, protocol, session } from "electron";
import { CONTENT_SECURITY_POLICY } from "../../../common/desktop.ts";
import { pageFolder, readPageFile } from "../static-files.ts";

export const SCHEME = "unweave";
const HOST = "app";

/** The `origin` of a URL of our scheme is "null" in Node, so its parts are compared. */
export function isOwnUrl(text: string | undefined): boolean {
  const url = URL.parse(text ?? "");
  return url?.protocol === `${SCHEME}:` && url.host === HOST;
}

/** Must be called before the app is ready. */
export function registerScheme(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true } },
  ]);
}

/** Serves the page, and shuts off permissions and the network. */
export function prepareSession(): void {
  protocol.handle(SCHEME, async ({ url }) => {
    const file = isOwnUrl(url) ? await readPageFile(pageFolder(), new URL(url).pathname) : undefined;
    if (!file) return new Response("Not found.", { status: 404 });
    return new Response(file.bytes, {
      headers: { "Content-Type": file.type, "Content-Security-Policy": CONTENT_SECURITY_POLICY },
    });
  });
  const { defaultSession } = session;
  defaultSession.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
  defaultSession.setPermissionCheckHandler(() => false);
  // The spellchecker would download dictionaries.
  defaultSession.setSpellCheckerEnabled(false);
  defaultSession.webRequest.onBeforeRequest(({ url }, answer) => answer({ cancel: /^(http|ws)s?:/.test(url) }));
}

export function createWindow(): BrowserWindow {
  const window = new BrowserWindow({
    title: "Unweave",
    width: 1440,
    height: 900,
    minWidth: 1024,
    minHeight: 640,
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
  // All state is outside the page, so one that has crashed loses nothing by loading again.
  window.webContents.on("render-process-gone", (_, { reason }) => {
    if (reason === "crashed" || reason === "oom") window.webContents.reload();
  });
  void window.loadURL(`${SCHEME}://${HOST}/`);
  return window;
}
