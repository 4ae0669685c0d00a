import { onTestFinished } from "vitest";
import { createTeam } from "../../native-workers/backend/threads/team.ts";

/** A thread team that is closed when the running test ends. */
export function testTeam(threads = 2) {
  const team = createTeam(threads);
  onTestFinished(() => team.close());
  return team;
}
