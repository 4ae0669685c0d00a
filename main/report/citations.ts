/** Those that no method's entry gives. All are written "Surname AB, Surname C (year). Title. Journal." */
export const REFERENCES = {
  icasso:
    "Himberg J, Hyvärinen A, Esposito F (2004). Validating the independent components of neuroimaging time series via clustering and visualization. NeuroImage 22(3), 1214-1222.",
};

/** Notes a reference, and gives its short form: "Ablin et al., 2018". */
export type Cite = (reference: string) => string;

function shortForm(reference: string): string {
  const [, authors, year] = /^(.+?) \((\d{4})\)/.exec(reference) ?? [];
  if (!authors) return reference;
  const surnames = authors.split(", ").map((author) => author.replace(/ [\p{Lu}-]+$/u, ""));
  return `${surnames.length > 2 ? `${surnames[0]} et al.` : surnames.join(" and ")}, ${year}`;
}

/** `references` gives what has been cited, by author. */
export function createCitations(): { cite: Cite; references(): string[] } {
  const cited = new Set<string>();
  return {
    cite(reference) {
      cited.add(reference);
      return shortForm(reference);
    },
    references: () => [...cited].sort(),
  };
}
