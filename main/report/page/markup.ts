/** Finished HTML or SVG. Only `markup` makes it, so that text from a file or a person cannot become a tag. */
class Markup {
  readonly #source: string;

  constructor(source: string) {
    this.#source = source;
  }

  toString(): string {
    return this.#source;
  }
}

export type { Markup };

/** What may be put in a template. Nothing is written for false, null and undefined, so that `condition && part` works. */
export type Content = Markup | string | number | false | null | undefined | Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.toString();
  if (Array.isArray(content)) return content.map(sourceOf).join("");
  if (content === false || content === null || content === undefined) return "";
  return (
    String(content)
      .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
      // HTML forbids control characters, and an override of the writing direction would reverse the text after it.
      .replace(/[^\P{Cc}\t\n\r]|[\u202a-\u202e\u2066-\u2069]/gu, "\ufffd")
  );
}

/** A template in which every value is escaped, unless it is markup itself. Attributes must be quoted. */
export function markup(literals: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(
    literals.map((literal, index) => literal.replace(/\n\s+/g, "\n") + sourceOf(values[index])).join(""),
  );
}
