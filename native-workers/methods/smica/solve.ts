import type { Team } from "../../backend/threads/team.ts";
import type { Problem } from "./model.ts";
import { solveQuasiNewton } from "./quasi-newton.ts";
import { informedStart } from "./start.ts";
import type { Fitted, OnIteration, Stopping } from "./stopping.ts";

/** For fits that only serve another. */
const ROUGH: Stopping = { tolerance: 1e-4, maxIterations: 200 };

/** The fast solver from the informed start. */
export function solveFast(
  team: Team,
  problem: Problem,
  sourceCount: number,
  onIteration: OnIteration,
  stopping: Stopping = ROUGH,
): Fitted {
  const start = informedStart(team, problem, sourceCount, () => onIteration({}));
  return solveQuasiNewton(team, problem, start, stopping, onIteration);
}
