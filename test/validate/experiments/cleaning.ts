// npm run validate cleaning -- [options]
//   --group development|held-out   one group of people; by default both, reported apart
//   --only REGEX                   the recordings whose names match, such as "patients|known"
//   --removals eyes,heart          these removals alone, from the sources and without a fit, in place of the command;
//                                  "none" scores the input. This takes the development group unless told otherwise.
//   --no-peer                      leave out Picard with ICLabel
//   --launcher FILE                score another build's bin/unweave.js
//   --plots FOLDER                 draw before, after and what was removed
//   --threads N
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { GROUPS } from "../cleaning/cases.ts";
import { commandCleaner, peer, removalCleaner, unchanged } from "../cleaning/cleaners.ts";
import { runScoreboard } from "../cleaning/scoreboard.ts";

const TEXT = { type: "string" };
const OPTIONS = {
  group: TEXT,
  only: TEXT,
  removals: TEXT,
  launcher: TEXT,
  plots: TEXT,
  threads: TEXT,
  "no-peer": { type: "boolean" },
};

async function removalOf(kind) {
  const exported = await import(`../../../native-workers/stages/${kind}/removal.ts`);
  return Object.values(exported).find((value) => value.kind === kind);
}

async function cleanersOf({ removals, launcher, "no-peer": noPeer }, threads) {
  if (removals === "none") return [unchanged];
  if (removals) return [removalCleaner(await Promise.all(removals.split(",").map(removalOf)))];
  return [
    commandCleaner({ name: "default", launcher, threads }),
    { ...commandCleaner({ name: "whole components", launcher, threads, whole: true }), kinds: ["clinical"] },
    ...(noPeer ? [] : [peer]),
  ];
}

export default async function run(args) {
  const { values } = parseArgs({ args, options: OPTIONS });
  const { only, plots, removals, group = removals && "development" } = values;
  const threads = Number(values.threads ?? (removals ? 1 : availableParallelism()));
  return runScoreboard(await cleanersOf(values, threads), { groups: group ? [group] : GROUPS, only, plots, threads });
}
