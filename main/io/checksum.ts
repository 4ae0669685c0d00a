import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import type { OnProgress } from "../../common/api/progress.ts";
import { openBinary } from "./binary-file.ts";

const PIECE_BYTES = 2 ** 16;
const BLOCK_BYTES = 2 ** 23;

/** Of the paths of a recording, those that hold bytes: a folder stands in the list beside its files. */
export function plainFiles(paths: string[]): string[] {
  return paths.filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

/** A hash of each file's size and of pieces spread through it: quick at any size, and changed by another export or a cut. */
export function signatureOf(files: string[]): string {
  const hash = createHash("sha256");
  for (const path of plainFiles(files)) {
    const file = openBinary(path);
    try {
      const length = Math.min(file.size, PIECE_BYTES);
      hash.update(String(file.size));
      for (let piece = 0; piece <= 16; piece++)
        hash.update(file.read(Math.floor((piece / 16) * (file.size - length)), length));
    } finally {
      file.close();
    }
  }
  return hash.digest("hex");
}

/** The SHA-256 sum of a whole file, as `sha256sum` prints it. */
export function checksumOf(path: string, onProgress: OnProgress): string {
  const hash = createHash("sha256");
  const file = openBinary(path);
  try {
    for (let at = 0; at < file.size; at += BLOCK_BYTES) {
      onProgress({ stage: "Computing the checksum", fraction: at / file.size });
      hash.update(file.read(at, Math.min(BLOCK_BYTES, file.size - at)));
    }
  } finally {
    file.close();
  }
  return hash.digest("hex");
}
