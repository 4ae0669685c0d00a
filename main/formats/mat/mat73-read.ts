import { copyFileSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import type { Dataset, Group, Reference } from "h5wasm/node";
import { InputError } from "../../../common/errors.ts";
import { withFileErrors } from "../../io/file-errors.ts";
import { checkLimit } from "../../io/limits.ts";
import {
  damagedMat,
  elementCount,
  type MatFile,
  type MatStruct,
  type MatValue,
  MOST_CHARACTERS,
  textOfCodes,
} from "./value.ts";

/** HDF5's classes of data type. */
const INTEGER = 0;
const FLOAT = 1;
const STRING = 3;
const REFERENCE = 7;

/**
 * After a fault, h5wasm holds a file open for good and answers from its cache, even once the file has been repaired.
 * Such files, known by device and inode, are read through a copy from then on.
 */
const stuckFiles = new Set<string>();

/** MAT 7.3 is HDF5, with every array's dimensions reversed, and cells and structure arrays as references. */
export async function openMat73(path: string): Promise<MatFile> {
  const h5 = await import("h5wasm/node");
  (await h5.ready).activate_throwing_error_handler();
  const name = basename(path);
  const { dev, ino } = withFileErrors("read", path, () => statSync(path, { bigint: true }));
  const identity = `${dev}:${ino}`;

  function guarded<T>(operation: () => T): T {
    try {
      return operation();
    } catch (error) {
      if (error instanceof InputError) throw error;
      stuckFiles.add(identity);
      throw damagedMat(name, "its HDF5 structure (MATLAB 7.3) cannot be read");
    }
  }

  const folder = stuckFiles.has(identity) ? mkdtempSync(join(tmpdir(), "unweave-copy-")) : undefined;
  const source = folder ? join(folder, name) : resolve(path);
  function removeCopy(): void {
    if (folder) rmSync(folder, { recursive: true, force: true });
  }
  let file: InstanceType<typeof h5.File>;
  try {
    if (folder) withFileErrors("write", source, () => copyFileSync(path, source));
    file = guarded(() => new h5.File(source, "r"));
  } catch (error) {
    removeCopy();
    throw error;
  }

  /** Links, which may lead to other files, are left out. */
  function child(group: Group, key: string): Group | Dataset | undefined {
    if (group.get_type(`${group.path}/${key}`.replace("//", "/")) < 0) return undefined;
    const node = group.get(key);
    return node instanceof h5.Group || node instanceof h5.Dataset ? node : undefined;
  }

  // HDF5 finds a reference's name by searching the whole file, which for every event would take quadratic time.
  let targets: Map<string, string> | undefined;
  const addressOf = (reference: Reference): string => reference.ref_data.join();
  function follow(reference: Reference | undefined): MatValue | undefined {
    if (!targets) {
      const paths = file.keys().includes("#refs#") ? new h5.Group(file.file_id, "/#refs#").keys() : [];
      const nodes = paths.map((key) => new h5.Dataset(file.file_id, `/#refs#/${key}`));
      targets = new Map(nodes.map((node) => [addressOf(node.create_reference()), node.path]));
    }
    if (!reference) return undefined;
    const target = targets.get(addressOf(reference));
    if (!target) throw damagedMat(name, "a value refers to another that is missing");
    return valueOf(child(file, target.slice(1)));
  }

  function referencesIn(dataset: Dataset): Reference[] {
    checkLimit("events", elementCount(dataset.shape ?? []), name);
    return [dataset.value as Reference | Reference[]].flat();
  }

  function structOfGroup(group: Group): MatStruct {
    const keys = group.keys();
    // In an array of structures, each field is a list of references without a class of its own.
    const columnAt = (key: string): Reference[] | undefined => {
      const node = child(group, key);
      const isColumn = node instanceof h5.Dataset && node.metadata.type === REFERENCE && !node.attrs.MATLAB_class;
      return isColumn ? referencesIn(node) : undefined;
    };
    const length = keys.length > 0 && group !== file ? columnAt(keys[0])?.length : undefined;
    const columns = new Map<string, Reference[] | undefined>();
    function get(field: string, index = 0): MatValue | undefined {
      if (!keys.includes(field)) return undefined;
      if (length === undefined) return index === 0 ? valueOf(child(group, field)) : undefined;
      if (!columns.has(field)) columns.set(field, columnAt(field));
      return follow(columns.get(field)?.[index]);
    }
    return { kind: "struct", length: length ?? 1, get: (field, index) => guarded(() => get(field, index)) };
  }

  function valueOf(node: Group | Dataset | undefined): MatValue | undefined {
    if (!node) return undefined;
    if (node instanceof h5.Group) return structOfGroup(node);
    const { attrs, metadata } = node;
    const shape = metadata.shape ?? [];
    const length = elementCount(shape);
    if (attrs.MATLAB_empty || attrs.MATLAB_object_decode || metadata.virtual_sources?.length || length === 0)
      return undefined;
    if (metadata.type === REFERENCE) {
      const references = referencesIn(node);
      return { kind: "cell", length, at: (index) => guarded(() => follow(references[index])) };
    }
    if (metadata.type !== INTEGER && metadata.type !== FLOAT) return undefined;
    checkLimit("inflatedBytes", length * metadata.size, name);
    const read = (start: number, stop: number): ArrayLike<number> => guarded(() => readRange(node, shape, start, stop));
    // MATLAB's class names have a fixed length. Others lie in a heap, where damage sends HDF5 into an endless loop.
    const className = attrs.MATLAB_class;
    const isFixed = className?.metadata.type === STRING && !className.metadata.vlen;
    const isText = isFixed
      ? className.value === "char"
      : metadata.type === INTEGER && metadata.size === 2 && !metadata.signed;
    if (!isText) return { kind: "numbers", dims: shape.toReversed(), length, read };
    return textOfCodes(read(0, Math.min(length, MOST_CHARACTERS)), shape.at(-1) ?? 1);
  }

  let isOpen = true;
  function close(): void {
    if (!isOpen) return;
    isOpen = false;
    try {
      guarded(() => file.close());
    } finally {
      removeCopy();
    }
  }
  try {
    return { version: "7.3", variables: guarded(() => structOfGroup(file)), close };
  } catch (error) {
    close();
    throw error;
  }
}

/** Reads the whole slices along the slowest dimension that cover the range. */
function readRange(dataset: Dataset, shape: number[], start: number, stop: number): ArrayLike<number> {
  if (start === stop) return [];
  if (shape.length === 0) return [Number(dataset.value)];
  const sliceLength = elementCount(shape.slice(1));
  const first = Math.floor(start / sliceLength);
  const slices = dataset.slice([[first, Math.ceil(stop / sliceLength)]]) as Float64Array | BigInt64Array;
  const numbers = slices.subarray(start - first * sliceLength, stop - first * sliceLength);
  return typeof numbers[0] === "bigint"
    ? Float64Array.from(numbers as BigInt64Array, Number)
    : (numbers as Float64Array);
}
