import { type Command, Option } from "commander";
import { LATEST_EDITION } from "../../../common/model/edition.ts";
import { listItems as list } from "../../../common/model/methods.ts";
import { assignment, each, edge, interval, number, positive, whole } from "./values.ts";
import { addStageFlags } from "./stage-flags.ts";
import { REMOVAL_KINDS } from "../../../common/model/removals.ts";

type Interval = [number | null, number | null];
type Assignments = [name: string, value: string][];

/** The flags of all commands that read a recording. Each is absent unless it was given. */
export interface Flags {
  pipeline?: string;
  threads?: number;
  json?: boolean;
  force?: boolean;

  rate?: number;
  unit?: string;
  delimiter?: string;
  decimal?: string;
  timeColumn?: string;
  eventColumn?: string;
  stream?: string;
  electrodes?: string;
  channelType?: Assignments;
  channelUnit?: Assignments;
  rename?: Assignments;
  join?: string[];
  conditions?: string[];
  triggerChannel?: string;
  triggerMask?: number;
  triggerSettle?: number;
  triggerThreshold?: number;
  events?: string;

  /** The flags of stages are kept as they were typed; see stage-flags.ts. These two are also looked at elsewhere. */
  bads?: string;
  notch?: string;
  paradigm?: string;
  event?: string[];
  tmin?: number;
  tmax?: number;
  baseline?: Interval | "none";
  response?: string[];

  method?: string;
  components?: number;
  set?: Assignments;
  seed?: number;
  edition?: number;
  channels?: string[];
  fitHighpass?: number;
  fitOn?: string;
  fitConditions?: string[];
  firstStage?: string;
  weights?: string;
  emptyRoom?: string;
  reliability?: number;
  vary?: string;
  dipoles?: boolean;
  measures?: boolean;
  reject?: string[];
  remove?: string[];
  removal?: string;
  threshold?: Assignments;

  average?: boolean;
  continuous?: boolean;
  sources?: boolean;
  onlyKept?: boolean;
  keep?: number[];
  anonymise?: boolean;
}

export function readingOptions(command: Command): Command {
  return command
    .option("--pipeline <file>", "take all choices from a pipeline file; other flags override it")
    .option("--threads <n>", "how many threads to use; results do not depend on it", whole(1, 256))
    .optionsGroup("Reading:")
    .option("--electrodes <file>", "electrode positions (.locs, .ced, .elc, .sfp, .bvef, .tsv)")
    .option("--channel-type <name=type>", "correct a channel's type (repeatable)", each(assignment))
    .option(
      "--channel-unit <name=unit>",
      "say what unit a channel is stored in; * for all without one",
      each(assignment),
    )
    .option("--rename <name=new>", "rename a channel (repeatable)", each(assignment))
    .option("--join <file>", "append another run of the same person (repeatable)", each(String))
    .option("--conditions <names>", "one condition for each joined run, such as open,closed", list)
    .option("--stream <name>", "XDF: the stream to read")
    .option("--rate <hz>", "text: the sampling rate", positive)
    .option("--unit <unit>", "text: the unit of the numbers, such as uV")
    .option("--delimiter <mark>", "text: comma, semicolon, tab, pipe or space")
    .option("--decimal <mark>", "text: point or comma")
    .option("--time-column <column>", "text: its heading, its number, or none")
    .option("--event-column <column>", "text: its heading, its number, or none")
    .optionsGroup("Events:")
    .option("--events <file>", "add a BIDS events table (.tsv) or a Presentation log (.log)")
    .option("--trigger-channel <name>", "the channel that holds the triggers")
    .option("--trigger-mask <bits>", "the bits that count, such as 255", whole(1, 2 ** 32 - 1))
    .option("--trigger-settle <samples>", "ignore codes that pass within this many samples", whole(0, 10_000))
    .option("--trigger-threshold <level>", "read the trigger channel as analogue", number);
}

export function preparingOptions(command: Command): Command {
  return addStageFlags(command.optionsGroup("Preparing (this changes the exported data):"), false)
    .optionsGroup("Trials:")
    .option("--paradigm <file|template>", "cut trials by a paradigm file or template")
    .option("--event <label>", "cut trials around this label, code or range of codes (repeatable)", each(String))
    .option("--tmin <s>", "start of a trial (default: -0.2)", number)
    .option("--tmax <s>", "end of a trial (default: 0.5)", number)
    .option("--baseline <from:to|none>", "the interval whose mean is subtracted (default: up to 0)", (text) =>
      text === "none" ? text : interval(text),
    )
    .option("--response <labels>", "the events that give reaction times", list);
}

export function separatingOptions(command: Command): Command {
  command
    .optionsGroup("Separating:")
    .option("--method <id>", 'see "unweave methods" (default: picard)')
    .option("--components <n>", "how many (default: the rank of the data)", whole(1, 4096))
    .option("--set <name=value>", "a parameter of the method (repeatable)", each(assignment))
    .option("--seed <n>", "of the random start (default: 0)", whole(0, 2 ** 32 - 1))
    .option(
      "--edition <n>",
      "of the numerics: 2 is faster for Picard and FastICA, and may give other components (default: 1)",
      whole(1, LATEST_EDITION),
    )
    .option("--channels <types>", "the types to decompose (default: eeg,mag,grad)", list)
    .option("--fit-highpass <hz>", "of the copy that is fitted; 0 for none (default: 1)", edge)
    .addOption(new Option("--fit-on <data>", "(default: trials, where they are cut)").choices(["continuous", "trials"]))
    .option("--fit-conditions <names>", "fit on the trials of these conditions alone, such as AV", list)
    .addOption(
      new Option("--first-stage <name>", "what reduces the data to the components (default: pca)").choices([
        "pca",
        "napca",
      ]),
    )
    .option("--weights <file>", "apply this decomposition (FIT.json, -ica.fif, .set, .unweave) in place of a fit")
    .option("--empty-room <file>", "SMICA: take the sensor noise from this recording")
    .option("--reliability <runs>", "repeat the fit, to give each component its stability", whole(2, 200))
    .addOption(new Option("--vary <what>", "between those runs (default: both)").choices(["starts", "samples", "both"]))
    .option("--measures", "measure mutual information, and explained variance by band")
    .option("--dipoles", "fit an equivalent dipole to each map")
    .optionsGroup("Cleaning:")
    .option(
      "--reject <auto|none|ids>",
      "auto is the automatic cleaning; numbers such as 1,4 are components to subtract whole (default: auto)",
      list,
    )
    .option(
      "--remove <kinds|none>",
      `the artifacts to remove where they are, of ${REMOVAL_KINDS.join(",")} (default with auto: all)`,
      list,
    )
    .addOption(
      new Option(
        "--removal <way>",
        "whole subtracts the suggested components, and nothing else (default: targeted)",
      ).choices(["targeted", "whole"]),
    )
    .option(
      "--threshold <label=confidence>",
      "from where an eye, heart, muscle, line or channel component is suggested; never leaves that artifact in (repeatable)",
      each(assignment),
    );
  return addStageFlags(command, true);
}

export function writingOptions(command: Command): Command {
  return command
    .optionsGroup("Writing:")
    .option("--anonymise", "clear names and ids, and shift dates")
    .option("--force", "replace existing files");
}
