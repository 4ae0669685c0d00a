import { resolve } from "node:path";
import { Argument, type Command, InvalidArgumentError, Option } from "commander";
import { UsageError } from "../../../../common/errors.ts";
import { listItems } from "../../../../common/model/methods.ts";
import { PREFERENCES } from "../../../study/bids/study-project.ts";
import { chooseRecordings } from "../../../study/bids/choose.ts";
import { checkFolders } from "../../../study/bids/layout.ts";
import { EEG_FORMATS } from "../../../study/bids/status.ts";
import { studyPipeline, warnOfLeftOut } from "../batch.ts";
import { preparingOptions, readingOptions, separatingOptions } from "../options.ts";
import { assignment, each, whole } from "../values.ts";
import type { BidsFlags } from "./flags.ts";
import { runGroupLevel, runParticipantLevel } from "./levels.ts";
import { submitToSlurm } from "./submit.ts";

/** The spellings that other BIDS Apps have made usual. */
const SPELLINGS: Record<string, string[]> = {
  "participant-label": ["participant_label", "participant-labels", "participant_labels"],
  "session-label": ["session_label", "session-id", "session"],
  "task-label": ["task_label", "task-id", "task"],
  threads: ["n_cpus", "n-cpus", "nprocs"],
};
/** Nothing is validated beyond what is read, so there is nothing to skip. */
const IGNORED = ["skip_bids_validator", "skip-bids-validator", "skip_bids_validation", "skip-bids-validation"];
/** What a job is not given: its own participant and cores take their place. */
const NOT_FORWARDED = /^(participant-label|threads|json|dry-run|slurm.*)$/;

function labels(entity: string): (text: string, earlier?: string[]) => string[] {
  return (text, earlier = []) => {
    const given = listItems(text).map((label) => label.replace(new RegExp(`^${entity}-`), ""));
    if (given.length === 0) throw new InvalidArgumentError(`It must be a label, such as 01 or ${entity}-01.`);
    return [...earlier, ...given];
  };
}

/** For a label with a comma, which BIDS forbids but folders have, the form with "sub-" is taken whole. */
function participants(text: string, earlier: string[] = []): string[] {
  return /^sub-(?!.*,\s*sub-)./s.test(text) ? [...earlier, text.slice(4)] : labels("sub")(text, earlier);
}

function run(raw: string, out: string, level: string, flags: BidsFlags, forwarded: string[]): Promise<void> {
  if (!flags.slurm && (flags.dryRun ?? flags.slurmOption ?? flags.slurmLimit))
    throw new UsageError("--dry-run, --slurm-option and --slurm-limit go with --slurm.");
  const folders = { raw: resolve(raw), out: resolve(out) };
  checkFolders(folders);
  const filters = { sub: flags.participantLabel, ses: flags.sessionLabel, task: flags.taskLabel };
  const recordings = chooseRecordings(folders.raw, filters, warnOfLeftOut);
  const pipeline = level === "participant" ? studyPipeline(flags, recordings.length) : undefined;
  if (flags.slurm) return submitToSlurm(folders, recordings, flags, forwarded, pipeline);
  return pipeline
    ? runParticipantLevel(folders, recordings, flags, pipeline)
    : runGroupLevel(folders, recordings, flags);
}

export function addBidsCommand(program: Command): void {
  const command = program
    .command("bids")
    .description("clean a BIDS data set, here or through Slurm")
    .argument("<bids_dir>")
    .argument("<out_dir>", "for the derivatives, such as BIDS_DIR/derivatives/unweave")
    .addArgument(
      new Argument("<level>", "participant cleans; group reports, and gathers a project for review").choices([
        "participant",
        "group",
      ]),
    )
    .option("--participant-label <labels...>", "only these, with or without sub-", participants)
    .option("--session-label <labels...>", "only these sessions", labels("ses"))
    .option("--task-label <labels...>", "only these tasks", labels("task"))
    .option("--json", "print the study table as JSON");
  separatingOptions(preparingOptions(readingOptions(command)))
    .optionsGroup("Writing:")
    .addOption(new Option("--format <extension>", "of EEG; MEG is FIF (default: vhdr)").choices(EEG_FORMATS))
    .option("--anonymise", "clear names and ids in the cleaned data, and shift dates")
    .option("--identify", "name the patient in the reports")
    .option("--force", "write all again, and apply a changed pipeline or file to reviewed recordings too")
    .addOption(new Option("--prefer <project>", "whose review counts where both were changed").choices(PREFERENCES))
    .optionsGroup("Slurm:")
    .option("--slurm", "submit a job array, one task a participant, and the group level after it")
    .option("--dry-run", "print the script, and submit nothing")
    .option(
      "--slurm-option <name=value>",
      "for sbatch, such as partition=short or time=2:00:00 (repeatable)",
      each(assignment),
    )
    .option("--slurm-limit <n>", "how many tasks may run at once", whole(1, 100_000));

  // Jobs get the options as they were typed.
  const forwarded: string[] = [];
  for (const option of [...command.options]) {
    const forward = (value?: string): void => {
      if (!NOT_FORWARDED.test(option.name())) forwarded.push(`${option.long}${option.required ? `=${value}` : ""}`);
    };
    command.on(`option:${option.name()}`, forward);
    for (const spelling of SPELLINGS[option.name()] ?? []) {
      const key = option.attributeName();
      const take = (value: string): void => {
        command.setOptionValue(key, option.parseArg!(value, command.getOptionValue(key)));
        forward(value);
      };
      command.addOption(new Option(`--${spelling} <value${option.variadic ? "s..." : ""}>`).argParser(take).hideHelp());
    }
  }
  for (const name of IGNORED) command.addOption(new Option(`--${name}`).hideHelp());
  command.action((raw: string, out: string, level: string, flags: BidsFlags) => run(raw, out, level, flags, forwarded));
}
