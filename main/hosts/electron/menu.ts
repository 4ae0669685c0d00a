import { app, Menu, type MenuItemConstructorOptions } from "electron";
import type { Command } from "../../../common/api/desktop.ts";
import { DISCLAIMER } from "../../../common/text/format.ts";

export function installMenu(send: (command: Command) => void): void {
  const item = (label: string, command: Command, accelerator?: string): MenuItemConstructorOptions => ({
    label,
    accelerator,
    click: () => send(command),
  });
  const separator: MenuItemConstructorOptions = { type: "separator" };
  const isMac = process.platform === "darwin";
  app.setAboutPanelOptions({
    applicationName: "Unweave",
    applicationVersion: app.getVersion(),
    copyright: DISCLAIMER,
  });
  const template: MenuItemConstructorOptions[] = [
    ...(isMac ? [{ role: "appMenu" } as const] : []),
    {
      label: "&File",
      submenu: [
        item("Open…", "open", "CmdOrCtrl+O"),
        item("Open Folder (CTF .ds, EGI .mff)…", "openFolder", "CmdOrCtrl+Shift+O"),
        separator,
        item("Save Project As…", "saveAs", "CmdOrCtrl+S"),
        item("Close Project", "close"),
        separator,
        { role: isMac ? "close" : "quit" },
      ],
    },
    {
      label: "&Edit",
      submenu: [
        item("Undo", "undo", "CmdOrCtrl+Z"),
        item("Redo", "redo", "CmdOrCtrl+Shift+Z"),
        ...(isMac ? [] : [{ ...item("Redo", "redo", "Ctrl+Y"), visible: false }]),
        separator,
        { role: "cut" },
        { role: "copy" },
        { role: "paste" },
        { role: "selectAll" },
      ],
    },
    // There is no zoom, because it would falsify the calibrated scales of the traces.
    { label: "&View", submenu: [{ role: "togglefullscreen" }] },
    { role: "windowMenu" },
    { role: "help", submenu: [item("Keys", "help", "F1"), { role: "about" }] },
  ];
  Menu.setApplicationMenu(Menu.buildFromTemplate(template));
}
