import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { writeDemoFile } from "./demo-file.ts";

export function writeText(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** Writes a BIDS data set with a simulated EEG for each label, and returns their paths. */
export async function writeStudy(root, labels, options = {}) {
  writeText(join(root, "dataset_description.json"), JSON.stringify({ Name: "Simulated", BIDSVersion: "1.10.1" }));
  const fields = { TaskName: "rest", EEGReference: "linked ears", PowerLineFrequency: 50, SoftwareFilters: "n/a" };
  writeText(join(root, "task-rest_eeg.json"), JSON.stringify(fields));
  const paths = [];
  for (const [index, label] of labels.entries()) {
    const folder = join(root, `sub-${label}`, "eeg");
    mkdirSync(folder, { recursive: true });
    paths.push(await writeDemoFile(folder, `sub-${label}_task-rest_eeg.edf`, options, index + 1));
  }
  return paths;
}

/** The paths of the files below a folder, from there. */
export function filesBelow(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(folder.length + 1))
    .sort();
}

export function readTsv(path) {
  const [headings, ...rows] = readFileSync(path, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split("\t"));
  return rows.map((cells) => Object.fromEntries(headings.map((heading, at) => [heading, cells[at]])));
}
