import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { basename } from "node:path";
import { InputError } from "../../common/errors.ts";
import { withFileErrors } from "./file-errors.ts";

/** A file that is open for reading by range. */
export interface BinaryFile {
  path: string;
  /** For messages. */
  name: string;
  size: number;
  /**
   * Exactly these bytes, aligned for any typed array. A range outside the file is refused before it is allocated.
   * @param spare is written over and used for the result, if it is long enough
   */
  read(offset: number, length: number, spare?: Buffer): Buffer;
  close(): void;
}

export function openBinary(path: string): BinaryFile {
  const descriptor = withFileErrors("read", path, () => openSync(path, "r"));
  const { size } = fstatSync(descriptor);
  const name = basename(path);
  let isOpen = true;

  function read(offset: number, length: number, spare?: Buffer): Buffer {
    if (!isOpen) throw new Error(`${name} was read after it was closed.`);
    if (!Number.isInteger(offset) || !Number.isInteger(length) || offset < 0 || length < 0 || offset + length > size) {
      throw new InputError(
        `${name} is cut off or damaged: it should hold ${length} bytes at position ${offset}, but ends at ${size}. ` +
          `Copy or export it again.`,
      );
    }
    const bytes = spare && spare.length >= length ? spare.subarray(0, length) : Buffer.allocUnsafeSlow(length);
    for (let done = 0; done < length;) {
      const count = withFileErrors("read", path, () => readSync(descriptor, bytes, done, length - done, offset + done));
      if (count === 0) throw new InputError(`${name} became shorter while it was open. Open it again.`);
      done += count;
    }
    return bytes;
  }

  function close(): void {
    if (isOpen) closeSync(descriptor);
    isOpen = false;
  }

  return { path, name, size, read, close };
}
