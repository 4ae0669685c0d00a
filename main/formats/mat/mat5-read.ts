import { pipeline } from "node:stream/promises";
import { constants, createInflate, inflateSync } from "node:zlib";
import { blocksOf } from "../../../common/model/timeline.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import { createSpill } from "../../io/spill.ts";
import { arrayHead, type Element, elementAt, readArray, type Source } from "./mat5-array.ts";
import { DATA_TYPE, HEADER_BYTES, TAG_BYTES } from "./mat5-codes.ts";
import { damagedMat, type MatFile, type MatValue } from "./value.ts";

const WINDOW_BYTES = 2 ** 16;
/** A compressed variable that is larger than this goes to a temporary file. */
const IN_MEMORY_BYTES = 2 ** 23;
/** Enough compressed bytes to hold a variable's name. */
const PEEK_BYTES = 1024;
const MOST_VARIABLES = 10_000;

/** Structures are made of many small pieces, so small reads come from a window on the file. */
function windowed(file: BinaryFile, littleEndian: boolean): Source {
  let start = 0;
  let window: Buffer = Buffer.alloc(0);
  function read(offset: number, length: number): Buffer {
    if (length > WINDOW_BYTES / 4 || offset + length > file.size) return file.read(offset, length);
    if (offset < start || offset + length > start + window.length) {
      start = Math.max(0, offset - (offset % 8) - WINDOW_BYTES / 4);
      window = file.read(start, Math.min(WINDOW_BYTES, file.size - start));
    }
    return window.subarray(offset - start, offset - start + length);
  }
  return { name: file.name, size: file.size, littleEndian, read };
}

function inMemory(bytes: Buffer, { name, littleEndian }: Source): Source {
  function read(offset: number, length: number): Buffer {
    if (offset + length > bytes.length) throw damagedMat(name, "a compressed variable ends too early");
    return bytes.subarray(offset, offset + length);
  }
  return { name, littleEndian, size: bytes.length, read };
}

/** The name and the full size of a compressed variable, from its first bytes. */
function peek(file: Source, { start, stop }: Element): { name: string; size: number } {
  const packed = file.read(start, Math.min(PEEK_BYTES, stop - start));
  const source = inMemory(inflateSync(packed, { finishFlush: constants.Z_SYNC_FLUSH }), file);
  const array = elementAt(source, 0, Infinity);
  return { name: arrayHead(source, array).name, size: array.next };
}

async function inflateToDisk(file: Source, element: Element, size: number): Promise<BinaryFile> {
  const spill = createSpill(file.name);
  try {
    await pipeline(
      function* () {
        for (const { start, stop } of blocksOf(element, 2 ** 20)) yield file.read(start, stop - start);
      },
      createInflate({ chunkSize: 2 ** 20 }),
      async (chunks: AsyncIterable<Buffer>) => {
        for await (const chunk of chunks) {
          if (spill.size() + chunk.length > size) throw damagedMat(file.name, "a variable is longer than it claims");
          spill.write(chunk);
        }
      },
    );
    return spill.finish();
  } catch (error) {
    spill.discard();
    throw error;
  }
}

/** Takes over `file`. Only the variables that are `wanted` are decompressed and can be read. */
export async function openMat5(file: BinaryFile, littleEndian: boolean, wanted: string[]): Promise<MatFile> {
  const whole = windowed(file, littleEndian);
  const variables = new Map<string, MatValue | undefined>();
  const held = [file];
  const close = (): void => held.forEach((open) => open.close());
  const isNeeded = (name: string): boolean => wanted.includes(name) && !variables.has(name);

  async function inflate(element: Element, size: number): Promise<Source> {
    const packedSize = element.stop - element.start;
    if (Math.max(size, packedSize) <= IN_MEMORY_BYTES) {
      return inMemory(inflateSync(whole.read(element.start, packedSize), { maxOutputLength: size }), whole);
    }
    const spilled = await inflateToDisk(whole, element, size);
    held.push(spilled);
    return windowed(spilled, littleEndian);
  }

  try {
    for (let offset = HEADER_BYTES, count = 0; offset + TAG_BYTES <= file.size && count < MOST_VARIABLES; count++) {
      const element = elementAt(whole, offset, file.size);
      // Compressed variables are not padded.
      offset = element.type === DATA_TYPE.compressed ? element.stop : element.next;
      if (element.type === DATA_TYPE.compressed) {
        const { name, size } = peek(whole, element);
        if (!isNeeded(name)) continue;
        const source = await inflate(element, size);
        variables.set(name, readArray(source, elementAt(source, 0, source.size)));
      } else if (element.type === DATA_TYPE.matrix && element.stop > element.start) {
        const { name } = arrayHead(whole, element);
        if (isNeeded(name)) variables.set(name, readArray(whole, element));
      }
    }
  } catch (error) {
    close();
    const { code = "", message } = error as NodeJS.ErrnoException;
    if (!code.startsWith("Z_") && code !== "ERR_BUFFER_TOO_LARGE") throw error;
    throw damagedMat(file.name, `a variable cannot be decompressed (${message})`);
  }
  return { version: "5", variables: { kind: "struct", length: 1, get: (name) => variables.get(name) }, close };
}
