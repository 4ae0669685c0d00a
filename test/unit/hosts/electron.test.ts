import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { CONTENT_SECURITY_POLICY } from "../../../common/api/desktop.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { acrossBridge, acrossProcesses } from "../../support/electron-transport.ts";
import { isPrevented } from "../../support/fake-electron.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { loadShell } from "../../support/shell.ts";

function load(options) {
  const folder = scratchFolder();
  const shell = loadShell(join(folder, "home"), options);
  onTestFinished(shell.quit);
  return { ...shell, folder };
}

async function start(options) {
  const shell = load(options);
  await shell.system.becomeReady();
  return { ...shell, ...(await shell.page()), window: shell.system.windows[0] };
}

const menuItems = ({ menu }) => menu.flatMap(({ submenu = [] }) => submenu);

test("the fake transport refuses what Electron's does", () => {
  const shared = new Float32Array(new SharedArrayBuffer(8));
  for (const value of [{ f() {} }, { state: new Proxy({}, {}) }, { shared }, Promise.resolve(), Symbol()])
    expect(() => acrossProcesses(value)).toThrow(/could not be cloned/);
  for (const value of [{ state: new Proxy({}, {}) }, [shared]])
    expect(() => acrossBridge(value)).toThrow(/could not be cloned/);
  expect(acrossProcesses(new Float32Array(100).subarray(0, 1)).buffer.byteLength).toBe(400);
});

describe("start-up", () => {
  test("one sandboxed window opens when Electron is ready, with the page and a narrow bridge", async () => {
    const { system, page } = load();
    expect(system.schemes).toEqual([
      { scheme: "unweave", privileges: { standard: true, secure: true, supportFetchAPI: true } },
    ]);
    expect(system.windows).toEqual([]);
    await system.becomeReady();
    const { exposed, desktop, call } = await page();
    expect(system.windows).toHaveLength(1);
    const [{ options, html }] = system.windows;
    expect(options.webPreferences).toMatchObject({ sandbox: true, contextIsolation: true, nodeIntegration: false });
    expect(html).toContain("<script");
    expect(Object.keys(exposed)).toEqual(["desktop"]);
    expect(Object.keys(desktop).sort()).toEqual(["call", "choosePath", "listen", "pathOfFile", "savePdf"]);
    expect(desktop.pathOfFile(new File([], "a.edf"))).toBe("/dropped/a.edf");
    expect(await call("workspace.get")).toBeNull();
  });

  test("the window fits a small screen", async () => {
    const { window } = await start({ workAreaSize: { width: 1280, height: 600 } });
    expect(window.options).toMatchObject({ width: 1280, height: 600, minHeight: 600 });
  });

  test("on Windows the app has the id of its installer", async () => {
    const { system } = await start({ platform: "win32" });
    expect(readFileSync("electron-builder.yml", "utf8").split(/\r?\n/)).toContain(`appId: ${system.appId}`);
  });

  test.each([
    ["a relative path", { args: ["--no-sandbox", "a b.edf"] }, [resolve("a b.edf")]],
    ["a file URL", { args: [pathToFileURL("é #1.edf").href] }, [resolve("é #1.edf")]],
    ["a malformed URL", { args: ["file:///a%2Fb.edf"] }, ["file:///a%2Fb.edf"]],
    ["a path after the app's folder", { defaultApp: true, args: ["--inspect=0", ".", "a.edf"] }, [resolve("a.edf")]],
    ["the app's folder alone", { defaultApp: true, args: ["."] }, []],
  ])("the command line has %s", async (_, options, paths) => {
    const { listen } = await start(options);
    expect(await listen()).toEqual(paths.map((open) => ({ open })));
  });
});

describe("opening from outside", () => {
  test("a second instance hands over its path, resolved in its own folder, and ends without a window", async () => {
    const second = load({ isFirstInstance: false, args: ["b.unweave"] }).system;
    await second.becomeReady();
    expect([second.hasExited, second.windows]).toEqual([true, []]);
    const { app, window, listen } = await start();
    const messages = await listen();
    window.minimized = true;
    app.emit("second-instance", {}, [], "/", second.lockData);
    expect([messages, window.minimized]).toEqual([[{ open: resolve("b.unweave") }], false]);
  });

  test.each([{ path: null }, null])("a second instance with the data %j only raises the window", async (data) => {
    const { app, window, listen } = await start();
    const [messages, before] = [await listen(), window.focusCount];
    app.emit("second-instance", {}, [], "/", data);
    expect([messages, window.focusCount]).toEqual([[], before + 1]);
  });

  test("macOS may send files before the app is ready, and after its window has been closed", async () => {
    const { app, system, page } = load({ platform: "darwin" });
    expect(isPrevented(app, "open-file", "/early.edf")).toBe(true);
    app.emit("activate");
    await system.becomeReady();
    expect(await (await page()).listen()).toEqual([{ open: "/early.edf" }]);
    system.windows[0].close();
    isPrevented(app, "open-file", "/late.edf");
    expect(await (await page()).listen()).toEqual([{ open: "/late.edf" }]);
    system.windows[0].close();
    app.emit("activate");
    expect([system.windows.length, system.hasExited]).toEqual([1, false]);
  });
});

describe("a page that is lost", () => {
  const lose = (window, reason) => window.webContents.emit("render-process-gone", {}, { reason });

  test.each(["crashed", "oom", "killed"])("is loaded again when %s, and gets what came meanwhile", async (reason) => {
    const { app, window, listen, page } = await start();
    await listen();
    lose(window, reason);
    isPrevented(app, "open-file", "/a.edf");
    await setImmediate();
    expect(window.loadCount).toBe(2);
    expect(await (await page()).listen()).toEqual([{ open: "/a.edf" }]);
  });

  test("twice in a row ends in a message, not a loop", async () => {
    const { system, window } = await start();
    for (let count = 0; count < 2; count++) {
      await window.loaded;
      lose(window, "crashed");
      await setImmediate();
    }
    expect([window.loadCount, system.errorBoxes]).toEqual([2, [expect.stringContaining("stopped twice")]]);
    await system.exited;
  });
});

test.each(["linux", "darwin"])("the menu on %s sends each command, and has no reload or zoom", async (platform) => {
  const { system, listen } = await start({ platform });
  const [messages, items] = [await listen(), menuItems(system)];
  for (const { click, visible = true } of items) if (visible) click?.();
  expect(messages.map(({ command }) => command)).toEqual(
    expect.arrayContaining(["open", "openFolder", "saveAs", "close", "undo", "redo", "help"]),
  );
  const keys = items.flatMap(({ accelerator }) => accelerator ?? []);
  expect(new Set(keys).size).toBe(keys.length);
  expect(keys.includes("Ctrl+Y")).toBe(platform !== "darwin");
  const roles = [...system.menu, ...items].map(({ role }) => role).join();
  expect(roles).toContain(platform === "darwin" ? "appMenu" : "quit");
  expect(roles).not.toMatch(/reload|zoom|devtools|viewMenu/i);
});

test("dialogs are modal, filter by extension, remember the folder, and give null when cancelled", async () => {
  const { system, window, desktop } = await start();
  const ask = (mode, more) => desktop.choosePath({ mode, title: "T", extensions: [".edf", ".fif.gz"], ...more });
  system.answers.push("/data/a.edf", null, "/meg/b.ds", "/out/c.edf", null);
  const chosen = [await ask("open"), await ask("open"), await ask("folder")];
  chosen.push(await ask("save", { suggestion: "/data/a-clean.edf" }), await ask("save"));
  expect(chosen).toEqual(["/data/a.edf", null, "/meg/b.ds", "/out/c.edf", null]);
  expect(system.dialogs).toMatchObject([
    { kind: "open", properties: ["openFile"], filters: [{ extensions: ["edf", "gz"] }, { extensions: ["*"] }] },
    { defaultPath: "/data" },
    { properties: ["openDirectory"], filters: [], defaultPath: "/data" },
    {
      kind: "save",
      defaultPath: "/data/a-clean.edf",
      properties: expect.arrayContaining(["showOverwriteConfirmation"]),
    },
    { defaultPath: "/out" },
  ]);
  expect(system.dialogs.every(({ parent }) => parent === window)).toBe(true);
  await expect(ask("delete")).rejects.toThrow();
  expect(system.dialogs).toHaveLength(5);
});

describe("the page is shut in", () => {
  test("no channel answers another page, or a frame that has gone", async () => {
    const { system } = await start();
    const urls = ["https://example.invalid/", "unweave://report/", "unweave://app.invalid/", "file:///a.html", ""];
    expect(system.handlers.size).toBe(4);
    for (const senderFrame of [null, ...urls.map((url) => ({ url }))])
      for (const handler of system.handlers.values())
        expect(() => handler({ senderFrame }, "workspace.get", {})).toThrow("Only Unweave's own page");
  });

  test("it cannot navigate, open a window, get a permission, or load from elsewhere", async () => {
    const { window } = await start();
    const { session } = window;
    expect(isPrevented(window.webContents, "will-navigate", "file:///dropped.html")).toBe(true);
    expect(window.onOpen({ url: "https://example.invalid/" })).toEqual({ action: "deny" });
    expect(await new Promise((answer) => session.onPermissionRequest({}, "media", answer))).toBe(false);
    expect([session.onPermissionCheck({}, "media"), session.spellChecks, session.languages]).toEqual([
      false,
      false,
      [],
    ]);
    for (const url of ["https://example.invalid/", "ws://example.invalid/", "file:///a.html", "unweave://other/"])
      await expect(session.load(url)).rejects.toThrow("ERR_BLOCKED_BY_CLIENT");
  });

  test("the protocol serves all that the page names, under its policy, and nothing outside its folder", async () => {
    const { session, html, url } = (await start()).window;
    const types = [];
    for (const [, path] of html.matchAll(/(?:src|href)="([^"]+)"/g)) {
      const { status, headers } = await session.load(new URL(path, url).href);
      expect([status, headers.get("content-security-policy")]).toEqual([200, CONTENT_SECURITY_POLICY]);
      types.push(headers.get("content-type").split(";")[0]);
    }
    expect(new Set(types)).toEqual(new Set(["image/svg+xml", "text/css", "text/javascript"]));
    for (const path of ["..%2F..%2Fbin%2Funweave.js", "..%5C..%5Cbin%5Cunweave.js", "%", "none.js"])
      expect((await session.load(url + path)).status).toBe(404);
  });
});

describe("a PDF", () => {
  const request = (folder, name) => ({ html: `<p>${name}`, paper: "A4", path: join(folder, name), force: false });

  test("is printed in a hidden window without scripts or network, and two at once keep their own pages", async () => {
    const { system, desktop, folder, window } = await start();
    const [{ print }, printers] = [system, []];
    system.print = (...args) => (printers.push(system.windows.at(-1)), setTimeout(50, print(...args)));
    const replies = await Promise.all(["a.pdf", "b.pdf"].map((name) => desktop.savePdf(request(folder, name))));
    expect(replies.map(({ value }) => readFileSync(value.files[0], "utf8"))).toEqual([
      "%PDF A4 <p>a.pdf",
      "%PDF A4 <p>b.pdf",
    ]);
    expect(printers[0].options).toMatchObject({ show: false, webPreferences: { javascript: false, sandbox: true } });
    for (const url of ["https://example.invalid/", window.url])
      await expect(printers[0].session.load(url)).rejects.toThrow("ERR_BLOCKED_BY_CLIENT");
    expect(system.windows).toEqual([window]);
  });

  test("that fails leaves no window, and the next one prints", async () => {
    const { system, desktop, folder } = await start();
    const { print } = system;
    system.print = () => Promise.reject(new Error("Printing failed"));
    expect((await desktop.savePdf(request(folder, "a.pdf"))).failure.message).toContain("Printing failed");
    expect(system.windows).toHaveLength(1);
    system.print = print;
    expect((await desktop.savePdf(request(folder, "a.pdf"))).value.files).toHaveLength(1);
  });

  test("that is cut short by quitting leaves nothing", async () => {
    const { system, desktop, folder, quit } = await start();
    await new Promise((printing) => {
      system.print = () => new Promise(() => printing());
      void desktop.savePdf(request(folder, "a.pdf"));
    });
    await quit();
    expect(readdirSync(folder)).toEqual([]);
  });
});

test("a recording is opened, decomposed and exported across the bridge, and failures keep their code", async () => {
  const { folder, call, succeed, finish } = await start();
  await expect(call("workspace.open", { path: join(folder, "none.edf") })).rejects.toMatchObject({ code: "input" });
  await call("workspace.open", { path: await writeDemoFile(folder, "eeg.edf", { seconds: 30 }) });
  await succeed("job.decompose");
  expect((await call("view.decomposition")).mean).toBeInstanceOf(Float64Array);
  const { removals } = await call("review.check");
  expect(removals.find(({ kind }) => kind === "eyes").count).toBeGreaterThan(0);
  const target = { path: join(folder, "out.edf"), force: false, options: {} };
  writeFileSync(target.path, "old");
  expect((await finish("job.export", target).catch((failure) => ({ failure }))).failure.code).toBe("exists");
  expect((await succeed("job.export", { ...target, force: true })).files).toEqual([target.path]);
});

test("closing the window during an export ends the app only once the partial files have gone", async () => {
  const { folder, app, system, window, call } = await start();
  const path = await writeDemoFile(folder, "eeg.edf", { seconds: 1200 });
  await call("workspace.open", { path });
  const before = readdirSync(folder);
  await call("job.export", { path: join(folder, "out.csv"), force: false, options: {} });
  await expect.poll(() => readdirSync(folder).length, { interval: 2, timeout: 60_000 }).toBe(before.length + 1);
  window.close();
  // Neither impatience nor a new request cuts the clearing up short.
  app.quit();
  app.emit("second-instance", {}, [], "/", { path });
  expect([system.hasExited, system.windows]).toEqual([false, []]);
  await system.exited;
  expect(readdirSync(folder)).toEqual(before);
});
