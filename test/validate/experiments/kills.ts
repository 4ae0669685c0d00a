import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { killRepeatedly, PHASES } from "../../support/kills.ts";

export default async function run() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "unweave-kills-")));
  try {
    const results = await killRepeatedly(folder, process.env.QUICK ? 8 : 200, 1);
    for (const { phase, fault } of results.filter((result) => result.fault)) {
      console.error(`While ${phase}: ${fault}`);
      process.exitCode = 1;
    }
    const total = (phase, field) =>
      results.filter((result) => result.phase === phase).reduce((sum, result) => sum + Number(field(result)), 0);
    const fields = [
      () => 1,
      (r) => r.acknowledged,
      (r) => r.hasJournal,
      (r) => r.hasStagingFolder,
      (r) => Boolean(r.fault),
    ];
    return {
      title: "The app killed with SIGKILL at seeded random moments",
      columns: [
        "While",
        "Kills",
        "Decisions acknowledged",
        "Within a transaction",
        "Within the writing of a file",
        "Faults",
      ],
      rows: PHASES.map((phase) => [phase, ...fields.map((field) => total(phase, field))]),
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
