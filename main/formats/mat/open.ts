import { InputError } from "../../../common/errors.ts";
import { openBinary } from "../../io/binary-file.ts";
import { HEADER_BYTES } from "./mat5-codes.ts";
import { openMat5 } from "./mat5-read.ts";
import { openMat73 } from "./mat73-read.ts";
import type { MatFile } from "./value.ts";

const HDF5_SIGNATURE = "\x89HDF\r\n\x1a\n";
/** MATLAB puts its own header in the 512 bytes before the HDF5 file. */
const HDF5_OFFSET = 512;

type Container = "5, little-endian" | "5, big-endian" | "7.3";

/** Tells a MAT-file by its first bytes. */
export function matContainer(head: Buffer): Container | undefined {
  const has = (text: string, offset: number): boolean => head.toString("latin1", offset, offset + text.length) === text;
  if (has("MATLAB", 0) && has(HDF5_SIGNATURE, HDF5_OFFSET)) return "7.3";
  if (has("\x00\x01IM", HEADER_BYTES - 4)) return "5, little-endian";
  return has("\x01\x00MI", HEADER_BYTES - 4) ? "5, big-endian" : undefined;
}

/** `wanted` names the variables that will be asked for. */
export function openMat(path: string, wanted: string[]): Promise<MatFile> {
  const file = openBinary(path);
  let container: Container | undefined;
  try {
    container = matContainer(file.read(0, Math.min(file.size, HDF5_OFFSET + HDF5_SIGNATURE.length)));
  } finally {
    if (!container || container === "7.3") file.close();
  }
  if (!container) {
    throw new InputError(
      `${file.name} is not a MATLAB file of version 5 to 7.3, or is cut off. Save it again in EEGLAB.`,
    );
  }
  return container === "7.3" ? openMat73(path) : openMat5(file, container === "5, little-endian", wanted);
}
