import { existsSync } from "node:fs";
import { join, relative } from "node:path";
import { InputError } from "../../../../common/errors.ts";
import { counted, fileName } from "../../../../common/text/format.ts";
import type { Pipeline } from "../../../../common/model/pipeline.ts";
import { type FoundRecording, studyRow } from "../../../../common/model/study.ts";
import { DESCRIPTION, readFields } from "../../../formats/bids/description.ts";
import { nameList } from "../../../../common/text/name-list.ts";
import { changedFields } from "../../../study/study-pipeline.ts";
import { gather, openStudyProject } from "../../../study/bids/gathered.ts";
import {
  derivativePath,
  describeDataSet,
  type Folders,
  projectPathOf,
  STUDY_FILES,
} from "../../../study/bids/layout.ts";
import { putText } from "../../../study/put-text.ts";
import { studyReportOf } from "../../../study/report.ts";
import { studyTsv } from "../../../study/table-text.ts";
import { forEachRecording, sumUp } from "../batch.ts";
import { printJson, tell, warn } from "../output.ts";
import { commandLineUser } from "../project.ts";
import { allocatedThreads, withEngine } from "../run.ts";
import type { BidsFlags } from "./flags.ts";
import { type Turn, updateRecording } from "./recording.ts";

async function updateAll(
  out: string,
  recordings: FoundRecording[],
  flags: BidsFlags,
  pipeline?: Pipeline,
): Promise<Turn[]> {
  const owners = Map.groupBy(recordings, (recording) => projectPathOf(out, recording));
  const gathered = openStudyProject(out);
  let turns: Turn[] = [];
  try {
    await withEngine(flags.threads, async (engine) => {
      function update(recording: FoundRecording): Promise<Turn> {
        const [first] = owners.get(projectPathOf(out, recording))!;
        if (first === recording) return updateRecording({ engine, out, flags, gathered, pipeline }, recording);
        throw new InputError(
          `Its derivatives would have the names of those of ${first.name}. Remove or rename one of the two.`,
        );
      }
      turns = await forEachRecording(recordings, update, (recording, failure) => ({
        row: studyRow({ ...recording, failure }),
        work: "none",
      }));
    });
  } finally {
    gathered.close();
  }
  return turns;
}

function finish(turns: Turn[], { json }: BidsFlags, words: Partial<Record<Turn["work"], string>>): void {
  const counts = Object.entries(words).map(
    ([work, word]) => `${turns.filter((turn) => turn.work === work && !turn.row.failure).length} ${word}`,
  );
  sumUp(
    turns.map(({ row }) => row),
    counts.join(", "),
  );
  if (json) printJson({ recordings: turns.map(({ row, work }) => ({ ...row, work })) });
}

export async function participantLevel(
  folders: Folders,
  recordings: FoundRecording[],
  flags: BidsFlags,
  pipeline: Pipeline,
): Promise<void> {
  const threads = allocatedThreads();
  if (threads && !flags.threads) tell(`Using the allocation's ${counted(threads, "core")}.`);
  await describeDataSet(folders);
  const turns = await updateAll(folders.out, recordings, flags, pipeline);
  finish(turns, flags, { fitted: "fitted", exported: "exported again", skipped: "skipped" });
}

/** Runs with other options, each over some of the recordings, leave a study that was not treated alike. */
function pipelineNotes(turns: Turn[]): string[] {
  const done = turns.filter(({ asked }) => asked);
  const [usual, ...others] = [...Map.groupBy(done, ({ asked }) => JSON.stringify(asked)).values()].sort(
    (a, b) => b.length - a.length,
  );
  return others.flatMap((own) => {
    const fields = changedFields(usual[0].asked!, own[0].asked!);
    const names = nameList(own.map(({ row }) => fileName(row.name)));
    return fields.length
      ? [`${names} had another pipeline than ${counted(usual.length, "other recording")}, in ${nameList(fields)}.`]
      : [];
  });
}

export async function groupLevel({ raw, out }: Folders, recordings: FoundRecording[], flags: BidsFlags): Promise<void> {
  if (!existsSync(join(out, DESCRIPTION)))
    throw new InputError(`${out} holds no derivatives yet. Run the participant level first.`);
  const turns = await updateAll(out, recordings, flags);
  const rows = turns.map(({ row }) => row);
  const reports = recordings.map((recording) => derivativePath(out, recording, "report.html"));
  const links = reports.map((path) => (existsSync(path) ? relative(out, path) : undefined));
  const { Name: name } = readFields(join(raw, DESCRIPTION));
  const [report, table, project] = [STUDY_FILES.report, STUDY_FILES.table, STUDY_FILES.project].map((file) =>
    join(out, file),
  );
  const notes = pipelineNotes(turns);
  warn(notes);
  await putText(table, studyTsv(rows));
  await putText(report, studyReportOf({ title: typeof name === "string" ? name : "", rows, links, notes }));
  tell(`Wrote ${report}, ${table}`);
  try {
    const faults = await gather(out, recordings, commandLineUser);
    for (const fault of faults) tell(`Error: ${fault}`);
    if (faults.length) process.exitCode = 1;
    if (existsSync(project)) tell(`Review them with: unweave ${project}`);
  } finally {
    const waiting = rows.filter(({ state }) => state === "not fitted").map((row) => row.name);
    if (waiting.length) warn([`The participant level has not been through ${nameList(waiting)}.`]);
    finish(turns, flags, { skipped: "up to date", exported: "exported again", none: "not processed" });
  }
}
