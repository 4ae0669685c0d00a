import { InputError } from "../../common/errors.ts";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder. Check the path",
  ENOTDIR: "a part of the path is not a folder. Check the path",
  EISDIR: "it is a folder. Name a file",
  EACCES: "permission was denied. Check its permissions, or choose another place",
  EPERM: "permission was denied. Check its permissions, or choose another place",
  EROFS: "the drive is read-only. Choose another place",
  ENOSPC: "the disk is full. Free some space, or choose another drive",
  EDQUOT: "the disk quota is used up. Free some space, or choose another drive",
  EFBIG: "the file is too large for this drive. Choose another drive",
  ENAMETOOLONG: "the name is too long. Choose a shorter one",
  EBUSY: "another program holds it open. Close it there",
  ESTALE: "it has vanished from its network drive. Check that it is still there, and open it again",
  ENODEV: "its drive is gone. Connect it again",
  ENXIO: "its drive is gone. Connect it again",
  ENOTCONN: "its network drive is gone. Connect it again",
  EHOSTDOWN: "its network drive is gone. Connect it again",
  ETIMEDOUT: "its network drive does not answer. Connect it again",
  EIO: "the drive reported an error. Check that it is still connected",
};

/** Runs a file operation, and turns the system's error codes into a message with a cause and a remedy. */
export function withFileErrors<T>(verb: "read" | "write", path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""];
    throw cause ? new InputError(`Cannot ${verb} ${path}: ${cause}.`, { cause: error }) : error;
  }
}
