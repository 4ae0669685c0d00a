import type { ChannelType } from "./recording.ts";

/** A value in the unit that was named, times `factor`, is a value in `unit`. */
export interface UnitScale {
  unit: string;
  factor: number;
}

const PREFIXES: Record<string, number> = {
  "": 1,
  m: 1e-3,
  milli: 1e-3,
  u: 1e-6,
  micro: 1e-6,
  n: 1e-9,
  nano: 1e-9,
  p: 1e-12,
  pico: 1e-12,
  f: 1e-15,
  femto: 1e-15,
};
const PER_LENGTH: Record<string, number> = { m: 1, cm: 1e2, mm: 1e3 };

/** Reads a unit of voltage or magnetic field in any letter case ("MV" is millivolts: nobody records megavolts). */
export function parseUnit(text: string): UnitScale | undefined {
  const plain = text
    .replace(/Â?[µμΜ]/g, "u")
    .replace(/\s/g, "")
    .toLowerCase();
  const match = /^(|[munpf]|milli|micro|nano|pico|femto)(?:(v|volts?)|(?:t|tesla)(?:\/(m|cm|mm))?)$/.exec(plain);
  if (!match) return undefined;
  const [, prefix, volt, length] = match;
  if (volt) return { unit: "V", factor: PREFIXES[prefix] };
  return length
    ? { unit: "T/m", factor: PREFIXES[prefix] * PER_LENGTH[length] }
    : { unit: "T", factor: PREFIXES[prefix] };
}

/** The name of a multiple of an SI unit: "µV" for 1e-6 V. */
export function unitName(unit: string, factor: number): string {
  const prefix = ["", "m", "µ", "n", "p", "f"].find((_, step) => Math.abs(factor * 1000 ** step - 1) < 1e-6);
  return prefix === undefined ? `${Number(factor.toPrecision(3))} ${unit}` : prefix + unit;
}

const DISPLAY_UNITS = new Map<string, UnitScale>([
  ["V", { unit: "µV", factor: 1e6 }],
  ["T", { unit: "fT", factor: 1e15 }],
  ["T/m", { unit: "fT/cm", factor: 1e13 }],
]);

/** The unit in which people read a quantity, from its SI unit. */
export function displayUnit(unit: string): UnitScale {
  return DISPLAY_UNITS.get(unit) ?? { unit, factor: 1 };
}

/** The SI unit that a channel of this type has, where the type decides it. */
export function unitOfType(type: ChannelType): string | undefined {
  if (type === "mag" || type === "ref_meg") return "T";
  if (type === "grad") return "T/m";
  return type === "eeg" || type === "eog" || type === "ecg" || type === "emg" ? "V" : undefined;
}
