import { createHash } from "node:crypto";
import { once } from "node:events";
import { PassThrough } from "node:stream";
import { ZipFile } from "yazl";
import { InputError } from "../../../common/errors.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { SummedFile } from "../../../common/model/project.ts";
import { openBinary } from "../../io/binary-file.ts";
import type { OutputFile } from "../../io/staged-output.ts";
import { isSafeName } from "./manifest.ts";

const BLOCK_BYTES = 2 ** 20;

export interface ZipWriter {
  /** What has been added so far. */
  entries: SummedFile[];
  /** Recordings hardly shrink, and are stored as they are: quick, and readable with the least of tools. */
  addFile(name: string, path: string, isDeflated?: boolean): Promise<SummedFile>;
  addText(name: string, text: string): Promise<SummedFile>;
  end(): Promise<void>;
}

/** Streams entries one after another, in ZIP64 where sizes or counts need it. All bear the time `mtime`. */
export function createZipWriter(output: OutputFile, mtime: Date, onProgress: OnProgress): ZipWriter {
  const zip = new ZipFile();
  const entries: SummedFile[] = [];
  const written = new Promise<void>((resolve, reject) => {
    zip.on("error", reject);
    zip.outputStream.on("end", resolve).on("data", (chunk: Buffer) => {
      try {
        output.write(chunk);
      } catch (error) {
        zip.outputStream.pause();
        reject(error);
      }
    });
  });
  const failure = new AbortController();
  written.catch((error) => failure.abort(error));

  async function add(
    name: string,
    size: number,
    compress: boolean,
    read: (at: number, length: number) => Buffer,
  ): Promise<SummedFile> {
    if (!isSafeName(name)) throw new InputError(`The name ${name} cannot be kept in a ZIP archive. Rename the file.`);
    const stream = new PassThrough();
    const hash = createHash("sha256");
    zip.addReadStream(stream, name, { mtime, mode: 0o100644, compress, size, forceDosTimestamp: true });
    for (let at = 0; at < size; at += BLOCK_BYTES) {
      onProgress({ stage: `Archiving ${name.split("/")[0]}`, fraction: at / size });
      const block = read(at, Math.min(BLOCK_BYTES, size - at));
      hash.update(block);
      if (!stream.write(block)) await once(stream, "drain", { signal: failure.signal }).catch(() => written);
    }
    stream.end();
    entries.push({ path: name, bytes: size, sha256: hash.digest("hex") });
    return entries.at(-1)!;
  }

  return {
    entries,
    async addFile(name, path, isDeflated = false) {
      const file = openBinary(path);
      try {
        return await add(name, file.size, isDeflated, file.read);
      } finally {
        file.close();
      }
    },
    addText(name, text) {
      const bytes = Buffer.from(text);
      return add(name, bytes.length, true, (at, length) => bytes.subarray(at, at + length));
    },
    end() {
      zip.end();
      return written;
    },
  };
}
