import { splitClockTime } from "../timing/clock-time.ts";
import { TAG } from "./codes.ts";
import { numbersIn, structureOf } from "./decode.ts";
import { NO_DATE } from "./encode.ts";
import type { Block, Tag } from "./tree.ts";

// Times are whole microseconds since 1970, which a double holds exactly.

function microsecondsOf([seconds, microseconds = 0]: Iterable<number>): number | undefined {
  if (seconds === NO_DATE[0] && microseconds === NO_DATE[1]) return undefined;
  const time = Math.round(seconds * 1e6 + microseconds);
  return Number.isSafeInteger(time) ? time : undefined;
}

export function dateIn(block: Block | undefined): number | undefined {
  return microsecondsOf(numbersIn(block, TAG.date));
}

/** The time at which an id was made. */
export function dateOfId(id: Tag): number | undefined {
  const bytes = structureOf(id, 20);
  const stamp = [bytes.readInt32BE(12), bytes.readInt32BE(16)];
  return stamp[0] === 0 ? undefined : microsecondsOf(stamp);
}

/** Seconds and microseconds, or undefined outside the years 1902 to 2037 that a signed word of seconds holds. */
export function stampOf(time: number): number[] | undefined {
  const seconds = Math.floor(time / 1e6);
  return Math.abs(seconds) < 2 ** 31 ? [seconds, time - seconds * 1e6] : undefined;
}

export function formatTime(time: number): string | undefined {
  if (!Number.isSafeInteger(time)) return undefined;
  const seconds = Math.floor(time / 1e6);
  const fraction = time - seconds * 1e6;
  const whole = new Date(seconds * 1000).toISOString().slice(0, 19);
  return `${whole}${fraction ? `.${String(fraction).padStart(6, "0")}` : ""}Z`;
}

/** A time without a zone counts as UTC, as it does in MNE. */
export function parseTime(text: string): number {
  const { seconds, microseconds } = splitClockTime(text);
  return seconds * 1e6 + microseconds;
}
