import { existsSync } from "node:fs";
import { extname, resolve } from "node:path";
import { UsageError } from "../../../common/errors.ts";
import { hasExtension } from "../../../common/model/project.ts";
import { isFolder, isFolderOfRecordings, jobsOf, OUTPUT_FORMATS, recordingsIn } from "../../study/many-files/jobs.ts";
import { cleanManyFiles, type ManyFilesRun } from "../../study/many-files/run.ts";
import { resultJson } from "../../workflows/result-json.ts";
import { rowJson, runListener, studyPipeline, sumUp, warnOfLeftOut } from "./batch.ts";
import { checkNames } from "./check-names.ts";
import { printJson, tell } from "./output.ts";
import { clean, exportOptionsOf, fitAndWrite, type ProcessFlags } from "./process.ts";
import { commandLineUser } from "./project.ts";
import { inputOf, withEngine } from "./run.ts";

interface ManyFlags extends ProcessFlags {
  format?: string;
  table?: string;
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

function cleanMany(paths: string[], flags: ManyFlags): Promise<void> {
  checkFlags(flags);
  const { out: folder, format, project, report, table, force = false } = flags;
  const recordings = recordingsIn(paths, resolve(folder), warnOfLeftOut);
  const pipeline = studyPipeline(flags, recordings.length);
  const options = exportOptionsOf(flags, { pipeline });
  const jobs = jobsOf(recordings, { folder, format, content: options.content, hasReports: Boolean(report) });

  return withEngine(flags.threads, async (engine) => {
    const fits = new Map<string, unknown>();
    const run: ManyFilesRun = {
      engine,
      folder,
      force,
      outputs: { project, report, table },
      who: commandLineUser,
      listener: {
        ...runListener,
        finished: (rows) => sumUp(rows, `${rows.filter(({ failure }) => !failure).length} cleaned`),
      },
      async cleanOne(job, into) {
        const own = { ...flags, out: job.out, report: job.report, project: undefined, json: false };
        const result = await fitAndWrite(engine, await inputOf(engine, job.path, flags, pipeline), own, options, into);
        if (flags.json) fits.set(job.name, resultJson(result));
        return result;
      },
    };
    const rows = await cleanManyFiles(run, jobs);
    for (const path of [project, report, table]) if (path) tell(`Wrote ${resolve(path)}`);
    if (!flags.json) return;
    printJson({
      recordings: jobs.map(({ name, path, out }, at) => ({ ...rowJson(rows[at]), path, out, fit: fits.get(name) })),
    });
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
