import { isAscii, isUtf8 } from "node:buffer";
import type { Matrix } from "../../../common/math/matrix.ts";
import { TAG, TYPE } from "./codes.ts";
import { type Block, bytesOf, isBlock, type Item, memorySource, type Tag } from "./tree.ts";

export type NumberType = "int" | "float" | "double";

export function tagOf(kind: number, type: number, bytes: Buffer): Tag {
  return { kind, type, source: memorySource("The FIF header", bytes), offset: 0, size: bytes.length };
}

export function encodeNumbers(type: NumberType, values: ArrayLike<number>): Buffer {
  const array = type === "int" ? new Int32Array(values) : new (type === "float" ? Float32Array : Float64Array)(values);
  const bytes = Buffer.from(array.buffer);
  return type === "double" ? bytes.swap64() : bytes.swap32();
}

export function numberTag(kind: number, type: NumberType, values: number | ArrayLike<number>): Tag {
  return tagOf(kind, TYPE[type], encodeNumbers(type, typeof values === "number" ? [values] : values));
}

/** What follows the entries of a matrix whose sizes are given outermost first. */
export function encodeShape(shape: number[]): Buffer {
  return encodeNumbers("int", [...shape.toReversed(), shape.length]);
}

export function arrayTag(kind: number, type: NumberType, data: Float64Array, shape = [data.length]): Tag {
  return tagOf(kind, TYPE.matrix | TYPE[type], Buffer.concat([encodeNumbers(type, data), encodeShape(shape)]));
}

export function matrixTag(kind: number, type: NumberType, { rows, cols, data }: Matrix): Tag {
  return arrayTag(kind, type, data, [rows, cols]);
}

/** Latin-1 where that cannot be misread; else character references of six digits, the only ones that MNE decodes. */
export function textTag(kind: number, text: string): Tag {
  const plain = Buffer.from(text, "latin1");
  const isSafe = plain.toString("latin1") === text && !/&#|\0/.test(text) && (isAscii(plain) || !isUtf8(plain));
  if (isSafe) return tagOf(kind, TYPE.text, plain);
  const escaped = text.replace(/[^ -~]|&/gu, (letter) => `&#${String(letter.codePointAt(0)).padStart(6, "0")};`);
  return tagOf(kind, TYPE.text, Buffer.from(escaped, "latin1"));
}

export function namesTag(kind: number, names: string[]): Tag {
  return textTag(kind, names.map((name) => name.replaceAll(":", "{COLON}")).join(":"));
}

export function blockOf(kind: number, ...items: (Item | undefined | Item[])[]): Block {
  return { kind, items: items.flat().filter((item) => item !== undefined) };
}

export function encodeTagHeader(kind: number, type: number, size: number): Buffer {
  return encodeNumbers("int", [kind, type, size, 0]);
}

export function encodeBlockStarts(...kinds: number[]): Buffer {
  return encodeItems(kinds.map((kind) => numberTag(TAG.blockStart, "int", kind)));
}

export function encodeBlockEnds(...kinds: number[]): Buffer {
  return encodeItems(kinds.map((kind) => numberTag(TAG.blockEnd, "int", kind)));
}

export function encodeItems(items: Item[]): Buffer {
  return Buffer.concat(
    items.flatMap((item) =>
      isBlock(item)
        ? [encodeBlockStarts(item.kind), encodeItems(item.items), encodeBlockEnds(item.kind)]
        : [encodeTagHeader(item.kind, item.type, item.size), bytesOf(item)],
    ),
  );
}

/** Seconds and microseconds that stand for "no date". */
export const NO_DATE = [0, 2 ** 31 - 1];

/** An id of version 1.4 that names neither a machine nor a time. */
export function blankId(kind: number): Tag {
  return tagOf(kind, TYPE.id, encodeNumbers("int", [0x10004, 0, 0, ...NO_DATE]));
}

export function encodeFileStart(): Buffer {
  return encodeItems([
    blankId(TAG.fileId),
    numberTag(TAG.directoryPointer, "int", -1),
    numberTag(TAG.freeList, "int", -1),
  ]);
}

export function encodeFileEnd(): Buffer {
  return encodeNumbers("int", [TAG.nothing, TYPE.void, 0, -1]);
}
