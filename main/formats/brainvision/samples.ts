import { InputError } from "../../../common/errors.ts";
import { blocksOf } from "../../../common/model/timeline.ts";
import { type BinaryFile, openBinary } from "../../io/binary-file.ts";
import { badEntry, choiceEntry, COMMON, countEntry } from "./header.ts";
import type { IniFile } from "./ini.ts";
import { spillTextSamples } from "./text-samples.ts";

const BINARY = "Binary Infos";
const ARRAYS = { INT_16: Int16Array, UINT_16: Uint16Array, INT_32: Int32Array, IEEE_FLOAT_32: Float32Array };
const READ_VALUES = 2 ** 18;

type NumberArray = (typeof ARRAYS)[keyof typeof ARRAYS] | typeof Float64Array;

export interface SampleFile {
  sampleCount: number;
  holdsIntegers: boolean;
  read(start: number, stop: number, channels: number[]): Float64Array[];
  close(): void;
}

/** An array of numbers in a file. */
interface Store {
  file: BinaryFile;
  Numbers: NumberArray;
  offset: number;
  byteLength: number;
  isBigEndian: boolean;
}

function binaryStore(file: BinaryFile, ini: IniFile): Store {
  const Numbers = ARRAYS[choiceEntry(ini, BINARY, "BinaryFormat", Object.keys(ARRAYS) as (keyof typeof ARRAYS)[])];
  for (const key of ["ChannelOffset", "SegmentHeaderSize"]) {
    if (countEntry(ini, BINARY, key, 0) !== 0) throw badEntry(ini, key, ini.get(BINARY, key), "0");
  }
  const offset = countEntry(ini, BINARY, "DataOffset", 0);
  const byteLength = Math.max(0, file.size - offset - countEntry(ini, BINARY, "TrailerSize", 0));
  // The specification applies the byte order to integers alone.
  const isBigEndian =
    choiceEntry(ini, BINARY, "UseBigEndianOrder", ["NO", "YES"]) === "YES" && Numbers !== Float32Array;
  return { file, Numbers, offset, byteLength, isBigEndian };
}

function countSamples(
  store: Store,
  ini: IniFile,
  channelCount: number,
  isVectorized: boolean,
  warnings: string[],
): number {
  const { name } = store.file;
  const frameBytes = channelCount * store.Numbers.BYTES_PER_ELEMENT;
  const held = Math.floor(store.byteLength / frameBytes);
  const isWhole = store.byteLength % frameBytes === 0;
  const claimed = countEntry(ini, COMMON, "DataPoints", 0);
  if (store.byteLength === 0) throw new InputError(`${name} is empty: it holds no samples. Copy or export it again.`);
  if (isWhole && (claimed === 0 || claimed === held)) return held;
  if (isWhole && claimed === held * channelCount) {
    warnings.push(
      `DataPoints=${claimed} was taken to count the values of all channels, as ${name} holds ${held} of each.`,
    );
    return held;
  }
  if (claimed > held) {
    throw new InputError(
      `${name} is cut off: ${ini.name} claims ${claimed} samples, but it holds ${held}. Copy or export it again.`,
    );
  }
  if (claimed === 0) {
    throw new InputError(
      `${name} is cut off, or does not belong to ${ini.name}: its ${store.byteLength} bytes are not a multiple of the ` +
        `${frameBytes} that a sample of ${channelCount} channels takes. Copy it again` +
        (isVectorized ? "." : `, or add DataPoints=${held} under [${COMMON}] to read the complete samples.`),
    );
  }
  const surplus = `${name} holds more than the ${claimed} samples that ${ini.name} claims: room for ${held}`;
  if (isVectorized) throw new InputError(`${surplus}, so it is unclear where each channel begins. Export it again.`);
  warnings.push(`${surplus}. The rest was not read.`);
  return claimed;
}

function readNumbers({ file, Numbers, offset, isBigEndian }: Store, first: number, count: number): ArrayLike<number> {
  const size = Numbers.BYTES_PER_ELEMENT;
  const bytes = file.read(offset + first * size, count * size);
  if (isBigEndian && size === 2) bytes.swap16();
  else if (isBigEndian) bytes.swap32();
  return new Numbers(bytes.buffer as ArrayBuffer, bytes.byteOffset, count);
}

function scaleInto(out: Float64Array, numbers: ArrayLike<number>, first: number, stride: number, gain: number): void {
  for (let i = 0, at = first; i < out.length; i++, at += stride) {
    const value = numbers[at] * gain;
    out[i] = Number.isFinite(value) ? value : NaN;
  }
}

function openStore(path: string, ini: IniFile, channelCount: number, isVectorized: boolean): Store {
  const isText = choiceEntry(ini, COMMON, "DataFormat", ["ASCII", "BINARY"]) === "ASCII";
  const file = openBinary(path);
  try {
    if (!isText) return binaryStore(file, ini);
    const spilled = spillTextSamples(file, ini, channelCount, isVectorized);
    file.close();
    return { file: spilled, Numbers: Float64Array, offset: 0, byteLength: spilled.size, isBigEndian: false };
  } catch (error) {
    file.close();
    throw error;
  }
}

/** `gains` holds each channel's factor from a stored number to its unit. */
export function openSamples(path: string, ini: IniFile, gains: number[], warnings: string[]): SampleFile {
  const channelCount = gains.length;
  const isVectorized = choiceEntry(ini, COMMON, "DataOrientation", ["MULTIPLEXED", "VECTORIZED"]) === "VECTORIZED";
  const store = openStore(path, ini, channelCount, isVectorized);
  let sampleCount: number;
  try {
    sampleCount = countSamples(store, ini, channelCount, isVectorized, warnings);
  } catch (error) {
    store.file.close();
    throw error;
  }

  function read(start: number, stop: number, channels: number[]): Float64Array[] {
    const rows = channels.map(() => new Float64Array(stop - start));
    for (const block of blocksOf({ start, stop }, Math.ceil(READ_VALUES / (isVectorized ? 1 : channelCount)))) {
      const length = block.stop - block.start;
      const frames = isVectorized ? undefined : readNumbers(store, block.start * channelCount, length * channelCount);
      channels.forEach((channel, row) => {
        const out = rows[row].subarray(block.start - start, block.stop - start);
        if (frames) scaleInto(out, frames, channel, channelCount, gains[channel]);
        else scaleInto(out, readNumbers(store, channel * sampleCount + block.start, length), 0, 1, gains[channel]);
      });
    }
    return rows;
  }

  const holdsIntegers = store.Numbers !== Float32Array && store.Numbers !== Float64Array;
  return { sampleCount, holdsIntegers, read, close: store.file.close };
}
