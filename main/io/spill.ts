import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type BinaryFile, openBinary } from "./binary-file.ts";
import { withFileErrors } from "./file-errors.ts";
import { checkLimit } from "./limits.ts";

/** A temporary file that only this user can read, for data that cannot be read by range where they lie. */
export interface Spill {
  /** Appends. Each call is a system call, so pass blocks. */
  write(bytes: ArrayBufferView): void;
  size(): number;
  /** Ends the writing. Closing the returned file removes it. */
  finish(): BinaryFile;
  /** Removes the file, finished or not. Call it when the writing fails. */
  discard(): void;
}

/** `sourceName` is the file that the data come from, and is what messages name. */
export function createSpill(sourceName: string): Spill {
  const writing = <T>(operation: () => T): T =>
    withFileErrors("write", `a temporary copy of ${sourceName} in ${tmpdir()}`, operation);
  const folder = writing(() => mkdtempSync(join(tmpdir(), "unweave-spill-")));
  const path = join(folder, "data");
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  let descriptor: number | undefined = writing(() => openSync(path, "wx", 0o600));
  let file: BinaryFile | undefined;
  let size = 0;

  function write(view: ArrayBufferView): void {
    const target = descriptor;
    if (target === undefined) throw new Error(`The temporary copy of ${sourceName} was written after its end.`);
    checkLimit("inflatedBytes", size + view.byteLength, sourceName);
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    for (let done = 0; done < bytes.length;) done += writing(() => writeSync(target, bytes, done));
    size += bytes.length;
  }

  function stopWriting(): void {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  }

  function discard(): void {
    stopWriting();
    file?.close();
    remove();
  }

  function finish(): BinaryFile {
    stopWriting();
    file = openBinary(path);
    // Without a name, the data go when the process does, however it ends. Windows must wait for the close.
    if (process.platform !== "win32") remove();
    return { ...file, name: sourceName, close: discard };
  }

  return { write, size: () => size, finish, discard };
}
