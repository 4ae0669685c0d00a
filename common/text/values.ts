// Reads values as they are typed after a flag. Each error says what the value must be.
import { UsageError } from "../errors.ts";

export function number(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text)))
    throw new UsageError("It must be a number, with a point for decimals.");
  return Number(text);
}

export function positive(text: string): number {
  if (number(text) <= 0) throw new UsageError("It must be greater than 0.");
  return number(text);
}

/** A frequency, where 0 turns the filter off. */
export function edge(text: string): number {
  if (number(text) < 0) throw new UsageError("It must be a frequency in Hz, or 0 for none.");
  return number(text);
}

export function whole(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = Number(text.trim() || NaN);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new UsageError(`It must be a whole number from ${least} to ${most}.`);
  };
}

/** FROM:TO in seconds, where an end may be left open. */
export function interval(text: string): [number | null, number | null] {
  const ends = text.split(":");
  if (ends.length !== 2) throw new UsageError("It must be FROM:TO in seconds, such as 10:70.");
  const [from, to] = ends.map((end) => (end.trim() === "" ? null : number(end)));
  if (from !== null && to !== null && from > to) throw new UsageError("It must not end before it starts.");
  return [from, to];
}

export function assignment(text: string): [name: string, value: string] {
  const at = text.indexOf("=");
  if (at < 1) throw new UsageError("It must be NAME=VALUE.");
  return [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}
