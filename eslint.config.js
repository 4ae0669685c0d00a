import js from "@eslint/js";
import svelte from "eslint-plugin-svelte";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";
import { importRule } from "./scripts/import-rule.js";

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
    plugins: { unweave: { rules: { imports: importRule } } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "unweave/imports": "error",
    },
  },
);
