import type { OnProgress } from "../../common/progress.ts";
import type { Team } from "../../native-workers/threads/team.ts";

/** What every step works with. */
export interface Context {
  team: Team;
  onProgress: OnProgress;
}
