import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmdirSync,
  statfsSync,
  statSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, extname, join } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { Outcome, SummedFile } from "../../../common/model/project.ts";
import { withFileErrors } from "../../io/file-errors.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { openOutput } from "../../io/staged-output.ts";
import { withStagingFolder } from "../../io/staging-folders.ts";
import { withProject } from "../project.ts";
import type { Manifest } from "./manifest.ts";
import { type Archive, DamagedEntryError, withArchive } from "./zip-reader.ts";

/** Makes a plain file, and never through a link: the folder is new, and holds only what was made here. */
async function extractEntry(archive: Archive, file: SummedFile, folder: string): Promise<void> {
  const path = join(folder, file.path);
  withFileErrors("write", file.path, () => mkdirSync(dirname(path), { recursive: true }));
  const output = openOutput(path, file.path);
  try {
    await archive.read(file, output.write);
    output.sync();
  } finally {
    output.close();
  }
}

const strangerNotes = ({ strangers }: Archive): string[] =>
  strangers.length ? [`The manifest does not list ${nameList(strangers)}, which Unweave passes over.`] : [];

/** Into an empty folder. Every entry is checked on the way. */
export function extractArchive(path: string, folder: string, onProgress: OnProgress): Promise<Manifest> {
  return withArchive(path, onProgress, async (archive) => {
    const { manifest } = archive;
    const needed = manifest.entries.reduce((sum, { bytes }) => sum + bytes, 0);
    const { bavail, bsize, blocks } = statfsSync(folder);
    // Some network drives report no size at all.
    if (blocks > 0 && needed > bavail * bsize) {
      const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
      throw new InputError(
        `Unpacking ${basename(path)} takes ${megabytes(needed)}, but the disk of ${dirname(folder)} is full ` +
          `but for ${megabytes(bavail * bsize)}. Free some space, or choose another drive.`,
      );
    }
    for (const file of manifest.entries) await extractEntry(archive, file, folder);
    // Refuses a project that is too new.
    await withProject(join(folder, manifest.project), { access: "read", isPrivate: true }, () => {});
    return { ...manifest, notes: [...manifest.notes, ...strangerNotes(archive)] };
  });
}

/** The folder, which must be new or empty, takes its name only when all of it has been checked. */
export function unpackArchive(path: string, folder: string, onProgress: OnProgress): Promise<Outcome> {
  if (existsSync(folder) && (!statSync(folder).isDirectory() || readdirSync(folder).length > 0))
    throw new InputError(`${folder} exists already. Name a new or an empty folder.`);
  return withStagingFolder(folder, async (stagingFolder) => {
    const inner = join(stagingFolder, "unpacked");
    withFileErrors("write", folder, () => mkdirSync(inner));
    const { project, notes } = await extractArchive(path, inner, onProgress);
    await withProject(join(inner, project), { access: "write", isPrivate: true }, (unpacked) =>
      unpacked.run("UPDATE project SET folders = ?", JSON.stringify([folder])),
    );
    withFileErrors("write", folder, () => {
      if (existsSync(folder)) rmdirSync(folder);
      renameSync(inner, folder);
    });
    return { summary: `Unpacked ${basename(path)} to ${folder}.`, faults: [], notes, path: join(folder, project) };
  });
}

function isWritable(folder: string): boolean {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** To a new folder with the archive's name, in the first of the places that can be written to. */
export function unpackInto(path: string, places: string[], onProgress: OnProgress): Promise<Outcome> {
  withFileErrors("read", path, () => statSync(path));
  const base = join(places.find(isWritable) ?? places[0], basename(path, extname(path)));
  let folder = base;
  for (let count = 2; existsSync(folder); count++) folder = `${base}-${count}`;
  return unpackArchive(path, folder, onProgress);
}

/** Reads every entry, and names each that is damaged. Only the project is unpacked, for `checkProject`. */
export function checkArchive(
  path: string,
  onProgress: OnProgress,
  checkProject: (path: string) => Promise<string[]>,
): Promise<Pick<Outcome, "faults" | "notes">> {
  return withArchive(path, onProgress, async (archive) => {
    const { entries, project, notes } = archive.manifest;
    const faults: string[] = [];
    for (const file of entries) {
      try {
        if (file.path !== project) await archive.read(file, () => {});
        else {
          await withStagingFolder(join(tmpdir(), project), async (folder) => {
            await extractEntry(archive, file, folder);
            faults.push(...(await checkProject(join(folder, project))));
          });
        }
      } catch (error) {
        if (!(error instanceof DamagedEntryError)) throw error;
        faults.push(error.message);
      }
    }
    return { faults, notes: [...notes, ...strangerNotes(archive)] };
  });
}
