import js from "@eslint/js";
import svelte from "eslint-plugin-svelte";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";

/** The layers from the bottom up. A folder may import those in the rows above its own, and no other. */
const layers = [
  ["common"],
  ["main/io", "native-workers"],
  ["main/formats"],
  ["main/pipeline"],
  ["main/report"],
  ["main/project"],
  ["main/workflows"],
  ["main/study"],
  ["main/engine"],
  ["main/api"],
  ["main/hosts"],
];

function forbidImports(folder, folders, packages = ["electron"]) {
  const names = folders.map((other) => other.split("/").at(-1)).join("|");
  const patterns = folders.length
    ? [{ regex: `^(\\.\\./)+(main/)?(${names})/`, message: "Imports run one way: see docs/architecture.md." }]
    : [];
  return { files: [`${folder}/**`], rules: { "no-restricted-imports": ["error", { paths: packages, patterns }] } };
}

const importRules = [
  ...layers.flatMap((row, level) =>
    row.map((folder) =>
      forbidImports(folder, [
        ...layers
          .slice(level)
          .flat()
          .filter((other) => other !== folder),
        "renderer",
      ]),
    ),
  ),
  forbidImports("main/hosts/electron", ["renderer"], []),
  forbidImports("renderer", ["main", "native-workers"]),
];

export default defineConfig(
  { ignores: ["dist", "release", ".venv", "test-results"] },
  js.configs.recommended,
  ts.configs.recommended,
  svelte.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["renderer/**", "test/e2e/**"], languageOptions: { globals: globals.browser } },
  { files: ["**/*.svelte", "**/*.svelte.ts"], languageOptions: { parserOptions: { parser: ts.parser } } },
  {
    files: ["{common,main,native-workers,renderer}/**/*.{ts,svelte}"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  importRules,
);
