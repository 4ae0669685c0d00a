import type { Pipeline } from "../../../../common/model/pipeline.ts";
import type { FoundRecording } from "../../../../common/model/study.ts";
import { counted } from "../../../../common/text/format.ts";
import type { Engine } from "../../../engine/engine.ts";
import type { Folders } from "../../../study/bids/layout.ts";
import { groupLevel, participantLevel } from "../../../study/bids/levels.ts";
import type { RecordingOutcome } from "../../../study/bids/recording.ts";
import type { BidsListener, BidsRun } from "../../../study/bids/run.ts";
import { rowJson, runListener, sumUp } from "../batch.ts";
import { printJson, tell } from "../output.ts";
import { commandLineUser } from "../project.ts";
import { allocatedThreads, inputOf, withEngine } from "../run.ts";
import { reportFiles, reportFit, reportTrials } from "../summaries.ts";
import { createWarningLog } from "../warning-log.ts";
import type { BidsFlags } from "./flags.ts";

function createListener(): BidsListener {
  let log = createWarningLog();
  return {
    ...runListener,
    started(...place) {
      log = createWarningLog();
      runListener.started(...place);
    },
    prepared(result) {
      log.show(result.warnings);
      reportTrials(result);
    },
    fitted(result) {
      reportFit(result, "continuous");
      log.show(result.warnings);
    },
    wrote(files, warnings) {
      log.show(warnings);
      reportFiles({ files });
    },
  };
}

function runOf(engine: Engine, folders: Folders, flags: BidsFlags): BidsRun {
  const { format = "vhdr", anonymise = false, identify = false, prefer } = flags;
  const choices = { format, anonymise, identify };
  return { engine, folders, choices, prefer, listener: createListener(), who: commandLineUser };
}

/** `words` names each kind of work that is counted in the last line. */
function printOutcomes(
  outcomes: RecordingOutcome[],
  { json }: BidsFlags,
  words: Partial<Record<RecordingOutcome["work"], string>>,
): void {
  const counts = Object.entries(words).map(
    ([kind, word]) => `${outcomes.filter(({ work, row }) => work === kind && !row.failure).length} ${word}`,
  );
  sumUp(
    outcomes.map(({ row }) => row),
    counts.join(", "),
  );
  if (json) printJson({ recordings: outcomes.map(({ row, work }) => ({ ...rowJson(row), work })) });
}

export function runParticipantLevel(
  folders: Folders,
  recordings: FoundRecording[],
  flags: BidsFlags,
  pipeline: Pipeline,
): Promise<void> {
  const { dipoles, measures, reject, weights, force = false } = flags;
  const threads = allocatedThreads();
  if (threads && !flags.threads) tell(`Using the allocation's ${counted(threads, "core")}.`);
  return withEngine(flags.threads, async (engine) => {
    const fitting = {
      pipelineFor: async (path: string) => (await inputOf(engine, path, flags, pipeline)).pipeline,
      request: { dipoles, measures, carryDecisions: reject ? false : weights ? true : undefined },
      force,
    };
    const outcomes = await participantLevel({ ...runOf(engine, folders, flags), fitting }, recordings);
    printOutcomes(outcomes, flags, { fitted: "fitted", exported: "exported again", skipped: "skipped" });
  });
}

export function runGroupLevel(folders: Folders, recordings: FoundRecording[], flags: BidsFlags): Promise<void> {
  return withEngine(flags.threads, async (engine) => {
    const { outcomes, project, faults } = await groupLevel(runOf(engine, folders, flags), recordings);
    for (const fault of faults) tell(`Error: ${fault}`);
    if (faults.length) process.exitCode = 1;
    if (project) tell(`Review them with: unweave ${project}`);
    printOutcomes(outcomes, flags, { skipped: "up to date", exported: "exported again", none: "not processed" });
  });
}
