import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";

/**
 * Runs the modules of a folder (those named on the command line, or all) and prints their tables as Markdown.
 * A module's default export gets the options that follow the names, and
 * returns `{ title, columns, rows }`, or a list of those.
 */
export async function runTables(folder) {
  const known = readdirSync(folder).map((file) => basename(file, ".ts"));
  const words = process.argv.slice(2);
  const firstOption = words.findIndex((word) => word.startsWith("--"));
  const options = firstOption < 0 ? [] : words.splice(firstOption);
  const names = words.length > 0 ? words : known;
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`There is no "${unknown}". Choose from ${known.join(", ")}.`);
  for (const name of names) {
    const { default: run } = await import(pathToFileURL(join(folder, `${name}.ts`)).href);
    for (const { title, columns, rows } of [await run(options)].flat()) {
      const lines = [columns, columns.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
      console.log(`\n### ${title}\n\n${lines.join("\n")}`);
    }
  }
}
