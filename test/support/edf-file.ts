import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./scratch.ts";

const field = (value, width) => Buffer.from(String(value).padEnd(width), "latin1");

export const sine = (hz, amplitude) => (seconds) => amplitude * Math.sin(2 * Math.PI * hz * seconds);

/** The header of an EDF or BDF file, laid out from the specification without the product's code. */
export function edfHeader({ signals, bdf = false, records = 4, seconds = 1, ...fields }) {
  const top = bdf ? 2 ** 23 - 1 : 2 ** 15 - 1;
  const column = (width, valueOf) => signals.map((signal) => field(valueOf(signal), width));
  return Buffer.concat([
    field(bdf ? "\xffBIOSEMI" : "0", 8),
    field(fields.patient ?? "X X X X", 80),
    field(fields.recording ?? "Startdate 04-MAR-2021 X X X", 80),
    field(fields.date ?? "04.03.21", 8),
    field("10.20.30", 8),
    field(256 * (signals.length + 1), 8),
    field(fields.reserved ?? "", 44),
    field(fields.claimed ?? records, 8),
    field(seconds, 8),
    field(signals.length, 4),
    ...column(16, (signal) => signal.label),
    ...column(80, () => ""),
    ...column(8, (signal) => signal.unit ?? "uV"),
    ...column(8, (signal) => signal.min ?? -(signal.max ?? 100)),
    ...column(8, (signal) => signal.max ?? 100),
    ...column(8, () => -top),
    ...column(8, () => top),
    ...column(80, (signal) => signal.prefilter ?? ""),
    ...column(8, (signal) => signal.count),
    ...column(32, () => ""),
  ]);
}

/**
 * Writes a file and returns its path. A signal has `count` samples a record, from `value(seconds)` in its unit or from
 * `digital(sample)`. `stamps` makes it EDF+, and `notes` adds annotation lists by record.
 */
export function edfFile({ stamps = undefined, notes = {}, ...layout }) {
  const { bdf = false, seconds = 1, records = stamps?.length ?? 4 } = layout;
  const size = bdf ? 3 : 2;
  const top = 2 ** (8 * size - 1) - 1;
  const annotations = stamps ? [{ label: "EDF Annotations", unit: "", count: 40 }] : [];
  const reserved = stamps ? "EDF+D" : "";
  const parts = [edfHeader({ reserved, ...layout, records, signals: [...layout.signals, ...annotations] })];
  for (let record = 0; record < records; record++) {
    for (const { count, value = () => 0, digital, max = 100 } of layout.signals) {
      const bytes = Buffer.alloc(count * size);
      for (let i = 0; i < count; i++) {
        const time = (stamps?.[record] ?? record * seconds) + (i * seconds) / count;
        const number = digital ? digital(record * count + i) : Math.round((value(time) / max) * top);
        bytes.writeUIntLE(number & (2 * top + 1), i * size, size);
      }
      parts.push(bytes);
    }
    if (stamps)
      parts.push(Buffer.from(`+${stamps[record]}\x14\x14${notes[record] ?? ""}`.padEnd(40 * size, "\0"), "latin1"));
  }
  const path = join(scratchFolder(), bdf ? "made.bdf" : "made.edf");
  writeFileSync(path, Buffer.concat(parts));
  return path;
}
