import { dirname, resolve } from "node:path";
import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { ExportRecord, SummedFile } from "../../common/model/project.ts";
import { freshReview } from "../../common/model/review.ts";
import { viewSchema } from "../../common/api/workspace.ts";
import { type OutputRules, writeStaged } from "../io/staged-output.ts";
import { mapPaths } from "../pipeline/pipeline-file.ts";
import { clearForReplacing, withProjectErrors } from "./database.ts";
import { addInspected } from "./files.ts";
import { recordExport } from "./history.ts";
import type { Inspection } from "./inspect.ts";
import { storedPath } from "./paths.ts";
import { Project, withProject } from "./project.ts";

export type Row = Record<string, string | number | null>;

/** The tables that belong to a recording, each after those that it refers to. A new one is added here. */
const TABLES = [
  "recordings",
  "headers",
  "files",
  "decompositions",
  "results",
  "states",
  "history",
  "exports",
  "queue",
] as const;
export type Table = (typeof TABLES)[number];

/** The columns that hold another table's id. */
const REFERENCES: Record<string, Table> = {
  recording: "recordings",
  decomposition: "decompositions",
  entry: "history",
};

/** With each row's `rowid`. */
export function rowsOf(project: Project, table: Table, recordingId: number): Row[] {
  const condition =
    table === "recordings"
      ? "id = ?"
      : table === "results"
        ? "decomposition IN (SELECT id FROM decompositions WHERE recording = ?)"
        : "recording = ?";
  return project.all(`SELECT rowid AS rowid, * FROM ${table} WHERE ${condition} ORDER BY rowid`, recordingId);
}

/** The columns of a row that hold paths, with each path changed from absolute to absolute and stored for `to`. */
function pathColumns(row: Row, from: Project, to: Pick<Project, "stored">, change: (path: string) => string): Row {
  const { path, pipeline, files } = row as Partial<Record<string, string | null>>;
  const moved = (located: string): string => to.stored(change(located));
  const movedFile = (file: SummedFile): SummedFile => ({ ...file, path: moved(from.located(file.path)) });
  return {
    ...(path && { path: moved(from.located(path)) }),
    ...(pipeline && { pipeline: JSON.stringify(mapPaths(from.outlineOf(pipeline), moved)) }),
    ...(files && { files: JSON.stringify((JSON.parse(files) as SummedFile[]).map(movedFile)) }),
  };
}

/** A row of one project in the form that it has in another, which gets the learnt values that the row refers to. */
export function carryRow(row: Row, from: Project, to: Project): Row {
  if (row.pipeline) to.learnt.copyFrom(from.learnt, from.outlineOf(row.pipeline as string));
  return { ...row, ...pathColumns(row, from, to, (path) => path) };
}

/** Changes every path that a recording has ever named. `to` says how they are stored. */
export function rewritePaths(
  project: Project,
  recordingId: number,
  change: (path: string) => string,
  to: Pick<Project, "stored"> = project,
): void {
  project.atomically(() => {
    for (const table of TABLES.filter((name) => name !== "results")) {
      for (const row of rowsOf(project, table, recordingId)) {
        for (const [column, value] of Object.entries(pathColumns(row, project, to, change)))
          if (value !== row[column]) project.run(`UPDATE ${table} SET ${column} = ? WHERE rowid = ?`, value, row.rowid);
      }
    }
  });
}

/** Inserts a row, with its references changed by `ids`, to which its own new id is added. */
export function insertRow(project: Project, table: Table, row: Row, ids: Map<string, number>): number {
  const columns = Object.keys(row).filter((column) => column !== "rowid" && column !== "id");
  const values = columns.map((column) =>
    column in REFERENCES && row[column] !== null ? ids.get(`${REFERENCES[column]} ${row[column]}`) : row[column],
  );
  const quoted = columns.map((column) => `"${column.replaceAll('"', '""')}"`);
  const id = project.run(`INSERT INTO ${table} (${quoted}) VALUES (${columns.map(() => "?")})`, ...values);
  ids.set(`${table} ${row.rowid}`, id);
  return id;
}

/** Copies a recording with its files, decompositions, states, history and exports, and returns its new id. */
export function copyRecording(from: Project, recordingId: number, to: Project): number {
  from.recording(recordingId);
  const ids = new Map<string, number>();
  return to.atomically(() => {
    for (const table of TABLES) {
      for (const row of rowsOf(from, table, recordingId)) insertRow(to, table, carryRow(row, from, to), ids);
    }
    const id = ids.get(`recordings ${recordingId}`)!;
    to.run("UPDATE project SET recording = coalesce(recording, ?)", id);
    return id;
  });
}

/** Writes a whole copy to `staged`, for use in `folder`. `change` says where each file will be. */
export function writeCopy(project: Project, staged: string, folder: string, change: (path: string) => string): void {
  withProjectErrors(staged, () => project.snapshot(staged));
  const copy = new Project(staged, { access: "write", folder: project.folder, isPrivate: true });
  try {
    const to = { stored: (path: string) => storedPath(folder, path) };
    copy.atomically(() => {
      for (const { id } of copy.recordings()) rewritePaths(copy, id, change, to);
      copy.run("UPDATE project SET holder = NULL, folders = ?", JSON.stringify([folder]));
    });
  } finally {
    copy.close();
  }
}

/** Writes a project under another name. Its recordings stay where they are. */
export async function saveCopy(project: Project, path: string, rules: OutputRules): Promise<void> {
  await writeStaged(path, rules, (output) => {
    writeCopy(project, output.stagedPath(path), dirname(resolve(path)), (file) => file);
    clearForReplacing(path);
  });
}

/** Makes a new project, which takes its name only when `fill` has ended. */
export async function writeProject(
  path: string,
  rules: OutputRules,
  who: () => string,
  fill: (project: Project) => unknown,
): Promise<void> {
  await writeStaged(path, rules, async (output) => {
    const folder = dirname(resolve(path));
    await withProject(output.stagedPath(path), { access: "create", who, folder, isPrivate: true }, fill);
    clearForReplacing(path);
  });
}

export interface Processed {
  path: string;
  /** With the review. */
  pipeline: Pipeline;
  inspection: Inspection;
  decomposition: Decomposition;
  exports: ExportRecord[];
}

/** Adds a recording that was decomposed and exported without a window, ready for review, and returns its id. */
export function addProcessed(
  project: Project,
  { path, pipeline, inspection, decomposition, exports }: Processed,
): number {
  return project.atomically(() => {
    const id = addInspected(project, path, { ...pipeline, review: freshReview(pipeline.review) }, inspection);
    project.addDecomposition(id, decomposition, pipeline, inspection.header.signature);
    project.saveView(id, viewSchema.parse({ step: "Review" }));
    for (const record of exports) recordExport(project, id, project.recording(id), record);
    return id;
  });
}
