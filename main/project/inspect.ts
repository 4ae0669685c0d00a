import { statSync } from "node:fs";
import { InputError } from "../../common/errors.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import type { SummedFile } from "../../common/model/project.ts";
import type { RecordingView } from "../../common/api/views.ts";
import { withFileErrors } from "../io/file-errors.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { checksumOf, plainFiles, signatureOf } from "../io/checksum.ts";
import { openSource } from "../pipeline/source.ts";
import { viewRecording } from "../pipeline/views/recording.ts";

/** Up to this size, the sum of a file takes about as long as its signature. */
const SMALL_BYTES = 2 ** 22;

export interface FileState {
  path: string;
  bytes: number;
  /** The time of change, in ms since 1970. */
  modified: number;
  signature: string;
  /** Null where it would have taken long. */
  sha256: string | null;
}

/** What a quick look at a recording's files shows. */
export interface Inspection {
  header: RecordingView;
  /** The subject's id in the file. */
  person: string;
  /** All that the cleaned data are read from. */
  files: FileState[];
  /** The signature under the pipeline with which the recording was added; null where that can no longer be read. */
  firstSignature: string | null;
}

function statusOf(path: string): Pick<FileState, "bytes" | "modified"> {
  const { size, mtimeMs } = withFileErrors("read", path, () => statSync(path));
  return { bytes: size, modified: mtimeMs };
}

/** A file with its sum, which is refused if the file changes meanwhile. */
export function sumFile(path: string, onProgress: OnProgress): SummedFile & Pick<FileState, "modified"> {
  const before = statusOf(path);
  const sha256 = checksumOf(path, onProgress);
  if (JSON.stringify(statusOf(path)) !== JSON.stringify(before))
    throw new InputError(`${path} changed while it was being read. Try again once nothing writes to it.`);
  return { path, ...before, sha256 };
}

async function signatureUnder(path: string, pipeline: Pipeline): Promise<string | null> {
  try {
    const source = await openSource(path, pipeline);
    source.close();
    return signatureOf(source.files);
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}

/** With `isThorough`, every file's sum is taken, whatever its size. */
export async function inspect(analysis: Analysis, first: Pipeline, isThorough = false): Promise<Inspection> {
  const { path, pipeline, source, onProgress } = analysis;
  const header = viewRecording(analysis);
  const named = pipeline.events.file ? [pipeline.events.file] : [];
  const files = plainFiles([...new Set([...source.files, ...named])]).map((file) => {
    const status = statusOf(file);
    const sha256 = isThorough || status.bytes <= SMALL_BYTES ? checksumOf(file, onProgress) : null;
    return { path: file, ...status, signature: signatureOf([file]), sha256 };
  });
  const namesOf = ({ reading, runs }: Pipeline): string =>
    JSON.stringify([reading.electrodes, runs.map((run) => run.path)]);
  const firstSignature = namesOf(first) === namesOf(pipeline) ? header.signature : await signatureUnder(path, first);
  return { header, person: source.header.subject?.id ?? "", files, firstSignature };
}
