import { isUtf8 } from "node:buffer";
import type { BinaryFile } from "../../io/binary-file.ts";
import { ARRAY_CLASS, COMPLEX_FLAG, DATA_TYPE, padded, TAG_BYTES } from "./mat5-codes.ts";
import { damagedMat, elementCount, type MatValue, MOST_CHARACTERS, textOfCodes } from "./value.ts";

/** Bytes that hold MAT 5 elements: the file itself, or one variable after decompression. */
export interface Source extends Pick<BinaryFile, "name" | "size" | "read"> {
  littleEndian: boolean;
}

export interface Element {
  type: number;
  /** The content is the bytes [start, stop). */
  start: number;
  stop: number;
  next: number;
}

interface NumberType {
  BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, offset: number, length: number): ArrayLike<number> | ArrayLike<bigint>;
}

/** By data type. An array of any class may be stored in a narrower type, and characters in 16 to 18 (UTF). */
const NUMBER_TYPES: Record<number, NumberType | undefined> = {
  1: Int8Array,
  2: Uint8Array,
  3: Int16Array,
  4: Uint16Array,
  5: Int32Array,
  6: Uint32Array,
  7: Float32Array,
  9: Float64Array,
  12: BigInt64Array,
  13: BigUint64Array,
  16: Uint8Array,
  17: Uint16Array,
  18: Uint32Array,
};

const MOST_DIMENSIONS = 32;

export function elementAt(source: Source, offset: number, end: number): Element {
  const tag = source.read(offset, TAG_BYTES);
  const word = (at: number): number => (source.littleEndian ? tag.readUInt32LE(at) : tag.readUInt32BE(at));
  // Up to 4 bytes fit inside the tag, with their count in the upper half of its first word.
  const smallSize = word(0) >>> 16;
  const start = offset + (smallSize ? 4 : TAG_BYTES);
  const stop = start + (smallSize || word(4));
  if (smallSize > 4 || stop > end) {
    throw damagedMat(
      source.name,
      `a value at byte ${offset} claims ${stop - start} bytes, and ${end - start} are left`,
    );
  }
  return { type: word(0) & 0xffff, start, stop, next: offset + padded(stop - offset) };
}

function numberTypeOf(source: Source, { type, start }: Element): NumberType {
  const numberType = NUMBER_TYPES[type];
  if (!numberType) throw damagedMat(source.name, `the numbers at byte ${start} have the unknown type ${type}`);
  return numberType;
}

function countIn(source: Source, element: Element): number {
  return Math.floor((element.stop - element.start) / numberTypeOf(source, element).BYTES_PER_ELEMENT);
}

function numbersIn(source: Source, element: Element, start: number, stop: number): ArrayLike<number> {
  const Numbers = numberTypeOf(source, element);
  const width = Numbers.BYTES_PER_ELEMENT;
  let bytes = source.read(element.start + start * width, (stop - start) * width);
  if (!source.littleEndian || bytes.byteOffset % width !== 0) bytes = Buffer.from(new Uint8Array(bytes).buffer);
  if (!source.littleEndian && width > 1) bytes[width === 2 ? "swap16" : width === 4 ? "swap32" : "swap64"]();
  const numbers = new Numbers(bytes.buffer as ArrayBuffer, bytes.byteOffset, stop - start);
  return typeof numbers[0] === "bigint"
    ? Float64Array.from(numbers as ArrayLike<bigint>, Number)
    : (numbers as ArrayLike<number>);
}

function firstNumbers(source: Source, element: Element, most: number): number[] {
  return Array.from(numbersIn(source, element, 0, Math.min(most, countIn(source, element))));
}

const bytesIn = (source: Source, { start, stop }: Element): Buffer =>
  source.read(start, Math.min(stop - start, 4 * MOST_CHARACTERS));

interface ArrayHead {
  name: string;
  flags: number;
  dims: number[];
  /** Where the content begins. */
  next: number;
}

export function arrayHead(source: Source, { start, stop }: Element): ArrayHead {
  const flags = elementAt(source, start, stop);
  const dims = elementAt(source, flags.next, stop);
  const name = elementAt(source, dims.next, stop);
  return {
    name: bytesIn(source, name).toString("latin1"),
    flags: firstNumbers(source, flags, 1)[0],
    dims: firstNumbers(source, dims, MOST_DIMENSIONS),
    next: name.next,
  };
}

/** Access to `count` arrays that follow one another. */
function arraysFrom(
  source: Source,
  start: number,
  stop: number,
  count: number,
): (index: number) => MatValue | undefined {
  if (count * TAG_BYTES > stop - start) {
    throw damagedMat(source.name, `a list at byte ${start} claims ${count} values in ${stop - start} bytes`);
  }
  const offsets = [start];
  return (index) => {
    if (index >= count) return undefined;
    while (offsets.length <= index) offsets.push(elementAt(source, offsets[offsets.length - 1], stop).next);
    return readArray(source, elementAt(source, offsets[index], stop));
  };
}

function readStruct(source: Source, start: number, stop: number, length: number): MatValue {
  const widthElement = elementAt(source, start, stop);
  const namesElement = elementAt(source, widthElement.next, stop);
  const [width] = firstNumbers(source, widthElement, 1);
  const names = bytesIn(source, namesElement).toString("latin1");
  const fieldCount = width >= 1 ? Math.floor(names.length / width) : 0;
  const fields = Array.from(
    { length: fieldCount },
    (_, at) => names.slice(at * width, (at + 1) * width).split("\0")[0],
  );
  const valueAt = arraysFrom(source, namesElement.next, Math.max(stop, namesElement.next), length * fieldCount);
  return {
    kind: "struct",
    length,
    get: (field, index = 0) =>
      fields.includes(field) ? valueAt(index * fieldCount + fields.indexOf(field)) : undefined,
  };
}

function readText(source: Source, content: Element, rows: number): MatValue {
  if (content.type !== DATA_TYPE.utf8 && (rows > 1 || numberTypeOf(source, content).BYTES_PER_ELEMENT > 1)) {
    return textOfCodes(firstNumbers(source, content, MOST_CHARACTERS), rows);
  }
  // Octave keeps UTF-8 in plain bytes, and old MATLAB keeps Latin-1 there.
  const bytes = bytesIn(source, content);
  const text = bytes.toString(isUtf8(bytes) ? "utf8" : "latin1");
  return { kind: "text", text: rows > 1 ? [...text].filter((_, at) => at % rows === 0).join("") : text };
}

export function readArray(source: Source, element: Element): MatValue | undefined {
  if (element.type !== DATA_TYPE.matrix) throw damagedMat(source.name, `there is no array at byte ${element.start}`);
  if (element.start === element.stop) return undefined;
  const { flags, dims, next } = arrayHead(source, element);
  const arrayClass = flags & 0xff;
  const isNumeric = arrayClass >= ARRAY_CLASS.double && arrayClass <= ARRAY_CLASS.uint64 && !(flags & COMPLEX_FLAG);
  if (!isNumeric && !([ARRAY_CLASS.cell, ARRAY_CLASS.struct, ARRAY_CLASS.char] as number[]).includes(arrayClass))
    return undefined;
  if (dims.some((size) => !Number.isInteger(size) || size < 0)) {
    throw damagedMat(source.name, `an array at byte ${element.start} has the size ${dims.join(" x ")}`);
  }
  const length = elementCount(dims);
  if (length === 0) return undefined;
  if (arrayClass === ARRAY_CLASS.struct) return readStruct(source, next, element.stop, length);
  if (arrayClass === ARRAY_CLASS.cell)
    return { kind: "cell", length, at: arraysFrom(source, next, element.stop, length) };
  const content = elementAt(source, next, element.stop);
  if (arrayClass === ARRAY_CLASS.char) return readText(source, content, dims[0]);
  if (countIn(source, content) !== length) {
    throw damagedMat(source.name, `an array of ${dims.join(" x ")} holds ${countIn(source, content)} numbers`);
  }
  return { kind: "numbers", dims, length, read: (start, stop) => numbersIn(source, content, start, stop) };
}
