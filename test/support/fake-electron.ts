// The part of Electron's main process that the shell uses. It throws where Electron is documented to.
import { EventEmitter } from "node:events";
import { setImmediate } from "node:timers/promises";
import { acrossProcesses } from "./electron-transport.ts";

/** Emits an event, and says whether a listener prevented its default. */
export function isPrevented(emitter, name, ...args) {
  let prevented = false;
  emitter.emit(name, { preventDefault: () => (prevented = true) }, ...args);
  return prevented;
}

function fakeSession() {
  const handlers = new Map();
  const session = {
    spellChecks: true,
    onPermissionRequest: (_contents, _permission, answer) => answer(true),
    onPermissionCheck: () => true,
    onRequest: (_details, answer) => answer({}),
    setPermissionRequestHandler: (handler) => (session.onPermissionRequest = handler),
    setPermissionCheckHandler: (handler) => (session.onPermissionCheck = handler),
    setSpellCheckerEnabled: (isOn) => (session.spellChecks = isOn),
    setSpellCheckerLanguages: (languages) => (session.languages = languages),
    webRequest: { onBeforeRequest: (listener) => (session.onRequest = listener) },
    protocol: {
      handle(scheme, handler) {
        if (handlers.has(scheme)) throw new Error(`Failed to register protocol: ${scheme}`);
        handlers.set(scheme, handler);
      },
      unhandle: (scheme) => handlers.delete(scheme),
    },
    /** Only registered handlers answer: nothing goes to the network. */
    async load(url) {
      const { cancel } = await new Promise((answer) => session.onRequest({ url }, answer));
      if (cancel) throw new Error("ERR_BLOCKED_BY_CLIENT");
      const handler = handlers.get(new URL(url).protocol.slice(0, -1));
      if (!handler) throw new Error("ERR_UNKNOWN_URL_SCHEME");
      return handler(new Request(url));
    },
  };
  return session;
}

/** Returns the module, and the `system` around it, through which a test sees and steers it. */
export function fakeElectron({ isFirstInstance = true, workAreaSize = { width: 1920, height: 1040 } } = {}) {
  const [ready, exited] = [Promise.withResolvers(), Promise.withResolvers()];
  const sessions = new Map([["", fakeSession()]]);
  const system = {
    isReady: false,
    hasExited: false,
    exited: exited.promise,
    windows: [],
    handlers: new Map(),
    dialogs: [],
    /** What the user chooses in the next dialogs; null cancels. */
    answers: [],
    errorBoxes: [],
    print: async (html, options) => Buffer.from(`%PDF ${options.pageSize} ${html}`),
    async becomeReady() {
      system.isReady = true;
      ready.resolve();
      await setImmediate();
    },
  };
  function afterReady(what, value) {
    if (!system.isReady) throw new Error(`${what} can only be used when the app is ready`);
    return value;
  }

  let isQuitting = false;
  const app = Object.assign(new EventEmitter(), {
    whenReady: () => ready.promise,
    getVersion: () => "1.2.3",
    setAboutPanelOptions: (options) => (system.about = options),
    setAppUserModelId: (id) => (system.appId = id),
    requestSingleInstanceLock(data) {
      system.lockData = JSON.parse(JSON.stringify(data));
      return isFirstInstance;
    },
    quit() {
      isQuitting = true;
      for (const window of [...system.windows]) window.close();
      isQuitting = false;
      if (!isPrevented(app, "will-quit")) app.exit();
    },
    exit() {
      system.hasExited = true;
      exited.resolve();
    },
  });

  class BrowserWindow extends EventEmitter {
    #contents;
    minimized = false;
    focusCount = 0;
    loadCount = 0;

    constructor(options) {
      super();
      this.options = afterReady("BrowserWindow", options);
      this.session = options.webPreferences.session ?? sessions.get("");
      this.#contents = Object.assign(new EventEmitter(), {
        setWindowOpenHandler: (handler) => (this.onOpen = handler),
        send: (channel, ...args) => void this.deliver?.(channel, acrossProcesses(args)),
        reload: () => void this.loadURL(this.url),
        printToPDF: (printOptions) => system.print(this.html, printOptions),
      });
      system.windows.push(this);
    }

    #alive(value) {
      if (this.isDestroyed()) throw new TypeError("Object has been destroyed");
      return value;
    }

    get webContents() {
      return this.#alive(this.#contents);
    }

    loadURL(url) {
      this.url = this.#alive(url);
      this.loadCount++;
      return (this.loaded = this.session.load(url).then(async (response) => {
        this.html = await response.text();
        this.deliver = undefined;
        this.webContents.emit("did-navigate", {}, url);
      }));
    }

    isDestroyed = () => !system.windows.includes(this);
    isMinimized = () => this.#alive(this.minimized);
    restore = () => (this.minimized = this.#alive(false));
    focus = () => this.#alive(this.focusCount++);
    close = () => isPrevented(this, "close") || this.destroy();

    destroy() {
      system.windows.splice(this.#alive(system.windows.indexOf(this)), 1);
      this.emit("closed");
      if (system.windows.length === 0 && !isQuitting) app.emit("window-all-closed");
    }
  }

  function ask(kind, parent, options) {
    system.dialogs.push({ kind, parent, ...options });
    return system.answers.shift();
  }

  const electron = {
    app,
    BrowserWindow,
    nativeTheme: { shouldUseDarkColors: false },
    screen: { getPrimaryDisplay: () => afterReady("screen", { workAreaSize }) },
    Menu: { buildFromTemplate: (template) => template, setApplicationMenu: (menu) => (system.menu = menu) },
    ipcMain: {
      handle(channel, handler) {
        if (system.handlers.has(channel)) throw new Error(`Attempted to register a second handler for '${channel}'`);
        system.handlers.set(channel, handler);
      },
    },
    protocol: {
      registerSchemesAsPrivileged(schemes) {
        if (system.isReady || system.schemes) throw new Error("Schemes are registered once, before the app is ready");
        system.schemes = schemes;
      },
      handle: (...args) => electron.session.defaultSession.protocol.handle(...args),
    },
    session: {
      get defaultSession() {
        return afterReady("session", sessions.get(""));
      },
      fromPartition(name) {
        if (!sessions.has(name)) sessions.set(name, fakeSession());
        return afterReady("session", sessions.get(name));
      },
    },
    dialog: {
      async showOpenDialog(...args) {
        const path = ask("open", ...args);
        return { canceled: !path, filePaths: path ? [path] : [] };
      },
      async showSaveDialog(...args) {
        const path = ask("save", ...args);
        return { canceled: !path, filePath: path ?? "" };
      },
      showErrorBox: (_title, text) => system.errorBoxes.push(text),
    },
  };
  return { electron, system };
}
