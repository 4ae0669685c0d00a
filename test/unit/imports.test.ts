import { globSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ESLint } from "eslint";
import ts from "typescript";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "..", "..");

/** For each module, those that it imports. Type-only and dynamic imports count too. */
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

test("a cycle would be found, in a module and in a component", () => {
  for (const entry of [join("main", "api", "dispatch.ts"), join("renderer", "App.svelte")]) {
    expect(cyclesOf(new Map(graph).set(join("common", "text", "format.ts"), [entry]))).not.toEqual([]);
  }
});

const eslint = new ESLint({ cwd: ROOT });

/** What the project's ESLint configuration says of the imports in this code, if it were in this file. */
async function importFaults(file, code) {
  const text = file.endsWith(".svelte") ? `<script lang="ts" module>${code}</script>` : code;
  const [{ messages }] = await eslint.lintText(text, { filePath: join(ROOT, file) });
  return messages.filter(({ ruleId, fatal }) => fatal || ruleId === "unweave/imports").map(({ message }) => message);
}

test.each([
  'import { x } from "../main/api/a.ts";',
  'import { x } from "./../main/api/a.ts";',
  'import "../main/api/a.ts";',
  'import type { T } from "../main/api/a.ts";',
  'import { type T } from "../main/api/a.ts";',
  'export { x } from "../main/api/a.ts";',
  'export * from "../main/api/a.ts";',
  'void import("../main/api/a.ts");',
  "void import(`../main/api/${name}.ts`);",
  'let y: import("../main/api/a.ts").T;',
])("an import against the layers is refused, in a module and in a component: %s", async (code) => {
  for (const file of ["renderer/a.ts", "renderer/A.svelte"])
    expect(await importFaults(file, code)).toEqual([expect.stringContaining("renderer may not import main/api")]);
});

test.each([
  ["common/a.ts", "../native-workers/b.ts", "common may not import native-workers"],
  ["main/io/a.ts", "../../native-workers/b.ts", "main/io may not import native-workers"],
  ["main/workflows/a.ts", "../study/b.ts", "main/workflows may not import main/study"],
  ["main/hosts/a.ts", "../../renderer/b.ts", "main/hosts may not import renderer"],
  ["main/hosts/a.ts", "../../test/support/b.ts", "main/hosts may not import test/support/b.ts"],
  ["main/new/a.ts", "../../common/b.ts", "lies in no layer"],
  ["main/hosts/cli/a.ts", "electron", "Only main/hosts/electron"],
  ["renderer/a.ts", "electron/renderer", "Only main/hosts/electron"],
  ["native-workers/linalg/a.ts", "../backend/runner.ts", "private to the back end"],
  ["main/pipeline/a.ts", "../../native-workers/backend/kernels/call.ts", "private to the back end"],
])("%s may not import %s", async (file, specifier, message) => {
  expect(await importFaults(file, `import "${specifier}";`)).toEqual([expect.stringContaining(message)]);
});

test.each([
  ["renderer/A.svelte", "../common/b.ts"],
  ["main/hosts/electron/a.ts", "electron"],
  ["main/study/a.ts", "../workflows/b.ts"],
  ["main/project/a.ts", "../../package.json"],
  ["native-workers/linalg/a.ts", "../backend/kernels/products.ts"],
  ["native-workers/backend/kernels/a.ts", "../runner.ts"],
])("%s may import %s", async (file, specifier) => {
  expect(await importFaults(file, `import "${specifier}";`)).toEqual([]);
});
