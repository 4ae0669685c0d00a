import { execFileSync } from "node:child_process";
import { resolve } from "node:path";

const python = resolve(
  import.meta.dirname,
  "../../.venv",
  process.platform === "win32" ? "Scripts/python" : "bin/python",
);

/** Runs a script of test/interop/peers. It gets `request` as JSON on standard input and prints its answer as JSON. */
export function askPeer(script, request) {
  const answer = execFileSync(python, [resolve(import.meta.dirname, "peers", script)], {
    input: JSON.stringify(request),
    env: { ...process.env, MNE_LOGGING_LEVEL: "ERROR" },
    maxBuffer: 2 ** 29,
  });
  return JSON.parse(answer.toString());
}
