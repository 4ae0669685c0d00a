import { createReadStream, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { constants, createGunzip, gunzipSync } from "node:zlib";
import { InputError } from "../../../common/errors.ts";
import { type BinaryFile, openBinary } from "../../io/binary-file.ts";
import { createSpill } from "../../io/spill.ts";
import { BLOCK, ROLE, TAG, TYPE } from "./codes.ts";
import { numberIn, textIn } from "./decode.ts";
import { type Block, damaged, findBlocks, readTree, type Tree } from "./tree.ts";

/** One file of a recording that may be split over several. */
export interface Part extends Tree {
  path: string;
  file: BinaryFile;
}

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** A FIF file starts with its id. */
export function startsLikeFif(head: Buffer): boolean {
  let bytes = head;
  try {
    if (isGzip(head)) bytes = gunzipSync(head.subarray(0, 4096), { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    return false;
  }
  return bytes.length >= 12 && [TAG.fileId, TYPE.id, 20].every((word, at) => bytes.readInt32BE(4 * at) === word);
}

async function openInflated(path: string): Promise<BinaryFile> {
  const file = openBinary(path);
  if (!isGzip(file.read(0, Math.min(2, file.size)))) return file;
  file.close();
  const spill = createSpill(file.name);
  try {
    await pipeline(createReadStream(path), createGunzip({ chunkSize: 2 ** 20 }), async (pieces) => {
      for await (const piece of pieces) spill.write(piece as Buffer);
    });
    return spill.finish();
  } catch (error) {
    spill.discard();
    const { code, message } = error as NodeJS.ErrnoException;
    throw code?.startsWith("Z_") ? damaged(file.name, `it cannot be decompressed (${message})`) : error;
  }
}

export function findLink(root: Block, role: number): Block | undefined {
  return findBlocks(root, BLOCK.reference).find((block) => (numberIn(block, TAG.role) ?? ROLE.nextPart) === role);
}

/** Whether a file says that the recording goes on in another. */
export function isContinued(file: BinaryFile): boolean {
  return findLink(readTree(file).root, ROLE.nextPart) !== undefined;
}

const BIDS_SPLIT = /(?<=_split-)\d+(?=_)/;

/** The name of a later part: Neuromag's x.fif, x-1.fif, x-2.fif, or BIDS's x_split-01_meg.fif, x_split-02_meg.fif. */
export function laterPartName(firstName: string, step: number): string {
  if (BIDS_SPLIT.test(firstName)) {
    return firstName.replace(BIDS_SPLIT, (digits) => String(Number(digits) + step).padStart(digits.length, "0"));
  }
  return firstName.replace(/(\.fif)?(\.gz)?$/i, (extension) => `-${step}${extension}`);
}

/**
 * Names by the rule come before the stored one: a copy under a new name still stores the names of the original's
 * parts, which may lie in the same folder.
 */
function nextPath(parts: Part[], link: Block, warnings: string[]): string {
  const [first, last] = [basename(parts[0].path), basename(parts[parts.length - 1].path)];
  const folder = dirname(parts[0].path);
  const stored = textIn(link, TAG.partName)?.split(/[\\/]/).at(-1);
  const number = numberIn(link, TAG.partNumber) ?? parts.length;
  const fromLater = last.replace(new RegExp(`-${number - 1}(?=\\.fif(\\.gz)?$)`, "i"), `-${number}`);
  const byRule = number > 1 && fromLater !== last ? fromLater : laterPartName(first, parts.length);
  const entries = readdirSync(folder);
  const found = [byRule, stored, `${stored}.gz`]
    .map(
      (name) =>
        entries.find((entry) => entry === name) ?? entries.find((entry) => entry.toLowerCase() === name?.toLowerCase()),
    )
    .find(Boolean);
  if (!found) {
    const names = [...new Set([stored ?? byRule, byRule])].join(" or ");
    throw new InputError(
      `${last} is continued in ${names}, which is missing. Put all parts of the recording in ${folder}.`,
    );
  }
  if (stored && found !== stored) warnings.push(`${last} names ${stored} as its next part; ${found} was read instead.`);
  const path = join(folder, found);
  if (parts.some((part) => part.path === path)) throw damaged(last, `it names ${found}, an earlier part, as the next`);
  return path;
}

/** Opens a file and those that continue it, and adds them to `parts`, which the caller closes. */
export async function openParts(path: string, parts: Part[], warnings: string[]): Promise<void> {
  for (let next: string | undefined = join(dirname(path), basename(path)); next;) {
    const file = await openInflated(next);
    try {
      parts.push({ path: next, file, ...readTree(file) });
    } catch (error) {
      file.close();
      throw error;
    }
    const link = findLink(parts[parts.length - 1].root, ROLE.nextPart);
    next = link && nextPath(parts, link, warnings);
  }
}
