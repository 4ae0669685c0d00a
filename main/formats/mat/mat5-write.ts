import { type Matrix, transpose } from "../../../common/math/matrix.ts";
import { ARRAY_CLASS, DATA_TYPE, HEADER_BYTES, padded, TAG_BYTES } from "./mat5-codes.ts";

/** A value to write. `null` is MATLAB's [], a list of numbers is a row, and an object is one structure. */
export type MatInput = null | number | string | number[] | EncodedArray | MatFields;

export interface MatFields {
  [field: string]: MatInput;
}

export type EncodedArray = Buffer;

const FIELD_NAME_BYTES = 32;

function element(type: number, parts: ArrayBufferView[]): Buffer {
  const size = parts.reduce((sum, part) => sum + part.byteLength, 0);
  const bytes = Buffer.allocUnsafe(TAG_BYTES + padded(size));
  bytes.writeUInt32LE(type, 0);
  bytes.writeUInt32LE(size, 4);
  let offset = TAG_BYTES;
  for (const part of parts) {
    bytes.set(new Uint8Array(part.buffer, part.byteOffset, part.byteLength), offset);
    offset += part.byteLength;
  }
  return bytes.fill(0, offset);
}

function array(arrayClass: number, dims: number[], content: ArrayBufferView[], name = ""): EncodedArray {
  return element(DATA_TYPE.matrix, [
    element(DATA_TYPE.uint32, [Uint32Array.of(arrayClass, 0)]),
    element(DATA_TYPE.int32, [Int32Array.from(dims)]),
    element(DATA_TYPE.int8, [Buffer.from(name)]),
    ...content,
  ]);
}

const rowDims = (length: number): number[] => [Math.min(1, length), length];

function doubles(dims: number[], values: Float64Array): EncodedArray {
  return array(ARRAY_CLASS.double, dims, [element(DATA_TYPE.double, [values])]);
}

function encode(value: MatInput): EncodedArray {
  if (Buffer.isBuffer(value)) return value;
  if (value === null) return encode([]);
  if (typeof value === "number") return encode([value]);
  if (Array.isArray(value)) return doubles(rowDims(value.length), Float64Array.from(value));
  if (typeof value !== "string") return matStructs([value]);
  // SciPy counts a surrogate pair as one character and MATLAB as two, so no length would suit both.
  const text = value.replace(/[\u{10000}-\u{10ffff}]/gu, "\ufffd");
  return array(ARRAY_CLASS.char, rowDims(text.length), [element(DATA_TYPE.utf16, [Buffer.from(text, "utf16le")])]);
}

export function matMatrix(matrix: Matrix): EncodedArray {
  return doubles([matrix.rows, matrix.cols], transpose(matrix).data);
}

export function matCell(values: MatInput[]): EncodedArray {
  return array(ARRAY_CLASS.cell, rowDims(values.length), values.map(encode));
}

/** A row of structures with the fields of the first; [] where there are none. */
export function matStructs(items: MatFields[], name = ""): EncodedArray {
  if (items.length === 0) return encode(null);
  const fields = Object.keys(items[0]);
  // MATLAB expects the width of the names packed into its tag.
  const width = Uint32Array.of((4 << 16) | DATA_TYPE.int32, FIELD_NAME_BYTES);
  const names = Buffer.from(fields.map((field) => field.padEnd(FIELD_NAME_BYTES, "\0")).join(""));
  const values = items.map((item) => Buffer.concat(fields.map((field) => encode(item[field] ?? null))));
  return array(ARRAY_CLASS.struct, [1, items.length], [width, element(DATA_TYPE.int8, [names]), ...values], name);
}

/** A whole MAT 5 file that holds one structure. */
export function encodeMat5(name: string, fields: MatFields): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write("MATLAB 5.0 MAT-file, written by Unweave".padEnd(116));
  header.write("\x00\x01IM", HEADER_BYTES - 4, "latin1");
  return Buffer.concat([header, matStructs([fields], name)]);
}
