/** At most `most` characters, with an ellipsis where the rest was. */
export function abridged(text: string, most: number): string {
  const characters = [...text.replace(/\s+/g, " ")];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : characters.join("");
}

type Optional = string | false | null | undefined | 0;

/** The parts that are there. */
export function present(...parts: Optional[]): string[] {
  return parts.filter((part) => typeof part === "string" && part !== "") as string[];
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** An ISO 8601 time to the minute. One with a zone is given in UTC, so that the text is the same on every computer. */
export function minuteOf(time: string): string {
  const hasZone = /T.*(Z|[+-]\d\d:?\d\d)$/.test(time) && !Number.isNaN(Date.parse(time));
  return (hasZone ? new Date(time).toISOString() : time).slice(0, 16).replace("T", " ") + (hasZone ? " UTC" : "");
}
