import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { findElectron, hasDisplay } from "../../main/hosts/cli/find-electron.ts";

/** UNWEAVE_CHROMIUM, or a Chromium or Chrome that is installed. None is ever downloaded. */
export function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
  );
  const usual = [
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
  ];
  return [process.env.UNWEAVE_CHROMIUM ?? "", ...onPath, ...usual].find(existsSync);
}

export function availableHosts() {
  return [findChromium() && "browser", findElectron() && hasDisplay() && "electron"].filter(Boolean);
}

export const CHROMIUM_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
