import { basename, dirname, join } from "node:path";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { RecordingEvent } from "../../../common/model/recording.ts";
import type { OutputFile, StagedOutput } from "../../io/staged-output.ts";
import type { ChannelRecord } from "./channels.ts";
import { BLOCK, ROLE, TAG } from "./codes.ts";
import { blockOf, encodeBlockEnds, encodeFileEnd, encodeItems, numberTag, textTag } from "./encode.ts";
import { laterPartName } from "./parts.ts";

export type SampleType = "float" | "double";

export const SAMPLE_TYPE_BYTES = { float: 4, double: 8 };
/** Room in each part for its links and the ends of its blocks. */
export const PART_RESERVE_BYTES = 2048;

/** How a recording is laid out in one or more files. */
export interface Layout {
  /** The start of every part. */
  info: Buffer;
  /** Each writes the samples of one part. */
  parts: ((file: OutputFile, onProgress: OnProgress) => void)[];
  /** The events as they should read back, where they are annotations of continuous data. */
  events?: RecordingEvent[];
}

/** Stored numbers, in FIF's byte order. `rows` are channels. */
export function encodeSamples(
  rows: Float64Array[],
  records: ChannelRecord[],
  type: SampleType,
  order: "interleaved" | "byChannel",
): Buffer {
  const { length } = rows[0];
  const stored = new (type === "float" ? Float32Array : Float64Array)(rows.length * length);
  const [rowStep, step] = order === "interleaved" ? [1, rows.length] : [length, 1];
  rows.forEach((row, channel) => {
    const { cal } = records[channel];
    for (let sample = 0, at = channel * rowStep; sample < length; sample++, at += step) stored[at] = row[sample] / cal;
  });
  return type === "float" ? Buffer.from(stored.buffer).swap32() : Buffer.from(stored.buffer).swap64();
}

export function writeParts({ info, parts }: Layout, path: string, output: StagedOutput, onProgress: OnProgress): void {
  const nameOf = (part: number): string => (part === 0 ? basename(path) : laterPartName(basename(path), part));
  const link = (role: number, part: number): Buffer =>
    encodeItems([
      blockOf(
        BLOCK.reference,
        numberTag(TAG.role, "int", role),
        textTag(TAG.partName, nameOf(part)),
        numberTag(TAG.partNumber, "int", part),
      ),
    ]);
  parts.forEach((writeSamples, part) => {
    const file = output.create(join(dirname(path), nameOf(part)));
    file.write(info);
    if (part > 0) file.write(link(ROLE.previousPart, part - 1));
    writeSamples(file, onProgress);
    if (part < parts.length - 1) file.write(link(ROLE.nextPart, part + 1));
    file.write(encodeBlockEnds(BLOCK.measurement));
    file.write(encodeFileEnd());
  });
}
