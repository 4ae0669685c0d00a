import type { OnProgress } from "../../common/api/progress.ts";
import type { ReadOptions } from "../../common/model/read-options.ts";
import type { Recording } from "../../common/model/recording.ts";
import type { BinaryFile } from "../io/binary-file.ts";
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

/**
 * How a format's recordings lie on disk. File dialogs, the search of folders, relinking and archives go by this, through
 * recording-files.ts. Extensions are in lower case, with the dot; patterns are tested on names without their folder.
 */
export interface FileLayout {
  /** Of the one file or folder that stands for a recording. */
  extensions: string[];
  /** Files beside it, under the same stem, that are read with it. A search reports samples that have lost their header. */
  companions?: { extension: string; holdsSamples: boolean }[];
  /** Present if a recording is a folder. */
  folder?: {
    /** Matches a file that shows a folder of any name to be such a recording. */
    marker: RegExp;
    /** Of files inside it that a file dialog offers, for systems on which a folder cannot be chosen there. */
    innerExtensions?: string[];
  };
  /** Present if a long recording may continue in further files. */
  parts?: {
    /** Matches what the name of a later part adds to that of the first. */
    number: RegExp;
    /** Whether a first part says that another follows it. */
    isContinued(file: BinaryFile): boolean;
  };
  /** Matches files that have one of the extensions but are no recordings, such as a covariance. */
  namesWithoutSamples?: RegExp;
  /** Present if logs and notes have the same extensions, so that a search must look at the content. */
  looksLikeSamples?(file: BinaryFile): boolean;
  /** Matches the end of a name that the names of outputs leave out, where that is more than the last extension. */
  nameEnding?: RegExp;
}

export interface Reader extends FileLayout {
  name: string;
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
