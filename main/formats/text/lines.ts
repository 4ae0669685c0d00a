import { isUtf8 } from "node:buffer";
import { InputError } from "../../../common/errors.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import { detectEncoding, type Encoding } from "../../io/decode-text.ts";

export interface Line {
  /** From 1, as an editor counts. */
  number: number;
  text: string;
}

export interface TextFile {
  name: string;
  /** Turns from UTF-8 to Windows-1252 when reading meets a byte that shows it. */
  encoding: Encoding;
  /** The lines that are not blank, from the start. */
  lines(): Generator<Line>;
}

const BLOCK_BYTES = 2 ** 18;
const LONGEST_LINE = 2 ** 20;

/** Ends a block after an ASCII byte, so that no UTF-8 character is cut. */
function wholeCharacters(block: Buffer): Buffer {
  return block.subarray(0, block.findLastIndex((byte) => byte < 0x80) + 1 || block.length);
}

export function textOf(file: BinaryFile): TextFile {
  const head = wholeCharacters(file.read(0, Math.min(file.size, 4096)));
  const text: TextFile = { name: file.name, encoding: detectEncoding(head), lines };

  function* blocks(): Generator<string> {
    let decoder = new TextDecoder(text.encoding);
    for (let offset = 0; offset < file.size;) {
      let block = file.read(offset, Math.min(BLOCK_BYTES, file.size - offset));
      if (offset + block.length < file.size) block = wholeCharacters(block);
      if (text.encoding === "utf-8" && !isUtf8(block)) decoder = new TextDecoder((text.encoding = "windows-1252"));
      offset += block.length;
      yield decoder.decode(block, { stream: true });
    }
    yield "\n";
  }

  function* lines(): Generator<Line> {
    let number = 0;
    let rest = "";
    for (const block of blocks()) {
      // A return at the end may be half of a line end.
      const joined = rest + block;
      const held = joined.endsWith("\r") ? "\r" : "";
      const parts = joined.slice(0, joined.length - held.length).split(/\r{0,2}\n|\r/);
      rest = parts.pop() + held;
      for (const part of parts) {
        number += 1;
        if (/[^\s,;|"]/.test(part)) yield { number, text: part };
      }
      if (rest.length > LONGEST_LINE) {
        throw new InputError(
          `Line ${number + 1} of ${file.name} has more than ${LONGEST_LINE.toLocaleString("en")} characters. ` +
            `Save the table with one row for each sample and one column for each channel.`,
        );
      }
    }
  }

  return text;
}
