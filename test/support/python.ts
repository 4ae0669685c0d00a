import { execFileSync } from "node:child_process";
import { resolve } from "node:path";

export const python = resolve(
  import.meta.dirname,
  "../../.venv",
  process.platform === "win32" ? "Scripts/python" : "bin/python",
);

/** The script gets `request` as JSON on standard input and prints its answer as JSON. */
export function runPython(script, request, env = {}) {
  const answer = execFileSync(python, [script], {
    input: JSON.stringify(request),
    env: { ...process.env, MNE_LOGGING_LEVEL: "ERROR", ...env },
    maxBuffer: 2 ** 29,
  });
  return JSON.parse(answer.toString());
}
