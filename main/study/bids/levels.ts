// The two levels of a BIDS App: the participant level cleans, and the group level reports and gathers.
import { existsSync } from "node:fs";
import { join, relative } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { CLEANED_UNASKED, type FoundRecording, studyRow } from "../../../common/model/study.ts";
import { counted, fileName } from "../../../common/text/format.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { DESCRIPTION, readFields } from "../../formats/bids/description.ts";
import { OutputExistsError } from "../../io/staged-output.ts";
import { forEachRecording } from "../each-recording.ts";
import { putText } from "../put-text.ts";
import { studyReportOf } from "../report.ts";
import { changedFields } from "../study-pipeline.ts";
import { studyTsv } from "../table-text.ts";
import { statusPathOf } from "./derivatives.ts";
import { derivativePath, describeDataSet, projectPathOf, STUDY_FILES } from "./layout.ts";
import { type RecordingOutcome, updateRecording } from "./recording.ts";
import type { BidsRun, Fitting } from "./run.ts";
import { readStatus, writeStatus } from "./status.ts";
import { gather, openStudyProject, TemporaryError } from "./study-project.ts";

async function updateAll(run: BidsRun, recordings: FoundRecording[]): Promise<RecordingOutcome[]> {
  const { engine, listener, fitting } = run;
  const { out } = run.folders;
  const byProject = Map.groupBy(recordings, (recording) => projectPathOf(out, recording));
  const study = openStudyProject(out);

  async function update(recording: FoundRecording): Promise<RecordingOutcome> {
    const [first] = byProject.get(projectPathOf(out, recording))!;
    if (first !== recording)
      throw new TemporaryError(
        `Its derivatives would have the names of those of ${first.name}. Remove or rename one of the two.`,
      );
    const outcome = await updateRecording(run, recording, study.copyOf(recording));
    if (outcome.work === "skipped" && fitting) listener.tell("It is complete, and was skipped.");
    // Ending the engine's threads gives back their memory.
    if (outcome.work === "fitted" || outcome.work === "exported") await engine.release();
    return outcome;
  }

  /** A failure at the participant level goes into the status, where the group level finds it. */
  async function noteFailure(recording: FoundRecording, failure: string, error: unknown): Promise<RecordingOutcome> {
    await engine.release();
    if (fitting && !(error instanceof TemporaryError || error instanceof OutputExistsError)) {
      const path = statusPathOf(out, recording);
      // If the status cannot be written either, the first failure is the one to report.
      await writeStatus(path, { ...readStatus(path), failure }).catch(() => {});
    }
    return { row: studyRow({ ...recording, failure }), work: "none" };
  }

  try {
    const outcomes = await forEachRecording(recordings, listener, update, noteFailure);
    for (const { row } of outcomes)
      listener.warn(
        row.warnings.flatMap(({ code, text }) => (code === CLEANED_UNASKED ? [`${row.name}: ${text}`] : [])),
      );
    return outcomes;
  } finally {
    study.close();
  }
}

export async function participantLevel(
  run: BidsRun & { fitting: Fitting },
  recordings: FoundRecording[],
): Promise<RecordingOutcome[]> {
  await describeDataSet(run.folders);
  return updateAll(run, recordings);
}

/** Names the recordings that had another pipeline than most, as after runs with different options over parts of a study. */
function pipelineNotes(outcomes: RecordingOutcome[]): string[] {
  const groups: RecordingOutcome[][] = [];
  for (const outcome of outcomes.filter(({ studyPipeline }) => studyPipeline)) {
    const group = groups.find(([first]) => changedFields(first.studyPipeline!, outcome.studyPipeline!).length === 0);
    if (group) group.push(outcome);
    else groups.push([outcome]);
  }
  const [usual, ...others] = groups.sort((a, b) => b.length - a.length);
  return others.map((group) => {
    const fields = changedFields(usual[0].studyPipeline!, group[0].studyPipeline!);
    const names = nameList(group.map(({ row }) => fileName(row.name)));
    return `${names} had another pipeline than ${counted(usual.length, "other recording")}, in ${nameList(fields)}.`;
  });
}

export interface GroupResult {
  outcomes: RecordingOutcome[];
  /** The path of the study's project, if there is one. */
  project?: string;
  /** What could not be gathered into it. Each is a whole sentence. */
  faults: string[];
}

/** Exports what was reviewed since, writes the study's table and report, and gathers its project. */
export async function groupLevel(run: BidsRun, recordings: FoundRecording[]): Promise<GroupResult> {
  const { listener } = run;
  const { raw, out } = run.folders;
  if (!existsSync(join(out, DESCRIPTION)))
    throw new InputError(`${out} holds no derivatives yet. Run the participant level first.`);
  const outcomes = await updateAll(run, recordings);
  const rows = outcomes.map(({ row }) => row);
  const reports = recordings.map((recording) => derivativePath(out, recording, "report.html"));
  const links = reports.map((path) => (existsSync(path) ? relative(out, path) : undefined));
  const { Name: name } = readFields(join(raw, DESCRIPTION));
  const [report, table, project] = [STUDY_FILES.report, STUDY_FILES.table, STUDY_FILES.project].map((file) =>
    join(out, file),
  );
  const notes = pipelineNotes(outcomes);
  listener.warn(notes);
  await putText(table, studyTsv(rows));
  await putText(report, studyReportOf({ title: typeof name === "string" ? name : "", rows, links, notes }));
  listener.tell(`Wrote ${report}, ${table}`);
  const waiting = rows.filter(({ state }) => state === "not fitted").map((row) => row.name);
  if (waiting.length) listener.warn([`The participant level has not been through ${nameList(waiting)}.`]);
  try {
    const faults = await gather(out, recordings, run.who);
    return { outcomes, faults, project: existsSync(project) ? project : undefined };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { outcomes, faults: [error.message] };
  }
}
