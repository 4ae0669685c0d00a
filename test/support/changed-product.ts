import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const ROOT = join(import.meta.dirname, "../..");

/**
 * Builds a copy of Unweave in `folder`, as a developer would who had changed its sources. The page is not built again.
 * @param edits for each file, its text if it is new, or else a pattern and its replacement
 */
export function buildChangedProduct(folder, edits) {
  for (const part of [
    "bin",
    "common",
    "main",
    "native-workers",
    "resources",
    "scripts",
    "package.json",
    "tsconfig.base.json",
  ])
    cpSync(join(ROOT, part), join(folder, part), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction");
  for (const [file, edit] of Object.entries(edits)) {
    const path = join(folder, file);
    if (typeof edit === "string") {
      writeFileSync(path, edit);
      continue;
    }
    const before = readFileSync(path, "utf8");
    if (before.replace(...edit) === before) throw new Error(`${file} no longer holds ${edit[0]}.`);
    writeFileSync(path, before.replace(...edit));
  }
  execFileSync(process.execPath, ["scripts/build.js", "main"], { cwd: folder });
  symlinkSync(join(ROOT, "dist/renderer"), join(folder, "dist/renderer"), "junction");
  return folder;
}

/**
 * A stage that subtracts a share of the first channel's first sample from that channel: one new file, and its entry in
 * the table. `bias` stands for a later change to its rule.
 */
export function toyStage(place, bias = 0) {
  return {
    "native-workers/stages/toy.ts": `
      import { changeChannels } from "../recording/channels.ts";
      export const toyStage = {
        id: "toy",
        name: "Level",
        summary: "Levels the first channel.",
        place: "${place}",
        parameters: [
          { name: "levelShare", label: "Share", help: "Of the level.", kind: "number", default: 1, min: 0, max: 9 },
        ],
        rule: "toy ${bias}",
        learn: ({ recording }) => ({ level: recording.read(0, 1, [0])[0][0] + ${bias} }),
        apply: ({ recording, settings, learnt }) =>
          changeChannels(recording, [0], (start, stop) =>
            recording.read(start, stop, [0]).map((row) => row.map((value) => value - settings.levelShare * learnt.level)),
          ),
        sentence: ({ settings }) => "The first channel was levelled " + settings.levelShare + " times.",
      };`,
    "native-workers/stages/table.ts": [
      /^[^]*interpolateStage,\n/,
      'import { toyStage } from "./toy.ts";\n$&toyStage,\n',
    ],
  };
}
