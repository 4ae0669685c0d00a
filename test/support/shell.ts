// Runs the built shell and its preload script against the fake Electron. The real package is never loaded.
import { EventEmitter } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { compileFunction } from "node:vm";
import { acrossBridge, acrossProcesses } from "./electron-transport.ts";
import { fakeElectron } from "./fake-electron.ts";
import { windowOn } from "./window.ts";

function runScript(filename, scope) {
  compileFunction(readFileSync(filename, "utf8"), Object.keys(scope), { filename })(...Object.values(scope));
}

/** The page in a window, with the `desktop` that its preload script exposes. `senderFrame` is who the shell sees calling. */
async function pageOf(window, system, senderFrame) {
  await window.loaded;
  const ipcRenderer = Object.assign(new EventEmitter(), {
    async invoke(channel, ...args) {
      const sent = acrossProcesses(args);
      await setImmediate();
      try {
        return acrossProcesses(await system.handlers.get(channel)({ senderFrame }, ...sent));
      } catch (error) {
        throw new Error(`Error invoking remote method '${channel}': ${error}`, { cause: error });
      }
    },
  });
  window.deliver = (channel, args) => ipcRenderer.emit(channel, { sender: ipcRenderer }, ...args);
  const exposed = {};
  const electron = {
    ipcRenderer,
    contextBridge: { exposeInMainWorld: (name, api) => (exposed[name] = acrossBridge(api)) },
    webUtils: { getPathForFile: (file) => `/dropped/${file.name}` },
  };
  runScript(window.options.webPreferences.preload, {
    require(name) {
      if (name !== "electron") throw new Error(`A sandboxed preload script cannot require ${name}.`);
      return electron;
    },
  });
  const { desktop } = exposed;
  /** Starts to listen, and returns the list that the shell's messages go into. */
  async function listen() {
    const messages = [];
    desktop.listen((message) => void messages.push(message));
    await setImmediate();
    return messages;
  }
  return { ...windowOn({ dispatch: desktop.call }), exposed, desktop, listen };
}

/** Starts the app in `root` as Electron would, up to but not including "ready". `args` follow the executable's name. */
export function loadShell(
  home,
  { root = resolve(import.meta.dirname, "../.."), platform = "linux", args = [], defaultApp, ...options } = {},
) {
  const { electron, system } = fakeElectron(options);
  const filename = join(root, JSON.parse(readFileSync(join(root, "package.json"), "utf8")).main);
  const require = createRequire(filename);
  const changed = { platform, defaultApp, argv: ["unweave", ...args], env: { ...process.env, UNWEAVE_HOME: home } };
  runScript(filename, {
    require: (name) => (name === "electron" ? electron : require(name)),
    process: new Proxy(process, { get: (real, key) => (key in changed ? changed : real)[key] }),
    __filename: filename,
    __dirname: dirname(filename),
  });
  return {
    app: electron.app,
    system,
    page: (senderFrame = { url: system.windows[0].url }) => pageOf(system.windows[0], system, senderFrame),
    quit() {
      if (!system.hasExited) electron.app.quit();
      return system.exited;
    },
  };
}
