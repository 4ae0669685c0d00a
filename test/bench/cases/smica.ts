import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { writeSimulation } from "../../../main/pipeline/simulate.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { problemOfFile, raceWithEm } from "../../support/smica-runs.ts";
import { THREADS } from "../peer.ts";

const { QUICK } = process.env;
const clock = () => performance.now() / 1000;

async function motor(team) {
  const problem = await problemOfFile(team, recordingPath("motor/S001R03.edf"), { components: 20 });
  return {
    title: `SMICA on motor/S001R03.edf: 64 sensors, 40 bands, 20 sources, ${THREADS} threads`,
    ...raceWithEm(team, problem, 20, QUICK ? 20 : 10_000, clock),
  };
}

/** The largest case of Ablin et al. 2021, which took 15 minutes there, on one processor of a laptop and other data. */
async function largest(team, folder) {
  const sourceCount = QUICK ? 5 : 100;
  const out = join(folder, "meg.fif");
  await writeSimulation({ scenario: "clinical-meg", seed: 1, out, force: false }, ignoreProgress);
  const problem = await problemOfFile(team, out, { components: sourceCount, channels: ["mag"] });
  return {
    title: `SMICA on simulated MEG: 102 sensors, 40 bands, ${sourceCount} sources, ${THREADS} threads`,
    ...raceWithEm(team, problem, sourceCount, QUICK ? 20 : 100, clock),
  };
}

export default async function run() {
  const team = createTeam(THREADS);
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  try {
    return [...(hasRecordings ? [await motor(team)] : []), await largest(team, folder)];
  } finally {
    team.close();
    rmSync(folder, { recursive: true });
  }
}
