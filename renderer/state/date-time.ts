const FORMAT = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** "3 Mar 2026, 14:05" in local time. The month is a word, so that day and month cannot be confused. */
export function dateTime(time: string | number): string {
  return FORMAT.format(new Date(time));
}
