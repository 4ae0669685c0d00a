const pad = (value: number, width = 2): string => String(value).padStart(width, "0");

/** YYYY-MM-DD, or undefined for a day that does not exist. */
export function isoDate(year: number, month: number, day: number): string | undefined {
  const text = `${pad(year, 4)}-${pad(month)}-${pad(day)}`;
  const parsed = Date.parse(`${text}T00:00:00Z`);
  return year > 0 && Number.isFinite(parsed) && new Date(parsed).toISOString().startsWith(text) ? text : undefined;
}

/** hh:mm:ss, or undefined for a time that does not exist. */
export function isoTime(hours: number, minutes: number, seconds: number): string | undefined {
  return hours < 24 && minutes < 60 && seconds < 60
    ? [hours, minutes, seconds].map((n) => pad(n)).join(":")
    : undefined;
}

/** A `startTime` as whole seconds since 1970, its zone ignored, and the microseconds beyond them. */
export function splitClockTime(time: string): { seconds: number; microseconds: number } {
  const fraction = /\.(\d{1,6})/.exec(time)?.[1] ?? "";
  return { seconds: Date.parse(`${time.slice(0, 19)}Z`) / 1000, microseconds: Number(fraction.padEnd(6, "0")) };
}

export function secondsBetween(earlier: string, later: string): number {
  const [from, to] = [earlier, later].map(splitClockTime);
  return to.seconds - from.seconds + (to.microseconds - from.microseconds) / 1e6;
}

/** A `startTime` moved by some seconds, to the microsecond. Undefined outside the years 1 to 9999. */
export function shiftClockTime(time: string, shiftSeconds: number): string | undefined {
  const { seconds, microseconds } = splitClockTime(time);
  const total = microseconds + Math.round(shiftSeconds * 1e6);
  const carry = Math.floor(total / 1e6);
  const date = new Date((seconds + carry) * 1000);
  if (!(date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999)) return undefined;
  const rest = total - carry * 1e6;
  return date.toISOString().slice(0, 19) + (rest ? `.${pad(rest, 6)}` : "") + (time.endsWith("Z") ? "Z" : "");
}
