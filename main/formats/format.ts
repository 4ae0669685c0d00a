import type { OnProgress } from "../../common/api/progress.ts";
import type { ReadOptions } from "../../common/model/read-options.ts";
import type { Recording } from "../../common/model/recording.ts";
import type { StagedOutput } from "../io/staged-output.ts";

/** What a reader may look at to tell whether a path is its own. */
export interface Probe {
  path: string;
  /** The first bytes of a file (up to 4,096); empty for a folder. */
  head: Buffer;
  /** The names in a folder; empty for a file. */
  entries: string[];
}

export interface OpenedFile extends Recording {
  /** Every file that the recording is read from. None of them may be overwritten. */
  files: string[];
}

export interface Reader {
  name: string;
  /** Lower case with the dot, for file dialogs. */
  extensions: string[];
  recognises(probe: Probe): boolean;
  open(path: string, options: ReadOptions): OpenedFile | Promise<OpenedFile>;
}

export interface WritePlan {
  /** What the file will not hold, each a full sentence. */
  losses: string[];
  /** Writes the file and its companions, in blocks, to paths that `output` hands out. */
  write(path: string, output: StagedOutput, onProgress: OnProgress): void;
  /** Throws if the file, read back, is not what was meant. */
  check(written: Recording, onProgress: OnProgress): void;
}

export interface Writer {
  name: string;
  /** Lower case with the dot. */
  extension: string;
  /** Decides how to write, which may take a pass over the samples, and refuses what the format cannot hold. */
  plan(source: Recording, onProgress: OnProgress): WritePlan;
}
