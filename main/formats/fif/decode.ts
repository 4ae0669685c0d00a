import { isUtf8 } from "node:buffer";
import type { Matrix } from "../../../common/math/matrix.ts";
import { TYPE } from "./codes.ts";
import { decodeSamples, SAMPLE_BYTES, type SampleEncoding } from "../samples/stored-samples.ts";
import { type Block, bytesOf, damaged, findTag, type Tag } from "./tree.ts";

const ENCODINGS = new Map<number, SampleEncoding>([
  [TYPE.short, "int16be"],
  [TYPE.packed16, "int16be"],
  [TYPE.int, "int32be"],
  [TYPE.julian, "int32be"],
  [TYPE.float, "float32be"],
  [TYPE.double, "float64be"],
]);

/** How a list or dense matrix of real numbers is stored. */
export function encodingOf(tag: Tag): SampleEncoding {
  const encoding = ENCODINGS.get(tag.type & ~TYPE.matrix);
  if (encoding) return encoding;
  throw damaged(tag.source.name, `tag ${tag.kind} should hold real numbers, but has type ${tag.type}`);
}

/** A matrix's sizes, outermost first. They follow its entries, innermost first, and are followed by their count. */
export function shapeOf(tag: Tag): number[] {
  const { source, offset, size } = tag;
  const width = SAMPLE_BYTES[encodingOf(tag)];
  if (!(tag.type & TYPE.matrix)) return [Math.floor(size / width)];
  const rank = size >= 8 ? source.read(offset + size - 4, 4).readInt32BE(0) : 0;
  const trailer = 4 * (rank + 1);
  if (rank >= 1 && rank <= 3 && trailer <= size) {
    const shape = Array.from(decodeSamples(source.read(offset + size - trailer, 4 * rank), "int32be")).reverse();
    const count = shape.reduce((product, length) => product * length, 1);
    if (shape.every((length) => length >= 0) && count * width + trailer === size) return shape;
  }
  throw damaged(source.name, `the shape of the matrix in tag ${tag.kind} does not fit its ${size} bytes`);
}

export function numbersOf(tag: Tag): Float64Array {
  const encoding = encodingOf(tag);
  const size = shapeOf(tag).reduce((product, length) => product * length, SAMPLE_BYTES[encoding]);
  return new Float64Array(decodeSamples(bytesOf({ ...tag, size }), encoding));
}

export function numbersIn(block: Block | undefined, kind: number): Float64Array {
  const tag = findTag(block, kind);
  return tag ? numbersOf(tag) : new Float64Array(0);
}

/** Undefined where the tag is absent or holds no finite number. */
export function numberIn(block: Block | undefined, kind: number): number | undefined {
  const [value] = numbersIn(block, kind);
  return Number.isFinite(value) ? value : undefined;
}

export function matrixIn(block: Block | undefined, kind: number): Matrix | undefined {
  const tag = findTag(block, kind);
  if (!tag) return undefined;
  const data = numbersOf(tag);
  if (data.length === 0) return undefined;
  if (!data.every(Number.isFinite)) throw damaged(tag.source.name, `the matrix in tag ${kind} is not finite`);
  const [rows] = shapeOf(tag);
  return { rows, cols: data.length / rows, data };
}

/** Text up to its first zero byte. Programs write UTF-8 or Latin-1 without saying which. */
export function terminatedText(bytes: Buffer, offset = 0, length = bytes.length - offset): string {
  const field = bytes.subarray(offset, offset + length);
  const text = field.includes(0) ? field.subarray(0, field.indexOf(0)) : field;
  return text.toString(isUtf8(text) ? "utf8" : "latin1");
}

/** MNE writes a character beyond Latin-1 as "&#1078;". */
export function textIn(block: Block | undefined, kind: number): string | undefined {
  const tag = findTag(block, kind);
  if (!tag) return undefined;
  return terminatedText(bytesOf(tag)).replace(/&#(\d{3,7});/g, (whole, code: string) =>
    Number(code) <= 0x10ffff ? String.fromCodePoint(Number(code)) : whole,
  );
}

export function namesIn(block: Block | undefined, kind: number): string[] {
  const text = textIn(block, kind);
  return text ? text.split(":").map((name) => name.replaceAll("{COLON}", ":")) : [];
}

/** The bytes of a tag that holds a structure of at least this size. */
export function structureOf(tag: Tag, size: number): Buffer {
  if (tag.size < size) throw damaged(tag.source.name, `tag ${tag.kind} has ${tag.size} bytes instead of ${size}`);
  return bytesOf(tag);
}

export function floatsAt(bytes: Buffer, offset: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => bytes.readFloatBE(offset + 4 * index));
}
