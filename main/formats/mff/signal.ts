import { InputError } from "../../../common/errors.ts";
import { countBefore, type SampleRange } from "../../../common/model/timeline.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import { checkLimit } from "../../io/limits.ts";

/** Float32 samples, channel after channel. */
export interface Block extends SampleRange {
  offset: number;
}

export interface Signal {
  file: BinaryFile;
  channelCount: number;
  samplingRate: number;
  blocks: Block[];
  /** True where the file ends inside a block. */
  isCut: boolean;
}

interface BlockHeader {
  headerBytes: number;
  channelCount: number;
  samplingRate: number;
  sampleCount: number;
}

function refuse(file: BinaryFile, position: number, cause: string): InputError {
  return new InputError(
    `${file.name} cannot be read: the block at position ${position} ${cause}. Export the recording again from Net Station.`,
  );
}

/** Int32 words: 1, header bytes, data bytes, channels; then each channel's offset; then each one's rate << 8 | bits. */
function readBlockHeader(file: BinaryFile, position: number): BlockHeader | undefined {
  if (position + 16 > file.size) return undefined;
  const [, headerBytes, dataBytes, channelCount] = new Int32Array(file.read(position, 16).buffer);
  checkLimit("channels", channelCount, file.name);
  const sampleCount = dataBytes / (4 * channelCount);
  if (headerBytes < 16 + 8 * channelCount) throw refuse(file, position, "has a damaged header");
  if (position + headerBytes > file.size) return undefined;
  const words = new Uint32Array(file.read(position + 16, 8 * channelCount).buffer);
  const formats = words.subarray(channelCount);
  if (formats.some((word) => word !== formats[0] || (word & 0xff) !== 32))
    throw refuse(file, position, "does not hold 32-bit samples at one rate");
  const isInOrder = words.subarray(0, channelCount).every((offset, channel) => offset === 4 * sampleCount * channel);
  if (!Number.isInteger(sampleCount) || sampleCount < 0 || !isInOrder || formats[0] >>> 8 === 0)
    throw refuse(file, position, "has a damaged header");
  return { headerBytes, channelCount, samplingRate: formats[0] >>> 8, sampleCount };
}

/** Each block starts with 1 and a header, or with 0 if the last header still holds. */
export function indexSignal(file: BinaryFile): Signal {
  const blocks: Block[] = [];
  let header: BlockHeader | undefined;
  let position = 0;
  while (position + 4 <= file.size) {
    const flag = file.read(position, 4).readInt32LE();
    if (flag !== 1 && (flag !== 0 || !header)) throw refuse(file, position, "has a damaged header");
    const next = flag === 1 ? readBlockHeader(file, position) : header;
    if (!next) break;
    if (header && (next.channelCount !== header.channelCount || next.samplingRate !== header.samplingRate)) {
      throw refuse(file, position, "changes the rate or the number of channels");
    }
    header = next;
    const offset = position + (flag === 1 ? header.headerBytes : 4);
    const end = offset + 4 * header.channelCount * header.sampleCount;
    if (end > file.size) break;
    const start = blocks.at(-1)?.stop ?? 0;
    blocks.push({ offset, start, stop: start + header.sampleCount });
    position = end;
  }
  if (!header || blocks.length === 0) throw refuse(file, 0, "is cut off");
  return {
    file,
    channelCount: header.channelCount,
    samplingRate: header.samplingRate,
    blocks,
    isCut: position < file.size,
  };
}

/** Samples [start, stop) of one channel, times `factor`. */
export function readChannel(
  { file, blocks }: Signal,
  channel: number,
  factor: number,
  start: number,
  stop: number,
): Float64Array {
  const samples = new Float64Array(stop - start);
  for (let index = countBefore(blocks, (block) => block.stop <= start); blocks[index]?.start < stop; index++) {
    const block = blocks[index];
    const from = Math.max(start, block.start);
    const offset = block.offset + 4 * (channel * (block.stop - block.start) + from - block.start);
    const values = new Float32Array(file.read(offset, 4 * (Math.min(stop, block.stop) - from)).buffer);
    for (let i = 0; i < values.length; i++)
      samples[from - start + i] = Number.isFinite(values[i]) ? values[i] * factor : NaN;
  }
  return samples;
}
