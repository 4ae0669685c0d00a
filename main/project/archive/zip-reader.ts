import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { basename } from "node:path";
import { crc32 } from "node:zlib";
import { type Entry, openPromise, type ZipFile } from "yauzl";
import { CancelledError, InputError } from "../../../common/errors.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { SummedFile } from "../../../common/model/project.ts";
import { decodeText } from "../../io/decode-text.ts";
import { withFileErrors } from "../../io/file-errors.ts";
import { parseJson } from "../../io/json-file.ts";
import { ARCHIVE_FORMAT, ARCHIVE_LIMITS, isSafeName, MANIFEST, type Manifest, manifestSchema } from "./manifest.ts";

/** One entry is not what the manifest says. The others can still be read. */
export class DamagedEntryError extends InputError {}

export interface Archive {
  manifest: Manifest;
  /** Entries that the manifest does not list. They are never unpacked. */
  strangers: string[];
  /** Hands over an entry's bytes, never more than the manifest states, and throws if they are not the right ones. */
  read(file: SummedFile, take: (chunk: Buffer) => void): Promise<void>;
}

/** What file managers add when a folder is packed again. */
const isLitter = (name: string): boolean => /\/$|^__MACOSX\/|(^|\/)(\.DS_Store|Thumbs\.db)$/.test(name);

async function listEntries(zip: ZipFile, name: string): Promise<Map<string, Entry>> {
  if (zip.entryCount > ARCHIVE_LIMITS.entries)
    throw new InputError(`${name} has ${zip.entryCount} entries; Unweave reads up to ${ARCHIVE_LIMITS.entries}.`);
  const entries = new Map<string, Entry>();
  for await (const entry of zip.eachEntry()) {
    if (isLitter(entry.fileName)) continue;
    if (entries.has(entry.fileName.normalize()))
      throw new InputError(`${name} holds the entry ${entry.fileName} twice. Get the archive again from its maker.`);
    entries.set(entry.fileName.normalize(), entry);
  }
  return entries;
}

function checkManifest({ entries, project }: Manifest, name: string, archiveBytes: number): void {
  const unsafe = entries.find(({ path }) => !isSafeName(path));
  if (unsafe)
    throw new InputError(
      `${name} has the entry ${unsafe.path}, which would not be a file within its folder. It is refused.`,
    );
  if (project.includes("/") || !entries.some(({ path }) => path === project))
    throw new InputError(`The entry ${MANIFEST} of ${name} is damaged: it does not list the project.`);
  const total = entries.reduce((sum, { bytes }) => sum + bytes, 0);
  const most = ARCHIVE_LIMITS.freeBytes + ARCHIVE_LIMITS.ratio * archiveBytes;
  if (total > most) {
    throw new InputError(
      `${name} would inflate to ${total} bytes. The limit for its size is ${most} (1 GiB and ${ARCHIVE_LIMITS.ratio} times its own). ` +
        `If you trust it, unpack it with another program and open the project in it.`,
    );
  }
}

async function openArchive(zip: ZipFile, name: string, onProgress: OnProgress): Promise<Archive> {
  const entries = await listEntries(zip, name);
  const damaged = (entry: string, cause: string): InputError =>
    new DamagedEntryError(`The entry ${entry} of ${name} ${cause}. Copy the archive again, or use a backup.`);

  /** yauzl ends a stream that inflates past the size in its header. */
  async function stream(entry: Entry, take: (chunk: Buffer) => void): Promise<void> {
    let crc = 0;
    try {
      for await (const chunk of await zip.openReadStreamPromise(entry)) {
        crc = crc32(chunk, crc);
        take(chunk);
      }
    } catch (error) {
      if (error instanceof InputError || error instanceof CancelledError) throw error;
      throw damaged(entry.fileName, `is damaged (${(error as Error).message})`);
    }
    if (crc !== entry.crc32) throw damaged(entry.fileName, "is damaged: its checksum is wrong");
  }

  // An archive that was unpacked and packed again has all within one folder.
  const key = entries.has(MANIFEST)
    ? MANIFEST
    : [...entries.keys()].find((path) => /^[^/]+\/manifest\.json$/.test(path));
  const notOurs = new InputError(
    `${name} is a ZIP archive, but not one of Unweave's. Unpack it first, and open what is in it.`,
  );
  if (!key) throw notOurs;
  if (entries.get(key)!.uncompressedSize > ARCHIVE_LIMITS.manifestBytes)
    throw damaged(key, "is too large for a manifest");
  const chunks: Buffer[] = [];
  await stream(entries.get(key)!, (chunk) => chunks.push(chunk));
  const { text } = decodeText(Buffer.concat(chunks));
  if (!text.includes(ARCHIVE_FORMAT)) throw notOurs;
  const manifest = parseJson(text, `${MANIFEST} of ${name}`, manifestSchema, "manifest");
  checkManifest(manifest, name, zip.fileSize);

  const keyOf = (path: string): string => key.slice(0, -MANIFEST.length) + path.normalize();
  const listed = new Set([key, ...manifest.entries.map(({ path }) => keyOf(path))]);
  const total = manifest.entries.reduce((sum, { bytes }) => sum + bytes, 0);
  let done = 0;
  return {
    manifest,
    strangers: [...entries.keys()].filter((path) => !listed.has(path)),
    async read({ path, bytes, sha256 }, take) {
      const entry = entries.get(keyOf(path));
      if (!entry) throw damaged(path, "is missing");
      if (entry.uncompressedSize !== bytes)
        throw damaged(path, `has ${entry.uncompressedSize} bytes, and should have ${bytes}`);
      const hash = createHash("sha256");
      await stream(entry, (chunk) => {
        onProgress({ stage: "Reading the archive", fraction: (done += chunk.length) / total });
        hash.update(chunk);
        take(chunk);
      });
      if (hash.digest("hex") !== sha256) throw damaged(path, "is not what was archived: its SHA-256 sum differs");
    },
  };
}

/** Opens an archive for the length of `work`. One that is too new, too large or unsafe is refused. */
export async function withArchive<T>(
  path: string,
  onProgress: OnProgress,
  work: (archive: Archive) => Promise<T>,
): Promise<T> {
  const name = basename(path);
  withFileErrors("read", path, () => statSync(path));
  let zip: ZipFile | undefined;
  try {
    let archive: Archive;
    try {
      zip = await openPromise(path, { autoClose: false });
      archive = await openArchive(zip, name, onProgress);
    } catch (error) {
      if (error instanceof InputError || error instanceof CancelledError) throw error;
      const { message, errno } = error as NodeJS.ErrnoException;
      if (errno)
        withFileErrors("read", path, () => {
          throw error;
        });
      const unsafe = /^(?:absolute|invalid relative) path: (.*)/s.exec(message)?.[1];
      throw new InputError(
        unsafe
          ? `${name} has the entry ${unsafe}, which would not be a file within its folder. It is refused.`
          : `${name} is cut off, damaged or no ZIP archive (${message.replace(/\.$/, "")}). Copy it again, or use a backup.`,
      );
    }
    return await work(archive);
  } finally {
    zip?.close();
  }
}
