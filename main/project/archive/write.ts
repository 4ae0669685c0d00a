import { existsSync, mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError, UsageError } from "../../../common/errors.ts";
import { counted } from "../../../common/text/format.ts";
import {
  ARCHIVE_EXTENSION,
  type ArchiveOptions,
  hasExtension,
  type Outcome,
  PROJECT_EXTENSION,
} from "../../../common/model/project.ts";
import { jsonText } from "../../io/json-file.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { writeStaged } from "../../io/staged-output.ts";
import { withStagingFolder } from "../../io/staging-folders.ts";
import { checksumOf } from "../../io/checksum.ts";
import { writeCopy } from "../copy.ts";
import { withProjectErrors } from "../database.ts";
import { changedFiles, knownFiles, noteInspection } from "../files.ts";
import { exportsOf } from "../history.ts";
import { inspect } from "../inspect.ts";
import { type Project, withProject } from "../project.ts";
import type { Context } from "../../../native-workers/backend/context.ts";
import unweave from "../../../package.json" with { type: "json" };
import { withAnalysis } from "../../pipeline/with-analysis.ts";
import { writeAnonymised } from "./anonymise.ts";
import { inputFilesOf, createLayout } from "./input-files.ts";
import { ARCHIVE_FORMAT, ARCHIVE_VERSION, MANIFEST, type Manifest, README } from "./manifest.ts";
import { plainResults } from "./plain-results.ts";
import { createZipWriter, type ZipWriter } from "./zip-writer.ts";

const changedError = (paths: string[]): InputError =>
  new InputError(
    `${nameList(paths, 400)} has changed since it was added to the project, so the archive would not replay. ` +
      `Restore it, accept the change, or leave the recordings out.`,
  );

/** Refuses recordings that are missing or have changed. For a migrated project, this also records which files they have. */
async function checkRecordings(context: Context, project: Project, isThorough: boolean): Promise<void> {
  for (const { id } of project.recordings()) {
    const { path, pipeline } = project.recording(id);
    const lacking = [path, pipeline.events.file].find((file) => file && !existsSync(file));
    if (lacking) throw new InputError(`${lacking} is missing. Relink it, or leave the recordings out of the archive.`);
    const first = project.firstPipeline(id);
    const inspection = await withAnalysis(context, path, pipeline, (analysis) => inspect(analysis, first, isThorough));
    const changed = changedFiles(project, id, inspection);
    if (changed.length) throw changedError(changed);
    noteInspection(project, id, inspection);
  }
}

/** Adds the files of a project as they are, and returns the entry of each path that the project names. */
async function addFiles(
  context: Context,
  zip: ZipWriter,
  project: Project,
  hasRecordings: boolean,
  notes: string[],
): Promise<(path: string) => string> {
  const layout = createLayout();
  const sums = new Map<string, string>();
  const reports = new Map<string, string>();
  const ids = project.recordings().map(({ id }) => id);
  for (const id of ids) {
    const known = knownFiles(project, id);
    const groups = await inputFilesOf(project, id);
    // The companions of a missing recording are known from when it was read.
    const { path: main } = project.recording(id);
    if (!existsSync(main))
      layout.place(
        main,
        known.map(({ path }) => path),
      );
    for (const [path, files] of groups) {
      layout.place(path, files);
      if (!hasRecordings) continue;
      if (files.length === 0)
        notes.push(`${basename(path)}, which a fit or an earlier step names, is no longer there.`);
      for (const file of files.filter((other) => !sums.has(other)))
        sums.set(file, (await zip.addFile(layout.entryOf(file)!, file)).sha256);
    }
    for (const { id: row, path, sha256, modified } of known) {
      if (!layout.entryOf(path)) layout.place(path, []);
      // `modified` is 0 for a file that the present pipeline does not read, so its checksum is not compared.
      if (!sums.has(path) || modified === 0) continue;
      if (sha256 !== null && sha256 !== sums.get(path)) throw changedError([path]);
      project.run("UPDATE files SET sha256 = ?, is_checked = 1 WHERE id = ?", sums.get(path), row);
    }
    const written = exportsOf(project, id).filter((past) => past.export.options.content === "report");
    for (const past of new Map(written.map((other) => [other.export.files[0].path, other])).values()) {
      const { path, sha256 } = past.export.files[0];
      if (existsSync(path) && checksumOf(path, context.onProgress) === sha256) {
        reports.set(path, `reports/${past.id}/${basename(path)}`);
        await zip.addFile(reports.get(path)!, path, true);
      } else
        notes.push(
          `The report ${basename(path)} has been moved or changed, and is left out. Entry ${past.id} replays it.`,
        );
    }
  }
  // Exports are not archived, since they can be replayed. Their folders are numbered, so that two with the same name stay distinct.
  const folders = new Map<string, number>();
  return (path) => {
    if (!folders.has(dirname(path))) folders.set(dirname(path), folders.size + 1);
    return reports.get(path) ?? layout.entryOf(path) ?? `exports/${folders.get(dirname(path))}/${basename(path)}`;
  };
}

/** Everything but the manifest. Paths are stored relative to the project, so they hold wherever the archive is unpacked. */
async function addContents(
  context: Context,
  zip: ZipWriter,
  source: Project,
  { recordings, anonymise }: ArchiveOptions,
  stagingFolder: string,
  name: string,
): Promise<string[]> {
  const notes = recordings ? [] : ["The recordings are left out."];
  const packed = join(stagingFolder, "packed");
  mkdirSync(packed);
  if (recordings) await checkRecordings(context, source, anonymise);
  if (anonymise) {
    const made = await writeAnonymised(context, source, join(packed, name), recordings, (entry) =>
      zip.addFile(entry, join(packed, entry), entry.startsWith("reports/")),
    );
    notes.push(...made);
  } else {
    const entryOf = await addFiles(context, zip, source, recordings, notes);
    writeCopy(source, join(packed, name), packed, (path) => join(packed, entryOf(path)));
  }
  await withProject(join(packed, name), { access: "write", isPrivate: true }, async (project) => {
    project.run("UPDATE project SET folders = '[]'");
    for (const table of ["queue", "watches", "summaries"]) project.run(`DELETE FROM ${table}`);
    for (const [entry, value] of plainResults(project)) await zip.addText(entry, `${JSON.stringify(value, null, 1)}\n`);
    // A fresh copy has no free pages, in which what was overwritten would linger.
    project.snapshot(join(stagingFolder, "compact"));
  });
  await zip.addFile(name, join(stagingFolder, "compact"), true);
  await zip.addText("README.txt", README);
  await zip.addText("SHA256SUMS", zip.entries.map(({ path, sha256 }) => `${sha256}  ${path}\n`).join(""));
  return notes;
}

/** Archives a project as it is at this moment, though it may be open and go on changing. */
export async function writeArchive(
  context: Context,
  projectPath: string,
  path: string,
  options: ArchiveOptions,
  force: boolean,
): Promise<Outcome> {
  if (!hasExtension(path, ARCHIVE_EXTENSION))
    throw new UsageError(`The name of an archive ends in ${ARCHIVE_EXTENSION}.`);
  const stem = options.anonymise ? "project" : basename(path).slice(0, -ARCHIVE_EXTENSION.length);
  const name = stem + PROJECT_EXTENSION;
  let notes: string[] = [];
  let count = 0;
  await writeStaged(path, { force }, (output) =>
    withStagingFolder(path, async (stagingFolder) => {
      context.onProgress({ stage: "Copying the project" });
      const copy = join(stagingFolder, basename(projectPath));
      const folder = await withProject(projectPath, { access: "read" }, (project) => {
        withProjectErrors(path, () => project.snapshot(copy));
        return project.folder;
      });
      const now = new Date();
      const zip = createZipWriter(
        output.create(path),
        options.anonymise ? new Date(2000, 0, 1) : now,
        context.onProgress,
      );
      notes = await withProject(copy, { access: "write", folder, isPrivate: true }, (project) => {
        count = project.recordings().length;
        return addContents(context, zip, project, options, stagingFolder, name);
      });
      const manifest: Manifest = {
        format: ARCHIVE_FORMAT,
        version: ARCHIVE_VERSION,
        program: unweave.version,
        created: options.anonymise ? null : now.toISOString(),
        isAnonymised: options.anonymise,
        hasRecordings: options.recordings,
        project: name,
        notes,
        entries: [...zip.entries],
      };
      await zip.addText(MANIFEST, jsonText(manifest));
      await zip.end();
    }),
  );
  return { summary: `Archived ${counted(count, "recording")} in ${path}.`, faults: [], notes, path };
}
