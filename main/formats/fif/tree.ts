import { InputError } from "../../../common/errors.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import { checkLimit } from "../../io/limits.ts";
import { BLOCK, TAG, TAG_HEADER_BYTES } from "./codes.ts";

/** A FIF file is a chain of big-endian tags: kind, type, size, position of the next, then the value. */
export interface Tag {
  kind: number;
  type: number;
  /** Where the value lies. It is read only when it is asked for. */
  source: TagSource;
  offset: number;
  size: number;
}

export type TagSource = Pick<BinaryFile, "name" | "size" | "read">;

export interface Block {
  kind: number;
  items: Item[];
}

export type Item = Tag | Block;

export function isBlock(item: Item): item is Block {
  return "items" in item;
}

export function damaged(fileName: string, cause: string): InputError {
  return new InputError(`${fileName} is damaged: ${cause}. Copy or export it again.`);
}

export function memorySource(name: string, bytes: Uint8Array): TagSource {
  return { name, size: bytes.length, read: (offset, length) => Buffer.from(bytes.subarray(offset, offset + length)) };
}

export function bytesOf({ source, offset, size }: Tag): Buffer {
  checkLimit("headerBytes", size, source.name);
  return source.read(offset, size);
}

export interface Tree {
  root: Block;
  /** The kinds of the blocks, outermost first, that were still open where the file ended or stopped making sense. */
  unclosed: number[];
}

/** An estimate of what a tag takes in memory, which counts against the limit on headers. */
const TAG_COST_BYTES = 128;

export function readTree(source: TagSource): Tree {
  const open: Block[] = [{ kind: BLOCK.root, items: [] }];
  const jumps = new Set<number>();
  for (let position = 0, count = 1; position + TAG_HEADER_BYTES <= source.size; count++) {
    checkLimit("headerBytes", count * TAG_COST_BYTES, source.name);
    const head = source.read(position, TAG_HEADER_BYTES);
    const [kind, type, size, next] = [0, 4, 8, 12].map((at) => head.readInt32BE(at));
    const offset = position + TAG_HEADER_BYTES;
    if (kind <= 0 || size < 0 || offset + size > source.size) break;

    const parent = open[open.length - 1];
    if (kind === TAG.blockStart) {
      if (size !== 4) break;
      const block = { kind: source.read(offset, 4).readInt32BE(0), items: [] };
      parent.items.push(block);
      checkLimit("nesting", open.push(block), source.name);
    } else if (kind === TAG.blockEnd) {
      if (open.length > 1) open.pop();
    } else if (kind !== TAG.nothing) parent.items.push({ kind, type, source, offset, size });

    if (next < 0) break;
    if (next > 0 && jumps.has(next)) throw damaged(source.name, `its tags run in a circle at byte ${next}`);
    if (next > 0) jumps.add(next);
    position = next || offset + size;
  }
  return { root: open[0], unclosed: open.slice(1).map(({ kind }) => kind) };
}

/** The blocks of these kinds at any depth, in the file's order. */
export function findBlocks(block: Block | undefined, ...kinds: number[]): Block[] {
  return (block?.items ?? [])
    .filter(isBlock)
    .flatMap((child) => (kinds.includes(child.kind) ? [child] : findBlocks(child, ...kinds)));
}

export function findBlock(block: Block | undefined, ...kinds: number[]): Block | undefined {
  return findBlocks(block, ...kinds)[0];
}

/** The block's own tags of these kinds. */
export function findTags(block: Block | undefined, ...kinds: number[]): Tag[] {
  return (block?.items ?? []).filter((item): item is Tag => !isBlock(item) && kinds.includes(item.kind));
}

export function findTag(block: Block | undefined, kind: number): Tag | undefined {
  return findTags(block, kind)[0];
}
