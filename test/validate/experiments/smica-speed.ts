import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { problemOfFile, raceWithEm } from "../../support/smica-runs.ts";

const processorSeconds = () => process.cpuUsage().user / 1e6;

export default async function run() {
  if (!hasRecordings) return [];
  const team = createTeam(1);
  const problem = await problemOfFile(team, recordingPath("motor/S001R03.edf"), { components: 20 });
  return {
    title: "SMICA's solvers on motor/S001R03.edf, 20 sources, in processor time on one thread (goal: 5 times sooner)",
    ...raceWithEm(team, problem, 20, process.env.QUICK ? 20 : 10_000, processorSeconds),
  };
}
