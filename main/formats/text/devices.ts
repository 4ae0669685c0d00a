import type { Column } from "./columns.ts";
import type { Table } from "./table.ts";

/** Software whose files have a documented layout and unit. */
export interface Device {
  name: string;
  /** The headings of the columns that hold EEG in microvolts. The other channels are auxiliary. */
  eeg: RegExp;
  headings: string[];
}

/** Before version 5 the OpenBCI GUI wrote no headings: an index, the EEG, three accelerations, then more and times. */
function openBciHeadings({ preamble, width }: Table): string[] {
  const eegCount = Number(/number of channels\s*=\s*(\d+)/i.exec(preamble.join("\n"))?.[1] ?? 8);
  return Array.from({ length: width }, (_, column) => {
    if (column === 0) return "Sample Index";
    if (column <= eegCount) return `EXG Channel ${column - 1}`;
    return column <= eegCount + 3 ? `Accel Channel ${column - eegCount - 1}` : `Other ${column - eegCount - 4}`;
  });
}

export function findDevice(table: Table): Device | undefined {
  const { headings, preamble } = table;
  const names = headings.map((heading) => heading.trim().toLowerCase());
  if (preamble.some((line) => /^\W*OpenBCI Raw/i.test(line))) {
    return {
      name: "OpenBCI",
      eeg: /^(exg|eeg) channel \d+$/i,
      headings: headings.length > 0 ? headings : openBciHeadings(table),
    };
  }
  // muse-lsl, and Mind Monitor with its prefix
  const isMuse = ["tp9", "af7", "af8", "tp10"].every((site) => names.includes(site) || names.includes(`raw_${site}`));
  if (
    isMuse &&
    names.some((name) => /^(right aux|raw_tp9)$/.test(name) || (name === "timestamps" && names.length <= 7))
  ) {
    return { name: "Muse", eeg: /^(raw_)?(tp9|af7|af8|tp10)$/i, headings };
  }
  return undefined;
}

export function applyDevice(columns: Column[], device: Device): void {
  for (const column of columns.filter(({ role }) => role === "channel")) {
    const isEeg = device.eeg.test(column.name);
    if (/^not used$/i.test(column.name)) column.role = "ignored";
    column.type = isEeg ? "eeg" : "misc";
    if (isEeg || /^((right|left) aux|aux_(right|left))$/i.test(column.name)) column.unit ??= "µV";
    if (isEeg) column.name = column.name.replace(/^raw_/i, "");
  }
}
