import { basename } from "node:path";
import type { z } from "zod";
import { InputError } from "../../common/errors.ts";
import { validate } from "../../common/validate.ts";
import { readTextFile } from "./decode-text.ts";
import { type OutputRules, writeStaged } from "./staged-output.ts";

/** Reads one of Unweave's own JSON files, of a version up to `latestVersion`. `kind` names it in messages. */
export function readJsonFile<T>(path: string, schema: z.ZodType<T>, kind: string, latestVersion = 1): T {
  return parseJson(readTextFile(path).text, basename(path), schema, kind, latestVersion);
}

/** As `readJsonFile`, for the text of a file of this name. */
export function parseJson<T>(text: string, name: string, schema: z.ZodType<T>, kind: string, latestVersion = 1): T {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${name} is not a ${kind} file, because it is not JSON: ${(error as Error).message}.`);
  }
  const version = (value as { version?: unknown } | null)?.version;
  if (typeof version === "number" && version > latestVersion) {
    throw new InputError(
      `${name} is a ${kind} file of version ${version}, from a newer Unweave. Update Unweave to read it.`,
    );
  }
  return validate(schema, value, `The ${kind} in ${name}`);
}

export const jsonText = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

export async function writeJsonFile(path: string, value: unknown, rules: OutputRules): Promise<void> {
  await writeStaged(path, rules, (output) => output.create(path).write(jsonText(value)));
}
