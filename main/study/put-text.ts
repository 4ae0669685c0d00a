import { existsSync, readFileSync } from "node:fs";
import { withFileErrors } from "../io/file-errors.ts";
import { writeStaged } from "../io/staged-output.ts";

/** Whole or not at all, so that tasks may write the same file at once. One that has this text already is left alone. */
export async function putText(path: string, text: string): Promise<void> {
  if (existsSync(path) && withFileErrors("read", path, () => readFileSync(path, "utf8")) === text) return;
  await writeStaged(path, { force: true }, (output) => output.create(path).write(text));
}
