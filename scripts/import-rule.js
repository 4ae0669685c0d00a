// The ESLint rule that keeps imports running one way. It sees static, dynamic and type-only imports, in modules and in
// Svelte components. dependency-cruiser is no substitute: it reads a component after compiling, when its types are gone.
import { dirname, join, relative, resolve, sep } from "node:path";

const ROOT = join(import.meta.dirname, "..");

/** The layers from the bottom up. A folder may import itself and the folders in earlier rows. */
const LAYERS = [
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

/** For each folder, the others that it may import. */
const ALLOWED = new Map([
  ...LAYERS.flatMap((row, level) => row.map((folder) => [folder, LAYERS.slice(0, level).flat()])),
  ["renderer", ["common"]],
]);

const BACKEND = "native-workers/backend";
/** Through these, a kernel could be called without the checks of its typed function. */
const BACKEND_ONLY = ["runner.ts", "kernels/call.ts", "kernels/table-pass.ts", "threads/board.ts", "wasm"];

const isIn = (path, folder) => path === folder || path.startsWith(`${folder}/`);
const folderOf = (path) => [...ALLOWED.keys()].find((folder) => isIn(path, folder));
const fromRoot = (path) => relative(ROOT, path).split(sep).join("/");

/** Why this file may not import this module, or undefined if it may. */
function faultOf(filename, specifier) {
  const file = fromRoot(filename);
  if (isIn(specifier, "electron") && !isIn(file, "main/hosts/electron"))
    return "Only main/hosts/electron may import electron.";
  if (!specifier.startsWith(".")) return undefined;

  const target = fromRoot(resolve(dirname(filename), specifier));
  const [from, to] = [folderOf(file), folderOf(target)];
  if (!from) return `${file} lies in no layer. Add its folder to LAYERS in scripts/import-rule.js.`;
  if (!isIn(file, BACKEND) && BACKEND_ONLY.some((part) => isIn(target, `${BACKEND}/${part}`)))
    return `${target} is private to the back end. Call a typed function in ${BACKEND}/kernels instead.`;
  if (from === to || ALLOWED.get(from).includes(to)) return undefined;
  // Data, such as the version in package.json, belong to no layer.
  if (!to && !/\.([cm]?[jt]s|svelte)$/.test(target)) return undefined;
  return `${from} may not import ${to ?? target}. Imports run one way: see docs/architecture.md.`;
}

export const importRule = {
  meta: { type: "problem", schema: [] },
  create(context) {
    function check({ source }) {
      const specifier = source?.value ?? source?.quasis?.[0].value.cooked;
      const message = typeof specifier === "string" && faultOf(context.filename, specifier);
      if (message) context.report({ node: source, message });
    }
    return {
      "ImportDeclaration, ImportExpression, TSImportType, ExportNamedDeclaration, ExportAllDeclaration": check,
    };
  },
};
