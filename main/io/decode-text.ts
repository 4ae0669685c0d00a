import { isUtf8 } from "node:buffer";
import { openBinary } from "./binary-file.ts";
import { checkLimit } from "./limits.ts";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

export interface DecodedText {
  text: string;
  /** "windows-1252" is an assumption, made where the bytes are not UTF-8: tell the user. */
  encoding: Encoding;
}

/** By byte-order mark, else by the zero bytes that UTF-16 puts beside Latin letters, else UTF-8 if it is valid. */
export function detectEncoding(bytes: Uint8Array): Encoding {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : "windows-1252";
}

/** Drops a byte-order mark and turns every kind of line end into "\n". */
export function decodeText(bytes: Uint8Array): DecodedText {
  const encoding = detectEncoding(bytes);
  return { text: new TextDecoder(encoding).decode(bytes).replace(/\r+\n|\r/g, "\n"), encoding };
}

/** For headers and sidecars, which are small enough to read whole. */
export function readTextFile(path: string): DecodedText {
  const file = openBinary(path);
  try {
    checkLimit("headerBytes", file.size, file.name);
    return decodeText(file.read(0, file.size));
  } finally {
    file.close();
  }
}
