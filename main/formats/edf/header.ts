import { InputError } from "../../../common/errors.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import { parseDecimal } from "../samples/decimal.ts";
import { decodeText } from "../../io/decode-text.ts";
import { checkLimit } from "../../io/limits.ts";

/** Widths in bytes, in the order of the file. Kemp et al. 1992; Kemp and Olivan 2003. */
const FILE_FIELDS = {
  version: 8,
  patient: 80,
  recording: 80,
  startDate: 8,
  startTime: 8,
  headerBytes: 8,
  reserved: 44,
  recordCount: 8,
  recordSeconds: 8,
  signalCount: 4,
};

/** Each field is stored for all signals before the next field begins. */
export const SIGNAL_FIELDS = {
  label: 16,
  transducer: 80,
  unit: 8,
  physicalMin: 8,
  physicalMax: 8,
  digitalMin: 8,
  digitalMax: 8,
  prefilter: 80,
  samplesPerRecord: 8,
  reserved: 32,
};

export const BLOCK_BYTES = 256;
export const BDF_VERSION = "\xffBIOSEMI";
/** In the transducer field, for a channel whose label does not tell its type. */
export const TYPE_NOTE = "Channel type: ";

export type FileFields = Record<keyof typeof FILE_FIELDS, string>;
export type SignalFields = Record<keyof typeof SIGNAL_FIELDS, string>;

export interface Signal {
  fields: SignalFields;
  samplesPerRecord: number;
  /** Where its samples begin within a record, in bytes. */
  offset: number;
}

export interface EdfHeader {
  fields: FileFields;
  /** 2 in EDF, 3 in BDF. */
  sampleBytes: number;
  dataOffset: number;
  recordBytes: number;
  recordCount: number;
  recordSeconds: number;
  signals: Signal[];
  annotationSignals: Signal[];
}

function parseTable<Name extends string>(
  widths: Record<Name, number>,
  bytes: Buffer,
  count: number,
): Record<Name, string>[] {
  const rows = Array.from({ length: count }, () => ({}) as Record<Name, string>);
  let offset = 0;
  for (const name of Object.keys(widths) as Name[]) {
    for (const row of rows) {
      const field = bytes.subarray(offset, (offset += widths[name]));
      const end = field.indexOf(0);
      row[name] = decodeText(end < 0 ? field : field.subarray(0, end)).text.trim();
    }
  }
  return rows;
}

function formatTable<Name extends string>(widths: Record<Name, number>, rows: Record<Name, string>[]): string {
  const cells = (Object.keys(widths) as Name[]).flatMap((name) =>
    rows.map((row) => {
      if (row[name].length > widths[name]) throw new Error(`"${row[name]}" is too long for the field ${name}.`);
      return row[name].padEnd(widths[name]);
    }),
  );
  return cells.join("");
}

export function formatHeader(fields: FileFields, signals: SignalFields[]): Buffer {
  return Buffer.from(formatTable(FILE_FIELDS, [fields]) + formatTable(SIGNAL_FIELDS, signals), "latin1");
}

/** Printable ASCII, which is all that a header may hold. */
export function toAscii(text: string): string {
  return text
    .replace(/[µμ]/g, "u")
    .replace(/°/g, "deg")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .replace(/[^ -~]/gu, "_");
}

function damagedField(file: BinaryFile, what: string, text: string): InputError {
  return new InputError(`${file.name} has a damaged header: ${what} is "${text}". Copy or export it again.`);
}

function wholeNumber(file: BinaryFile, what: string, text: string, least: number): number {
  const value = parseDecimal(text);
  if (!Number.isSafeInteger(value) || value < least) throw damagedField(file, what, text);
  return value;
}

function readHeaderBytes(file: BinaryFile, length: number): Buffer {
  if (file.size >= length) return file.read(0, length);
  throw new InputError(
    `${file.name} is cut off: its header alone needs ${length} bytes, but the file has ${file.size}. ` +
      `Copy or export it again.`,
  );
}

function countRecords(
  file: BinaryFile,
  claimed: number,
  dataOffset: number,
  bytes: number,
  warnings: string[],
): number {
  const held = Math.floor((file.size - dataOffset) / bytes);
  if (claimed > held) {
    throw new InputError(
      `${file.name} is cut off: its header claims ${claimed} data records (${dataOffset + claimed * bytes} bytes), ` +
        `but it holds ${held} (${file.size} bytes). Copy or export it again.`,
    );
  }
  if (claimed <= 0) {
    if (held === 0) throw new InputError(`${file.name} has a header but no samples. Copy or export it again.`);
    warnings.push(
      `The number of data records is given as ${claimed}, as in a recording that was not closed. ` +
        `The ${held} complete records in the file were read.`,
    );
    return held;
  }
  const surplus = file.size - dataOffset - claimed * bytes;
  if (surplus > 0) {
    warnings.push(
      `The file has ${surplus} bytes beyond the ${claimed} data records that its header claims. They were not read. ` +
        `If the signals look scrambled, the file was altered in transfer: copy it again.`,
    );
  }
  return claimed;
}

export function readHeader(file: BinaryFile, warnings: string[]): EdfHeader {
  const start = readHeaderBytes(file, BLOCK_BYTES);
  const [fields] = parseTable(FILE_FIELDS, start, 1);
  const signalCount = wholeNumber(file, "the number of signals", fields.signalCount, 1);
  checkLimit("channels", signalCount - 1, file.name);
  const dataOffset = BLOCK_BYTES * (signalCount + 1);
  const rows = parseTable(SIGNAL_FIELDS, readHeaderBytes(file, dataOffset).subarray(BLOCK_BYTES), signalCount);
  if (parseDecimal(fields.headerBytes) !== dataOffset) {
    warnings.push(
      `The header's length is given as "${fields.headerBytes}"; the ${dataOffset} bytes that ` +
        `${signalCount} signals take were assumed.`,
    );
  }

  const sampleBytes = start[0] === 0xff ? 3 : 2;
  let recordBytes = 0;
  const all = rows.map((row): Signal => {
    const samplesPerRecord = wholeNumber(file, `the samples per record of ${row.label}`, row.samplesPerRecord, 0);
    const offset = recordBytes;
    recordBytes += samplesPerRecord * sampleBytes;
    return { fields: row, samplesPerRecord, offset };
  });
  const holdsText = (signal: Signal): boolean => /^[EB]DF Annotations$/i.test(signal.fields.label);
  for (const { fields, samplesPerRecord } of all) {
    if (samplesPerRecord === 0) warnings.push(`The signal ${fields.label} has no samples and was left out.`);
  }
  const signals = all.filter((signal) => signal.samplesPerRecord > 0 && !holdsText(signal));
  if (signals.length === 0) {
    throw new InputError(
      `${file.name} holds only annotations, such as sleep stages, and no signals. Open the recording that they belong to.`,
    );
  }

  const recordSeconds = parseDecimal(fields.recordSeconds);
  if (!(recordSeconds > 0 && recordSeconds < 1e8)) {
    throw damagedField(file, "the duration of a data record", fields.recordSeconds);
  }
  const claimed = wholeNumber(file, "the number of data records", fields.recordCount, -1);
  const recordCount = countRecords(file, claimed, dataOffset, recordBytes, warnings);
  const annotationSignals = all.filter((signal) => signal.samplesPerRecord > 0 && holdsText(signal));
  return { fields, sampleBytes, dataOffset, recordBytes, recordCount, recordSeconds, signals, annotationSignals };
}
