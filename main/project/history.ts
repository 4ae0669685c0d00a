import { basename } from "node:path";
import { InputError } from "../../common/errors.ts";
import type { ExportOptions } from "../../common/model/export-options.ts";
import type { ExportEntry, ExportRecord, FieldChange, HistoryEntry, SummedFile } from "../../common/model/project.ts";
import { resultKey, shortHash } from "../pipeline/keys.ts";
import { haveSameInput } from "./learnt.ts";
import type { DatedState, Project } from "./project.ts";

/** An entry with all that is needed to repeat it. */
export interface PastState extends DatedState {
  id: number;
  recording: number;
  export?: ExportRecord;
}

type EntryRow = Pick<HistoryEntry, "id" | "time" | "who" | "kind" | "description" | "decompositionId"> & {
  recording: number;
  contentVersion: string;
} & Record<"pipeline" | "program" | "options" | "files", string | null>;

function rowsWhere(project: Project, condition: string, ...values: unknown[]): EntryRow[] {
  return project.all(
    `SELECT h.id, h.recording, time, who, kind, description, decomposition AS decompositionId,
            content_version AS contentVersion, pipeline, program, options, files
     FROM history h LEFT JOIN exports e ON e.entry = h.id WHERE ${condition}`,
    ...values,
  );
}

function exportOf(project: Project, { program, options, files }: EntryRow): ExportRecord | undefined {
  if (files === null) return undefined;
  return {
    program: program!,
    options: JSON.parse(options!) as ExportRecord["options"],
    files: (JSON.parse(files) as SummedFile[]).map((file) => ({ ...file, path: project.located(file.path) })),
  };
}

function stateOf(project: Project, row: EntryRow): PastState {
  const { id, recording, decompositionId, contentVersion, pipeline } = row;
  if (pipeline === null) throw new InputError(`Entry ${id} lost its pipeline to anonymising. Choose a later one.`);
  const state = { id, recording, decompositionId, contentVersion };
  return { ...state, pipeline: project.pipelineOf(pipeline), export: exportOf(project, row) };
}

/**
 * The leaves in which two values differ. A list counts as one leaf, and so do the thresholds, where null is not absence.
 * What a pipeline has learnt is nobody's choice, and is left out.
 */
export function differences(before: unknown, after: unknown, field = ""): FieldChange[] {
  if (field === "learnt") return [];
  const isRecord = (value: unknown): value is Record<string, unknown> =>
    typeof value === "object" && value !== null && !Array.isArray(value);
  if (!isRecord(before) || !isRecord(after) || field.endsWith("thresholds"))
    return JSON.stringify(before ?? null) === JSON.stringify(after ?? null) ? [] : [{ field, before, after }];
  return Object.keys({ ...before, ...after }).flatMap((key) =>
    differences(before[key], after[key], field ? `${field}.${key}` : key),
  );
}

/** A recording's history, the newest first. What changed is read from the pipelines, whatever the description says. */
export function historyOf(project: Project, recordingId: number, before = Infinity, count = Infinity): HistoryEntry[] {
  const limit = Math.min(count, 2 ** 31);
  const rows = rowsWhere(
    project,
    "h.recording = ? AND h.id < ? ORDER BY h.id DESC LIMIT ?",
    recordingId,
    before,
    limit,
  );
  // An export holds the state in which it began, which may lie behind the entries before it.
  const isStep = ({ kind }: EntryRow): boolean => kind !== "export";
  const sql = "h.recording = ? AND h.id < ? AND kind != 'export' ORDER BY h.id DESC LIMIT 1";
  const steps = [...rows.filter(isStep), ...rowsWhere(project, sql, recordingId, rows.at(-1)?.id ?? 0)];
  const pipelines = steps.map(({ pipeline }) => pipeline && (JSON.parse(pipeline) as unknown));
  const changes = new Map(
    steps.map(({ id }, k) => [id, pipelines[k] && pipelines[k + 1] ? differences(pipelines[k + 1], pipelines[k]) : []]),
  );
  return rows.map((row) => {
    const { id, time, who, kind, description, decompositionId, pipeline } = row;
    const entry = { id, time, who, kind, description, decompositionId, changes: changes.get(id) ?? [] };
    return { ...entry, canRepeat: pipeline !== null, export: exportOf(project, row) };
  });
}

export function entryCount(project: Project, recordingId: number): number {
  const sql = "SELECT count(*) AS count FROM history WHERE recording = ?";
  return project.all<{ count: number }>(sql, recordingId)[0].count;
}

export function pastState(project: Project, entry: number): PastState {
  const [row] = rowsWhere(project, "h.id = ?", entry);
  if (!row) throw new InputError(`${project.name} has no entry ${entry}. "unweave project history" lists them.`);
  return stateOf(project, row);
}

/** A recording's exports and reports, the oldest first. */
export function exportsOf(project: Project, recordingId: number): Required<PastState>[] {
  return rowsWhere(project, "e.recording = ? ORDER BY h.id", recordingId).map(
    (row) => stateOf(project, row) as Required<PastState>,
  );
}

export function saveExport(project: Project, entry: number, recordingId: number, record: ExportRecord): void {
  const files = record.files.map(({ path, bytes, sha256 }) => ({ path: project.stored(path), bytes, sha256 }));
  project.run(
    "INSERT OR REPLACE INTO exports VALUES (?, ?, ?, ?, ?)",
    ...[entry, recordingId, record.program, JSON.stringify(record.options), JSON.stringify(files)],
  );
}

/** `state` is the one that was exported, which need not be the present one any more. */
export function recordExport(project: Project, recordingId: number, state: DatedState, record: ExportRecord): void {
  const description = `${record.options.content === "report" ? "Write the report" : "Export"} ${basename(record.files[0].path)}`;
  project.atomically(() => {
    saveExport(project, project.log(recordingId, "export", description, state), recordingId, record);
    // A stage may have learnt only for this export. Later ones must apply the same choices.
    if (isSameResult(state, project.recording(recordingId), record.options.content))
      project.keepLearnt(recordingId, state.pipeline.learnt);
  });
}

/** Equal for two states that give the same data, or with `isReport` the same report. */
export function resultKeyOf({ contentVersion, decompositionId, pipeline }: DatedState, isReport = false): string {
  return shortHash([contentVersion, decompositionId, resultKey(pipeline, isReport)]);
}

/** Whether two states give the same file of this content. */
export function isSameResult(a: DatedState, b: DatedState, content: ExportEntry["content"]): boolean {
  // The same settings can carry other automatic choices, where those come from a pipeline file.
  const haveOtherChoices = Object.entries(a.pipeline.learnt ?? {}).some(([id, entry]) => {
    const other = b.pipeline.learnt?.[id];
    return other && haveSameInput(other, entry) && other.check !== entry.check;
  });
  return !haveOtherChoices && resultKeyOf(a, content === "report") === resultKeyOf(b, content === "report");
}

/** The latest export to each path, the newest first. */
export function listExports(project: Project, recordingId: number): ExportEntry[] {
  const present = project.recording(recordingId);
  const fits = project.fits(recordingId);
  const latest = new Map(exportsOf(project, recordingId).map((past) => [past.export.files[0].path, past]));
  return [...latest]
    .map(([path, past]) => {
      const { content } = past.export.options;
      // Choosing another decomposition changes nothing for this one's exports.
      const { decompositionId } = past;
      const review = fits.find(({ id }) => id === decompositionId)?.pipeline.review ?? past.pipeline.review;
      const now =
        decompositionId === present.decompositionId
          ? present
          : { ...present, decompositionId, pipeline: { ...present.pipeline, review } };
      return { id: past.id, path, content, outOfDate: !isSameResult(past, now, content) };
    })
    .sort((a, b) => b.id - a.id);
}

/** A report describes the fit as it was made. That is looked up each time, and is no part of an export's record. */
export function withFitted(
  project: Project,
  recordingId: number,
  decompositionId: number | null,
  options: ExportOptions,
): ExportOptions {
  const fit = options.content === "report" && project.fits(recordingId).find(({ id }) => id === decompositionId);
  return fit ? { ...options, fitted: { pipeline: fit.pipeline, signature: fit.signature } } : options;
}
