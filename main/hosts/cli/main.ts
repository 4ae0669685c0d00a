import { existsSync } from "node:fs";
import { Command, CommanderError, Option } from "commander";
import { UsageError } from "../../../common/errors.ts";
import { listItems } from "../../../common/model/methods.ts";
import { scenarios } from "../../../native-workers/simulate/scenarios.ts";
import manifest from "../../../package.json" with { type: "json" };
import { toFailure } from "../../engine/failure.ts";
import { addBidsCommand } from "./bids/command.ts";
import { OUTPUT_FORMATS } from "../../study/many-files/jobs.ts";
import { cleanFiles } from "./clean-many.ts";
import { info } from "./info.ts";
import { launch, serve } from "./launch.ts";
import { methods } from "./methods.ts";
import { preparingOptions, readingOptions, separatingOptions, writingOptions } from "./options.ts";
import { tell } from "./output.ts";
import { convert, decompose, simulate } from "./process.ts";
import { addProjectCommands } from "./project.ts";
import { whole } from "./values.ts";

const program = new Command("unweave")
  .description("Separate MEG and EEG recordings into their sources. For research; not a certified medical device.")
  .version(manifest.version)
  .exitOverride()
  .enablePositionalOptions()
  .helpCommand(true)
  .showHelpAfterError("(Add --help to see the usage.)")
  .argument("[path]", "open the app, with this recording or project")
  .action((path?: string) => {
    if (path === undefined || existsSync(path) || /[./\\]/.test(path)) return launch(path);
    throw new UsageError(
      `"${path}" is neither a command nor a file. The commands are ${program.commands.map((command) => command.name()).join(", ")}.`,
    );
  });

program
  .command("serve")
  .description("run the app in a browser, and print its address")
  .argument("[path]", "a recording or project to open")
  .option("--port <n>", "(default: a free one)", whole(0, 65535))
  .option("--no-open", "do not start a browser")
  .action(serve);

readingOptions(
  program.command("info").description("describe a recording").argument("<file>").option("--json", "print JSON"),
).action(info);

const converting = program
  .command("convert")
  .description("write a recording in the format of OUT's extension")
  .argument("<in>")
  .argument("<out>");
writingOptions(preparingOptions(readingOptions(converting)))
  .option("--average", "write the average of each condition")
  .action(convert);

function fitting(name: string, description: string, out: string, argument = "<file>"): Command {
  const command = program
    .command(name)
    .description(description)
    .argument(argument)
    .requiredOption("--out <file>", out)
    .option("--json", "print the decomposition as JSON");
  return writingOptions(separatingOptions(preparingOptions(readingOptions(command))))
    .option("--project <file>", "also write a project (.unweave), for review in the app")
    .option("--report <file>", "also write a report (.html)")
    .option("--identify", "name the patient in the report")
    .option("--latencies <file>", "also write each trial's latencies and amplitudes (.tsv or .csv)")
    .option("--unisensory <a,v>", "give the unmixing error against the maps of these two conditions", listItems)
    .option("--save-pipeline <file>", "also write all choices as a pipeline file");
}

fitting(
  "decompose",
  "separate a recording into components",
  "FIT.json, or -ica.fif for MNE-Python, or .set for EEGLAB",
).action(decompose);

fitting(
  "clean",
  "decompose, remove components, and write the rest",
  ".edf, .bdf, .vhdr, .fif, .set or .csv; for many recordings, a folder",
  "<files...>",
)
  .option("--average", "write the average of each condition")
  .option("--continuous", "write the continuous recording, though trials are cut")
  .option("--only-kept", "write only the back-projection of the kept components")
  .option("--keep <ids>", "write only the back-projection of these components, such as 1,2", (text) =>
    text.split(",").map(whole(1, 4096)),
  )
  .option("--sources", "write the time courses of the components")
  .optionsGroup("Many files, or folders of them (--project and --report then cover them all):")
  .addOption(new Option("--format <extension>", "(default: the recording's own, or else fif)").choices(OUTPUT_FORMATS))
  .option("--table <file>", "also write the study table (.tsv)")
  .action(cleanFiles);

addBidsCommand(program);

program
  .command("simulate")
  .description("write a simulated recording and its truth")
  .argument("<scenario>")
  .requiredOption("--out <file>", "the recording; only .fif holds MEG geometry")
  .option("--truth <file>", "(default: beside the recording, as NAME.truth.json)")
  .option("--seed <n>", "(default: 0)", whole(0, 2 ** 32 - 1))
  .option("--force", "replace existing files")
  .addHelpText("after", `\nScenarios:\n${scenarios.map(({ id, name }) => `  ${id.padEnd(16)}${name}`).join("\n")}`)
  .action(simulate);

program
  .command("methods")
  .description("list the methods and their parameters")
  .option("--json", "print JSON")
  .action(methods);

addProjectCommands(program);

// A reader such as `head` may close the pipe early.
process.stdout.on("error", () => {});

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) return void (process.exitCode = error.exitCode && 2);
  const { code, message } = toFailure(error);
  tell(code === "cancelled" ? message : `Error: ${message}`);
  process.exitCode = code === "usage" ? 2 : 1;
});
