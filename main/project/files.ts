// What a project knows of the files of its recordings. A file is first held against its quick signature; its full sum
// is taken later, and again whenever its time of change is another.
import { hash } from "node:crypto";
import { basename } from "node:path";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { RecordingView } from "../../common/api/views.ts";
import { nameList } from "../../common/text/name-list.ts";
import type { FileState, Inspection } from "./inspect.ts";
import type { Project } from "./project.ts";

export interface KnownFile extends FileState {
  id: number;
  recording: number;
  isChecked: number;
  difference: string | null;
}

function filesWhere(project: Project, condition: string, ...values: unknown[]): KnownFile[] {
  return project
    .all<KnownFile>(`SELECT *, is_checked AS isChecked FROM files WHERE ${condition}`, ...values)
    .map((file) => ({ ...file, path: project.located(file.path) }));
}

export function knownFiles(project: Project, recordingId: number): KnownFile[] {
  return filesWhere(project, "recording = ? ORDER BY id", recordingId);
}

/** The next file whose sum is due, after the one with this id. */
export function uncheckedFile(project: Project, after: number): KnownFile | undefined {
  return filesWhere(project, "is_checked = 0 AND id > ? ORDER BY id LIMIT 1", after)[0];
}

/** What is known of a file once it has been seen again. */
function seenAgain(known: KnownFile, found: FileState): KnownFile {
  const { modified, signature, sha256 } = found;
  if (signature !== known.signature) return { ...known, modified, isChecked: 1, difference: signature };
  if (sha256 === null) return modified === known.modified ? known : { ...known, modified, isChecked: 0 };
  const reference = known.sha256 ?? sha256;
  return { ...known, modified, sha256: reference, isChecked: 1, difference: sha256 === reference ? null : sha256 };
}

function saveFile(project: Project, { id, sha256, modified, isChecked, difference }: KnownFile): void {
  project.run(
    "UPDATE files SET sha256 = ?, modified = ?, is_checked = ?, difference = ? WHERE id = ?",
    ...[sha256, modified, isChecked, difference, id],
  );
}

function addFile(project: Project, recordingId: number, file: FileState): void {
  project.run(
    "INSERT INTO files VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, NULL)",
    ...[recordingId, project.stored(file.path), file.bytes, file.signature, file.sha256, file.modified],
    Number(file.sha256 !== null),
  );
}

/** The paths of the files that differ from those that were added or accepted. Nothing is saved. */
export function changedFiles(project: Project, recordingId: number, { files, firstSignature }: Inspection): string[] {
  const { path, signature } = project.recording(recordingId);
  const known = new Map(knownFiles(project, recordingId).map((file) => [file.path, file]));
  const changed = files.filter((file) => known.has(file.path) && seenAgain(known.get(file.path)!, file).difference);
  if (changed.length) return changed.map((file) => file.path);
  return firstSignature !== null && firstSignature !== signature ? [path] : [];
}

/** Results are out of date, and sign-offs void, while the content's version differs from the one that they were made on. */
function updateContentVersion(project: Project, id: number): void {
  const [{ found, stored, accepted }] = project.all<{ found: string | null; stored: string; accepted: string }>(
    `SELECT found_signature AS found, content_version AS stored, accepted_content_version AS accepted
     FROM recordings WHERE id = ?`,
    id,
  );
  const changed = knownFiles(project, id).filter(({ difference }) => difference);
  const differences = [found, ...changed.map(({ difference }) => difference)].filter(Boolean);
  const now = differences.length ? hash("sha256", [accepted, ...differences].join()).slice(0, 16) : accepted;
  if (now === stored) return;
  project.run("UPDATE recordings SET content_version = ? WHERE id = ?", now, id);
  project.updateListing(id);
  const names = nameList(changed.map(({ path }) => basename(path))) || "the recording";
  project.log(id, "files", now === accepted ? "Find the files as they were" : `Find a change in ${names}`);
}

/** Saves what was seen of a recording under its present pipeline. */
export function noteInspection(project: Project, id: number, { header, files, firstSignature }: Inspection): void {
  project.atomically(() => {
    const isAsAdded = firstSignature === null || firstSignature === project.recording(id).signature;
    const unknown = new Map(files.map((file) => [file.path, file]));
    for (const known of knownFiles(project, id)) {
      const found = unknown.get(known.path);
      unknown.delete(known.path);
      // One that is not read any more has no say until it is read again.
      saveFile(project, found ? seenAgain(known, found) : { ...known, modified: 0, isChecked: 1, difference: null });
    }
    if (isAsAdded) for (const file of unknown.values()) addFile(project, id, file);
    project.run(
      "UPDATE recordings SET warnings = ?, found_signature = ? WHERE id = ?",
      ...[JSON.stringify(header.warnings), isAsAdded ? null : firstSignature, id],
    );
    project.run(
      "INSERT INTO headers VALUES (?, ?) ON CONFLICT DO UPDATE SET header = excluded.header",
      ...[id, JSON.stringify(header)],
    );
    updateContentVersion(project, id);
  });
}

/** Saves a file's sum, unless the file has been seen in another state since the sum was asked for. */
export function noteChecksum(
  project: Project,
  { id, recording }: KnownFile,
  { modified, sha256 }: Pick<FileState, "modified" | "sha256">,
): void {
  project.atomically(() => {
    const [known] = filesWhere(project, "id = ?", id);
    if (known?.modified !== modified || known.isChecked) return;
    saveFile(project, seenAgain(known, { ...known, sha256 }));
    updateContentVersion(project, recording);
  });
}

/** Takes the files as they are now for the right ones. What was made from the earlier ones stays out of date. */
export function acceptFiles(project: Project, id: number, inspection: Inspection): void {
  project.atomically(() => {
    noteInspection(project, id, inspection);
    const paths = new Set(inspection.files.map(({ path }) => path));
    for (const known of knownFiles(project, id))
      if (paths.has(known.path)) project.run("DELETE FROM files WHERE id = ?", known.id);
    for (const file of inspection.files) addFile(project, id, file);
    project.run(
      `UPDATE recordings SET signature = coalesce(found_signature, signature), found_signature = NULL,
       accepted_content_version = content_version WHERE id = ?`,
      id,
    );
    project.log(id, "files", "Accept the changed files");
  });
}

/** Adds a recording with what is known of its files. Wrap many calls in `project.atomically` to commit them as one. */
export function addInspected(project: Project, path: string, pipeline: Pipeline, inspection: Inspection): number {
  return project.atomically(() => {
    const id = project.addRecording(path, { ...inspection.header, person: inspection.person }, pipeline);
    noteInspection(project, id, inspection);
    return id;
  });
}

export function storedHeader(project: Project, id: number): RecordingView | undefined {
  const [row] = project.all<{ header: string }>("SELECT header FROM headers WHERE recording = ?", id);
  return row && (JSON.parse(row.header) as RecordingView);
}
