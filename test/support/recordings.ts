import { existsSync } from "node:fs";
import { resolve } from "node:path";

const folder = resolve(process.env.UNWEAVE_RECORDINGS ?? resolve(import.meta.dirname, "../../../shared/recordings"));

/** Use with `test.skipIf(!hasRecordings)`. The test command says when these tests are skipped. */
export const hasRecordings = existsSync(resolve(folder, "expected.json"));

if (!hasRecordings && process.env.CI) throw new Error(`CI needs the public recordings, but ${folder} has none.`);

export const recordingPath = (name) => resolve(folder, name);
