import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { UsageError } from "../../../common/errors.ts";
import { EXPORT_CONTENTS } from "../../../common/model/export-options.ts";
import { counted } from "../../../common/text/format.ts";
import { ARCHIVE_EXTENSION, describeChange, hasExtension, type Outcome } from "../../../common/model/project.ts";
import type { Engine } from "../../engine/engine.ts";
import { defaultHome, reviewerName } from "../../api/settings.ts";
import { applyMoves } from "../../project/relink.ts";
import { copyRecording, writeProject } from "../../project/copy.ts";
import { acceptFiles, changedFiles } from "../../project/files.ts";
import { historyOf, listExports } from "../../project/history.ts";
import { findRecording, type Project, withProject } from "../../project/project.ts";
import { writeRepetition } from "../../project/repeat.ts";
import type { ReplayRequest } from "../../workflows/replay-plan.ts";
import { checkNames } from "./check-names.ts";
import { print, printJson, tell } from "./output.ts";
import { labelRecordings } from "./project-label.ts";
import { withEngine } from "./run.ts";
import { whole } from "./values.ts";
import { createWarningLog } from "./warning-log.ts";

interface Flags extends Omit<ReplayRequest, "path" | "recordings"> {
  json?: boolean;
  threads?: number;
}

export const commandLineUser = (): string => reviewerName(defaultHome());

/** A fault makes the exit status 1. */
function report(outcome: Outcome, { json }: Pick<Flags, "json">): void {
  for (const note of outcome.notes) tell(note);
  for (const fault of outcome.faults) tell(`Error: ${fault}`);
  if (json) printJson({ ok: outcome.faults.length === 0, ...outcome });
  else print(outcome.summary);
  if (outcome.faults.length) process.exitCode = 1;
}

function reported(flags: Flags, work: (engine: Engine) => Promise<Outcome>): Promise<void> {
  return withEngine(flags.threads, async (engine) => report(await work(engine), flags));
}

function projectPath(path: string): string {
  if (hasExtension(path, ARCHIVE_EXTENSION))
    throw new UsageError(`This takes a project. Unpack the archive first, with "unweave project unpack".`);
  return resolve(path);
}

function reading<T>(path: string, work: (project: Project) => T | Promise<T>): Promise<T> {
  return withProject(projectPath(path), { access: "read" }, work);
}

function writing(
  path: string,
  flags: Flags,
  work: (project: Project, engine: Engine) => Promise<Outcome>,
): Promise<void> {
  return reported(flags, (engine) =>
    withProject(projectPath(path), { access: "write", who: commandLineUser }, (project) => {
      project.checkWritable();
      if (project.backup) tell(`The project was updated to this version of Unweave. As it was: ${project.backup}`);
      return work(project, engine);
    }),
  );
}

function chosenIds(project: Project, { recording }: Flags): number[] {
  return recording ? [findRecording(project, recording)] : project.recordings().map(({ id }) => id);
}

function list(project: Project, { json }: Flags): void {
  const recordings = project.recordings().map((entry) => {
    const { path, decompositionId } = project.recording(entry.id);
    return { ...entry, path, decompositionId, exports: listExports(project, entry.id) };
  });
  if (json) return printJson({ recordings });
  const marks = (flags: Record<string, unknown>): string =>
    Object.keys(flags)
      .flatMap((mark) => (flags[mark] ? [`, ${mark}`] : []))
      .join("");
  for (const { id, person, path, isSigned, decompositions, decompositionId, exports } of recordings) {
    print(`Recording ${id}: ${path}${person && ` (${person})`}${marks({ "signed off": isSigned })}`);
    for (const { id: fit, method, componentCount, converged, outOfDate } of decompositions) {
      const flags = { chosen: fit === decompositionId, "not converged": !converged, "out of date": outOfDate };
      print(`  ${method}, ${counted(componentCount, "component")}${marks(flags)}`);
    }
    for (const { id: entry, path: file, content, outOfDate } of exports)
      print(`  Entry ${entry}: ${file} (${content})${marks({ "out of date": outOfDate })}`);
  }
}

async function history(project: Project, flags: Flags): Promise<void> {
  const { entry, out, force = false, json } = flags;
  if ((entry === undefined) !== (out === undefined))
    throw new UsageError("--entry and --out go together: they write the pipeline of that entry.");
  if (entry !== undefined) {
    const commands = await writeRepetition(project, entry, resolve(out), { force });
    if (json) return printJson(commands);
    tell(
      `Wrote ${resolve(out)}.${commands.fit ? "" : " The pipeline alone does not give this entry's result, but this does:"}`,
    );
    return print(commands.fit ?? commands.replay);
  }
  const recordings = chosenIds(project, flags).map((id) => ({
    ...{ id, path: project.recording(id).path },
    history: historyOf(project, id).reverse(),
  }));
  if (json) return printJson({ recordings });
  for (const recording of recordings) {
    print(`Recording ${recording.id}: ${recording.path}`);
    for (const { id, time, who, description, changes } of recording.history) {
      print(`${String(id).padStart(5)}  ${time.slice(0, 19)}Z  ${who}  ${description}`);
      for (const change of changes) print(`         ${describeChange(change).slice(0, 200)}`);
    }
  }
}

async function accept(project: Project, engine: Engine, flags: Flags): Promise<Outcome> {
  const notes: string[] = [];
  for (const id of chosenIds(project, flags)) {
    const { path, pipeline } = project.recording(id);
    const inspection = await engine.run(
      "inspect",
      { path, pipeline, decomposition: null },
      project.firstPipeline(id),
      true,
    );
    const changed = changedFiles(project, id, inspection);
    if (changed.length) acceptFiles(project, id, inspection);
    notes.push(...changed.map((file) => `Accepted ${file}. What was made from it before is out of date.`));
  }
  return {
    summary: notes.length ? `Accepted ${counted(notes.length, "file")}.` : "No file has changed.",
    faults: [],
    notes,
  };
}

async function gather(paths: string[], { out, force = false }: Flags): Promise<void> {
  checkNames({ project: out });
  let count = 0;
  await writeProject(out, { force, sources: paths }, commandLineUser, async (all) => {
    for (const path of paths)
      count += await reading(path, (one) => one.recordings().map(({ id }) => copyRecording(one, id, all)).length);
  });
  print(`Gathered ${counted(count, "recording")} in ${resolve(out)}.`);
}

export function addProjectCommands(program: Command): void {
  const group = program.command("project").description("verify, archive and replay projects");
  const command = (name: string, description: string, argument = "<project>"): Command =>
    group.command(name).description(description).argument(argument).option("--json", "print JSON");
  const recording = new Option("--recording <id|name>", "only this recording");
  const force = new Option("--force", "replace existing files");
  const entry = (help: string): Option => new Option("--entry <n>", help).argParser(whole(1, 2 ** 31));

  command("verify", "check a project with its recordings, or an archive", "<project|archive>").action(
    (path: string, flags: Flags) => reported(flags, (engine) => engine.run("verify", resolve(path))),
  );
  command("archive", "write one ZIP with the project, its recordings and its reports")
    .requiredOption("--out <file>", "the archive (.zip)")
    .option("--no-recordings", "leave the recordings out")
    .option("--anonymise", "replace names, ids, paths and dates throughout, and remove notes")
    .addOption(force)
    .action((path: string, flags: Flags & { recordings: boolean; anonymise?: boolean }) => {
      const options = { recordings: flags.recordings, anonymise: flags.anonymise ?? false };
      return reported(flags, (engine) =>
        engine.run("archive", projectPath(path), resolve(flags.out), options, flags.force ?? false),
      );
    });
  command("replay", "write the cleaned data again from the saved decomposition and decisions", "<project|archive>")
    .requiredOption("--out <file|folder>", "the format goes by the extension; a folder gets every recorded export")
    .option("--refit", "fit again too, and say whether the decomposition is the same")
    .addOption(recording)
    .addOption(entry("as it was at this entry of the history").conflicts("recording"))
    .addOption(new Option("--content <what>", "(default: as last exported)").choices(EXPORT_CONTENTS))
    .option("--recordings <folder>", "where to find those of an archive that was made without them")
    .option("--threads <n>", "how many threads to use; results do not depend on it", whole(1, 256))
    .addOption(force)
    .action((path: string, flags: Flags & { recordings?: string }) =>
      reported(flags, async (engine) => {
        const paths = {
          path: resolve(path),
          out: resolve(flags.out),
          recordings: flags.recordings && resolve(flags.recordings),
        };
        const outcome = await engine.run("replay", { ...flags, ...paths });
        createWarningLog().show(outcome.warningDetails);
        return outcome;
      }),
    );
  command("unpack", "check an archive and unpack it", "<archive>")
    .requiredOption("--out <folder>", "a new or empty folder")
    .action((path: string, flags: Flags) =>
      reported(flags, (engine) => engine.run("unpack", resolve(path), resolve(flags.out))),
    );
  command("list", "list the recordings, decompositions and exports").action((path: string, flags: Flags) =>
    reading(path, (project) => list(project, flags)),
  );
  command("history", "show who changed what and when")
    .addOption(recording)
    .addOption(entry("write this entry's pipeline, and print the command that repeats it"))
    .option("--out <file>", "the pipeline file (.json)")
    .addOption(force)
    .action((path: string, flags: Flags) => reading(path, (project) => history(project, flags)));
  command("relink", "find missing files again, by their content")
    .argument("<place>", "a folder to search, or the file in its new place")
    .addOption(recording)
    .action((path: string, place: string, flags: Flags) =>
      writing(path, flags, async (project, engine) => {
        const id = flags.recording ? findRecording(project, flags.recording) : undefined;
        return applyMoves(project, await engine.run("findMoved", project.path, resolve(place), id));
      }),
    );
  command("label", "label the components again by this version's rules, as a new decomposition")
    .addOption(recording)
    .action((path: string, flags: Flags) =>
      writing(path, flags, (project, engine) => labelRecordings(project, engine, chosenIds(project, flags))),
    );
  command("accept", "take changed recordings for the right ones")
    .addOption(recording)
    .action((path: string, flags: Flags) => writing(path, flags, (project, engine) => accept(project, engine, flags)));
  group
    .command("gather")
    .description("copy the recordings of several projects, with all their work, into a new one")
    .argument("<projects...>")
    .requiredOption("--out <file>", "the new project (.unweave)")
    .addOption(force)
    .action(gather);
}
