import { existsSync, statSync } from "node:fs";
import { basename, dirname, extname, join, relative, resolve, sep } from "node:path";
import { CancelledError, InputError, UsageError } from "../../../common/errors.ts";
import type { ExportOptions } from "../../../common/model/export-options.ts";
import { hasExtension } from "../../../common/model/project.ts";
import { type FoundRecording, type StudyRow, studyRow } from "../../../common/model/study.ts";
import { checkOutputPath, makeFolder } from "../../io/staged-output.ts";
import { isRecordingFolder } from "../../formats/recording-files.ts";
import { writers } from "../../formats/writers.ts";
import { toFitJson } from "../../pipeline/fit/fit-file.ts";
import { writeProject } from "../../project/copy.ts";
import { clearForReplacing } from "../../project/database.ts";
import type { Project } from "../../project/project.ts";
import { describeRecording, findRecordings } from "../../study/discovery/find.ts";
import { cleanedName, isCleanedName, stemOf } from "../../study/output-names.ts";
import { putText } from "../../study/put-text.ts";
import { studyReportOf } from "../../study/report.ts";
import { studyTsv } from "../../study/table-text.ts";
import { forEachRecording, studyPipeline, sumUp, warnOfLeftOut } from "./batch.ts";
import { checkNames } from "./check-names.ts";
import { printJson, tell } from "./output.ts";
import { clean, exportOptionsOf, fitAndWrite, type ProcessFlags } from "./process.ts";
import { commandLineUser } from "./project.ts";
import { inputOf, withEngine } from "./run.ts";

export const OUTPUT_FORMATS = writers.map(({ extension }) => extension.slice(1));

interface ManyFlags extends ProcessFlags {
  format?: string;
  table?: string;
}

interface Job extends FoundRecording {
  out: string;
  report?: string;
}

const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
const isWithin = (folder: string, path: string): boolean => path.startsWith(join(folder, sep));
const isFolderOfRecordings = (path: string): boolean => isFolder(path) && !isRecordingFolder(path);

function recordingsIn(paths: string[], out: string): FoundRecording[] {
  const found = paths.flatMap((given) => {
    const path = resolve(given);
    if (!isFolderOfRecordings(path)) return [{ path, root: dirname(path) }];
    const inFolder = findRecordings(path);
    warnOfLeftOut(inFolder);
    const isOutput = (file: string): boolean =>
      out === path ? isCleanedName(file) : isWithin(path, out) && isWithin(out, file);
    return inFolder.recordings.flatMap((each) => (isOutput(each.path) ? [] : [{ path: each.path, root: path }]));
  });
  if (found.length === 0)
    throw new InputError(`There is no recording in ${paths.join(", ")}. Name the files themselves.`);
  // Folders are repeated in the output from where the inputs part, so that equal names stay apart.
  let root = found[0].root;
  while (root !== dirname(root) && !found.every(({ path }) => isWithin(root, path))) root = dirname(root);
  return [...new Set(found.map(({ path }) => path))].map((path) => describeRecording(root, path));
}

function outputName(name: string, format: string | undefined, { content }: ExportOptions): string {
  const own = extname(name).slice(1).toLowerCase();
  const extension = format ?? (OUTPUT_FORMATS.includes(own) ? own : "fif");
  return cleanedName(stemOf(name).replace(/^\w:/, ""), content, `.${extension}`);
}

function jobsOf(recordings: FoundRecording[], flags: ManyFlags, options: ExportOptions): Job[] {
  const taken = new Map(recordings.map(({ path, name }) => [path.toLowerCase(), name]));
  return recordings.map((recording) => {
    const out = resolve(flags.out, outputName(recording.name, flags.format, options));
    const report = flags.report && `${out}.html`;
    const other = taken.get(out.toLowerCase());
    if (other) {
      throw new UsageError(
        `${recording.name} would be written to ${basename(out)}, a name that ${other} needs. Clean them into different folders.`,
      );
    }
    taken.set(out.toLowerCase(), recording.name);
    return { ...recording, out, report };
  });
}

function checkFlags({ out, project, report, table, latencies, savePipeline }: ManyFlags): void {
  if (!isFolder(out) && (existsSync(out) || OUTPUT_FORMATS.includes(extname(out).slice(1).toLowerCase())))
    throw new UsageError(
      `For many recordings, --out names a folder, and ${out} is a file's name. Choose their format with --format.`,
    );
  if (latencies ?? savePipeline)
    throw new UsageError("--latencies and --save-pipeline are for one recording at a time.");
  checkNames({ project, report });
  if (table && !hasExtension(table, ".tsv")) throw new UsageError("The name of the study table ends in .tsv.");
}

async function cleanMany(paths: string[], flags: ManyFlags): Promise<void> {
  checkFlags(flags);
  const { project, report, table, force = false } = flags;
  const recordings = recordingsIn(paths, resolve(flags.out));
  const pipeline = studyPipeline(flags, recordings.length);
  const options = exportOptionsOf(flags, { pipeline });
  const jobs = jobsOf(recordings, flags, options);
  const rules = { force, sources: recordings.map(({ path }) => path) };
  makeFolder(flags.out);
  for (const path of [project, report, table]) if (path) checkOutputPath(path, rules);
  if (project) clearForReplacing(project);

  const fits = new Map<string, unknown>();
  let rows: StudyRow[] | undefined;
  const run = (gathering?: Project): Promise<void> =>
    withEngine(flags.threads, async (engine) => {
      async function cleanOne({ name, person, path, out, report }: Job): Promise<StudyRow> {
        try {
          makeFolder(dirname(out));
          const own = { ...flags, out, report, project: undefined, json: false };
          const subject = await inputOf(engine, path, flags, pipeline);
          const { decomposition } = await fitAndWrite(engine, subject, own, options, gathering);
          const { review } = pipeline;
          if (flags.json) fits.set(name, toFitJson(decomposition, review));
          return studyRow({
            name,
            person,
            facts: await engine.run("studyFacts", subject),
            fit: { decomposition, review },
          });
        } finally {
          await engine.release();
        }
      }
      try {
        rows = await forEachRecording(jobs, cleanOne, (job, failure) => studyRow({ ...job, failure }));
      } catch (error) {
        // After a cancel, the project still gets those that are done.
        if (!(error instanceof CancelledError && gathering?.recordings().length)) throw error;
      }
      if (gathering?.recordings().length === 0)
        throw new InputError("No recording was cleaned, so there is no project.");
    });
  try {
    await (project ? writeProject(project, rules, commandLineUser, run) : run());
  } finally {
    if (rows) sumUp(rows, `${rows.filter(({ failure }) => !failure).length} cleaned`);
  }
  if (!rows) throw new CancelledError();

  if (table) await putText(table, studyTsv(rows));
  if (report) {
    const links = jobs.map((job, at) =>
      rows![at].failure ? undefined : relative(dirname(resolve(report)), job.report!),
    );
    await putText(report, studyReportOf({ title: basename(resolve(flags.out)), rows, links }));
  }
  for (const path of [project, report, table]) if (path) tell(`Wrote ${resolve(path)}`);
  if (flags.json)
    printJson({
      recordings: rows.map((row, at) => ({ ...row, path: jobs[at].path, out: jobs[at].out, fit: fits.get(row.name) })),
    });
}

export function cleanFiles(paths: string[], flags: ManyFlags): Promise<void> {
  const isMany = paths.length > 1 || isFolderOfRecordings(paths[0]);
  const namesFormat = OUTPUT_FORMATS.includes(extname(flags.out).slice(1).toLowerCase());
  if (isMany || /[/\\]$/.test(flags.out) || (!namesFormat && (isFolder(flags.out) || flags.format)))
    return cleanMany(paths, flags);
  if (flags.format ?? flags.table) throw new UsageError("--format and --table go with an output folder.");
  return clean(paths[0], flags);
}
