import type { BinaryFile } from "../../io/binary-file.ts";
import { damaged } from "../fif/tree.ts";
import { checkLimit } from "../../io/limits.ts";

/** A KIT file begins with a table of its sections: position, size of a record, most records, records. Little-endian. */
// prettier-ignore
const SECTIONS = {
  system: 1, channels: 4, sensitivities: 5, amplifier: 7, acquisition: 8, samples: 9, markers: 12, digitisation: 26,
} as const;
const ENTRY_BYTES = 16;

export interface Sections {
  fileName: string;
  sampleOffset: number;
  /** From there to the next section, or to the end of the file. */
  sampleBytes: number;
  count(name: keyof typeof SECTIONS): number;
  /** The section's first records, of which each must have at least `size` bytes. */
  records(name: keyof typeof SECTIONS, count: number, size: number): Buffer[];
}

/** The table's first entry describes the table itself, and the system's section follows it. */
export function startsLikeKit(head: Buffer): boolean {
  if (head.length < 2 * ENTRY_BYTES) return false;
  const [offset, size, most, count, systemOffset] = [0, 4, 8, 12, 16].map((at) => head.readUInt32LE(at));
  return (
    offset === 0 &&
    size === ENTRY_BYTES &&
    count > SECTIONS.samples &&
    count <= most &&
    most <= 256 &&
    systemOffset >= count * ENTRY_BYTES
  );
}

export function readSections(file: BinaryFile): Sections {
  const table = file.read(0, file.read(12, 4).readUInt32LE(0) * ENTRY_BYTES);
  const field = (name: keyof typeof SECTIONS, at: number): number =>
    SECTIONS[name] * ENTRY_BYTES < table.length ? table.readUInt32LE(SECTIONS[name] * ENTRY_BYTES + at) : 0;
  const sampleOffset = field("samples", 0);
  const offsets = Array.from({ length: table.length / ENTRY_BYTES }, (_, entry) => entry * ENTRY_BYTES)
    .filter((at) => table.readInt32LE(at + 12) > 0)
    .map((at) => table.readUInt32LE(at));
  // Positions have 32 bits, so in a larger file those after the samples have wrapped round.
  const later = file.size < 2 ** 32 ? offsets.filter((offset) => offset > sampleOffset) : [];
  return {
    fileName: file.name,
    sampleOffset,
    sampleBytes: Math.min(file.size, ...later) - sampleOffset,
    count: (name) => field(name, 12) | 0,
    records(name, count, size) {
      const step = field(name, 4);
      if (step < size || field(name, 12) < count) {
        throw damaged(
          file.name,
          `its section on the ${name} has ${field(name, 12)} records of ${step} bytes, but needs ${count} of ${size}`,
        );
      }
      checkLimit("headerBytes", count * Math.max(step, 256), file.name);
      const bytes = file.read(field(name, 0), count * step);
      return Array.from({ length: count }, (_, index) => bytes.subarray(index * step, (index + 1) * step));
    },
  };
}

export function doublesAt(bytes: Buffer, offset: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => bytes.readDoubleLE(offset + 8 * index));
}
