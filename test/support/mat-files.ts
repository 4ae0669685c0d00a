import { readFileSync, writeFileSync } from "node:fs";
import { deflateSync } from "node:zlib";

// Values: a number, a string, null for [], an object, a list of objects (a structure array), or one of these.
export const singles = (dims, values) => ({ dims, values: Float32Array.from(values) });
export const doubles = (dims, values) => ({ dims, values: Float64Array.from(values) });

/** MAT 5 as MATLAB writes it, apart from the product's own writer: small tags, and whole numbers stored narrow. */
export function mat5Bytes(variables, { compressed = false, bigEndian = false } = {}) {
  function bytesOf(numbers) {
    const bytes = Buffer.from(numbers.slice().buffer);
    const width = numbers.BYTES_PER_ELEMENT;
    return bigEndian && width > 1 ? bytes[`swap${8 * width}`]() : bytes;
  }
  const words = (...values) => bytesOf(Uint32Array.from(values));
  function tagged(type, bytes) {
    const tag = bytes.length > 0 && bytes.length <= 4 ? words((bytes.length << 16) | type) : words(type, bytes.length);
    return Buffer.concat([tag, bytes, Buffer.alloc(-(tag.length + bytes.length) & 7)]);
  }
  function encode(value, name = "") {
    const array = (kind, dims, parts) =>
      tagged(
        14,
        Buffer.concat([tagged(6, words(kind, 0)), tagged(5, words(...dims)), tagged(1, Buffer.from(name)), ...parts]),
      );
    if (value === null) return array(6, [0, 0], [tagged(9, Buffer.alloc(0))]);
    if (typeof value === "string") return array(4, [1, value.length], [tagged(4, bytesOf(codesOf(value)))]);
    if (value === (typeof value === "number" && value & 0xff)) return array(6, [1, 1], [tagged(2, Buffer.of(value))]);
    if (typeof value === "number") return encode(doubles([1, 1], [value]), name);
    if (value.dims) {
      const isSingle = value.values instanceof Float32Array;
      return array(isSingle ? 7 : 6, value.dims, [tagged(isSingle ? 7 : 9, bytesOf(value.values))]);
    }
    const items = [value].flat();
    const fields = fieldsOf(items);
    const names = tagged(1, Buffer.from(fields.map((field) => field.padEnd(20, "\0")).join("")));
    const values = items.flatMap((item) => fields.map((field) => encode(item[field] ?? null)));
    return array(2, [1, items.length], [tagged(5, words(20)), names, ...values]);
  }
  const parts = Object.entries(variables).map(([name, value]) => {
    const bytes = encode(value, name);
    const packed = compressed && deflateSync(bytes, { level: 1 });
    return packed ? Buffer.concat([words(15, packed.length), packed]) : bytes;
  });
  return Buffer.concat([
    Buffer.from("MATLAB 5.0 MAT-file".padEnd(124)),
    bytesOf(Uint16Array.of(0x100, 0x4d49)),
    ...parts,
  ]);
}

const codesOf = (text) => Uint16Array.from(text, (character) => character.charCodeAt(0));
const fieldsOf = (items) => [...new Set(items.flatMap(Object.keys))];

export async function writeMat73(path, variables) {
  const h5 = await import("h5wasm/node");
  await h5.ready;
  const file = new h5.File(path, "w");
  const targets = file.create_group("#refs#");
  let targetCount = 0;
  function put(group, name, value) {
    function dataset(data, dims, kind) {
      const shape = dims.toReversed();
      const packing = kind === "single" && {
        chunks: [4, ...shape.slice(1)].map((size, at) => Math.min(size, shape[at])),
        compression: "gzip",
      };
      const node = group.create_dataset({ name, data, shape, ...packing });
      node.create_attribute("MATLAB_class", kind, null, `S${kind.length}`);
      return node;
    }
    if (value === null || value === "") {
      const node = dataset(new BigUint64Array(2), [2], "double");
      node.create_attribute("MATLAB_empty", 1);
      return node;
    }
    if (typeof value === "string") return dataset(codesOf(value), [1, value.length], "char");
    if (typeof value === "number") return dataset(Float64Array.of(value), [1, 1], "double");
    if (value.dims)
      return dataset(value.values, value.dims, value.values instanceof Float32Array ? "single" : "double");
    const struct = group.create_group(name);
    struct.create_attribute("MATLAB_class", "struct", null, "S6");
    const items = [value].flat();
    for (const field of fieldsOf(items)) {
      if (items.length === 1) put(struct, field, items[0][field] ?? null);
      else {
        const data = items.map((item) => put(targets, `r${targetCount++}`, item[field] ?? null).create_reference());
        struct.create_dataset({ name: field, data, shape: [items.length, 1], dtype: "Reference" });
      }
    }
    return struct;
  }
  for (const [name, value] of Object.entries(variables)) put(file, name, value);
  file.close();
  writeFileSync(path, Buffer.concat([Buffer.from("MATLAB 7.3 MAT-file".padEnd(512)), readFileSync(path)]));
}
