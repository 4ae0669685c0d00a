import { readdirSync } from "node:fs";
import { extname } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../common/errors.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { checkReaderContract } from "../../support/reader-contract.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";

/** Files that a user may well pick, but that hold no recording, and what the message must say. */
const REFUSED: [RegExp, RegExp][] = [
  [/Hypnogram\.edf$/, /annotations/i],
  [/_ica\.fif$/, /ICA/],
  [/\.log$/, /Presentation log/],
  [/\.(locs|tsv|json|md)$|README$/, /no table of samples/],
];
/** Read through the header beside them. */
const COMPANIONS = [".eeg", ".vmrk", ".fdt"];

/** Everything in the folder, so that a new file is tested without being listed. A .ds or .mff folder is one recording. */
function namesIn(folder) {
  return readdirSync(recordingPath(folder), { withFileTypes: true }).flatMap((entry) => {
    const name = `${folder}${entry.name}`;
    return entry.isDirectory() && !/\.(ds|mff)$/.test(name) ? namesIn(`${name}/`) : [name];
  });
}

describe.skipIf(!hasRecordings)("the public recordings", () => {
  const names = hasRecordings ? namesIn("").filter((name) => !COMPANIONS.includes(extname(name))) : [];
  const reasonFor = (name) => REFUSED.find(([pattern]) => pattern.test(name))?.[1];

  test("include each kind of file that is refused", () => {
    expect(REFUSED.filter(([pattern]) => !names.some((name) => pattern.test(name)))).toEqual([]);
  });

  test.each(names.filter((name) => !reasonFor(name)))("%s keeps the contract of readers", async (name) => {
    await checkReaderContract(recordingPath(name));
  });

  test.each(names.filter(reasonFor))("%s is refused with the reason", async (name) => {
    const error = await openRecording(recordingPath(name)).then(
      (recording) => recording.close(),
      (cause) => cause,
    );
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(reasonFor(name));
  });
});
