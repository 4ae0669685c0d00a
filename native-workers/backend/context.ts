import type { OnProgress } from "../../common/api/progress.ts";
import type { Team } from "./threads/team.ts";

/** What every step works with. */
export interface Context {
  team: Team;
  onProgress: OnProgress;
}
