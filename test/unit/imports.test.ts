import { globSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "..", "..");

/** For each module, those that it imports: for their types too, and on demand. */
function importGraph() {
  const files = globSync("{common,main,native-workers,renderer}/**/*.{ts,svelte}", { cwd: ROOT });
  return new Map(
    files.map((file) => {
      const { importedFiles } = ts.preProcessFile(readFileSync(join(ROOT, file), "utf8"));
      const own = importedFiles.filter(({ fileName }) => fileName.startsWith("."));
      return [file, own.map(({ fileName }) => relative(ROOT, join(ROOT, dirname(file), fileName)))];
    }),
  );
}

function cyclesOf(imports) {
  const cycles = [];
  const done = new Set();
  function visit(file, path) {
    if (path.includes(file)) return void cycles.push([...path.slice(path.indexOf(file)), file].join(" → "));
    if (done.has(file)) return;
    for (const next of imports.get(file) ?? []) visit(next, [...path, file]);
    done.add(file);
  }
  for (const file of imports.keys()) visit(file, []);
  return cycles;
}

const graph = importGraph();

test("no module imports itself by way of others", () => {
  expect(cyclesOf(graph)).toEqual([]);
});

test("an import against the flow would be found, in a module and in a component", () => {
  for (const entry of [join("main", "api", "dispatch.ts"), join("renderer", "App.svelte")]) {
    expect(cyclesOf(new Map(graph).set(join("common", "text", "format.ts"), [entry]))).not.toEqual([]);
  }
});
