import { basename, dirname, relative, resolve } from "node:path";
import { CancelledError, InputError } from "../../../common/errors.ts";
import { type StudyRow, studyRow } from "../../../common/model/study.ts";
import { checkOutputPath, makeFolder } from "../../io/staged-output.ts";
import { writeProject } from "../../project/copy.ts";
import { clearForReplacing } from "../../project/database.ts";
import type { Project } from "../../project/project.ts";
import type { CleanResult } from "../../workflows/clean.ts";
import { forEachRecording, type RunListener } from "../each-recording.ts";
import { putText } from "../put-text.ts";
import { studyReportOf } from "../report.ts";
import { studyTsv } from "../table-text.ts";
import type { TaskRunner } from "../task-runner.ts";
import type { Job } from "./jobs.ts";

export interface ManyFilesRun {
  engine: TaskRunner;
  listener: RunListener & {
    /** Called once every recording has been tried, even if the project then cannot be written. */
    finished(rows: StudyRow[]): void;
  };
  /** The name that the project's history gets. */
  who(): string;
  /** Fits and exports one recording as a run over it alone would, and adds it to the project if one is given. */
  cleanOne(job: Job, project?: Project): Promise<Pick<CleanResult, "path" | "pipeline" | "decomposition" | "warnings">>;
  /** Of the cleaned data. */
  folder: string;
  /** The paths of what is written about the whole study. */
  outputs: { project?: string; report?: string; table?: string };
  force: boolean;
}

async function rowOf({ engine, cleanOne }: ManyFilesRun, job: Job, project?: Project): Promise<StudyRow> {
  try {
    makeFolder(dirname(job.out));
    const { path, pipeline, decomposition, warnings } = await cleanOne(job, project);
    const facts = await engine.run("studyFacts", { path, pipeline, decomposition: null });
    const cleaning = await engine.run("studyCleaning", { path, pipeline, decomposition });
    return studyRow({ ...job, facts, fit: { decomposition, review: pipeline.review }, cleaning, warnings });
  } finally {
    // Ending the engine's threads gives back their memory.
    await engine.release();
  }
}

/** Cleans each recording, and writes the study's project, table and report. Returns a row for each job. */
export async function cleanManyFiles(run: ManyFilesRun, jobs: Job[]): Promise<StudyRow[]> {
  const { listener, folder, force } = run;
  const { project, report, table } = run.outputs;
  const rules = { force, sources: jobs.map(({ path }) => path) };
  makeFolder(folder);
  for (const path of [project, report, table]) if (path) checkOutputPath(path, rules);
  if (project) clearForReplacing(project);

  let rows: StudyRow[] | undefined;
  async function cleanAll(into?: Project): Promise<void> {
    try {
      rows = await forEachRecording(
        jobs,
        listener,
        (job) => rowOf(run, job, into),
        (job, failure) => studyRow({ ...job, failure }),
      );
    } catch (error) {
      // After a cancel, the project still gets the recordings that are done.
      if (!(error instanceof CancelledError && into?.recordings().length)) throw error;
    }
    if (into?.recordings().length === 0) throw new InputError("No recording was cleaned, so there is no project.");
  }
  try {
    await (project ? writeProject(project, rules, run.who, cleanAll) : cleanAll());
  } finally {
    if (rows) listener.finished(rows);
  }
  if (!rows) throw new CancelledError();

  if (table) await putText(table, studyTsv(rows));
  if (report) {
    const links = rows.map(({ failure }, at) =>
      failure ? undefined : relative(dirname(resolve(report)), jobs[at].report!),
    );
    await putText(report, studyReportOf({ title: basename(resolve(folder)), rows, links }));
  }
  return rows;
}
