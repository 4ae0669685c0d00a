import { join } from "node:path";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { runCommand, succeed } from "../../support/command.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { scratchFolder } from "../../support/scratch.ts";

test("a report that differs is a fault of replay only if this very version wrote it, and data that differ always are", async () => {
  const folder = scratchFolder();
  await writeDemoFile(folder, "eeg.edf", { channelCount: 8, seconds: 20 });
  await succeed(folder, "clean eeg.edf --method pca --reject 1 --out a.edf --report a.html --project p.unweave");
  async function replayAfter(sql) {
    new Database(join(folder, "p.unweave")).exec(sql).close();
    const { status, stdout } = await runCommand(folder, "project replay p.unweave --out again --force --json");
    return { status, ...JSON.parse(stdout) };
  }
  const otherSum = `UPDATE exports SET files = json_set(files, '$[0].sha256', 'other')`;
  expect(await replayAfter(`${otherSum} WHERE options LIKE '%report%'`)).toMatchObject({ status: 1 });
  const earlier = await replayAfter("UPDATE exports SET program = '0.1.0'");
  expect(earlier).toMatchObject({ status: 0, results: [{ sameBytes: true }, { sameBytes: false }] });
  expect(earlier.notes.join()).toMatch(/a.html is this version's report on the same result.*0\.1\.0/);
  expect(await replayAfter(otherSum)).toMatchObject({ status: 1, faults: [expect.stringContaining("a.edf")] });
});
