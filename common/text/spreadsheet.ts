/** A spreadsheet runs a cell that starts like this as a formula. Apostrophes count, so that the guard can be undone. */
const FORMULA = /^'*(\s*[=+\-@]|[\t\r])/;

export function guardText(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unguardText(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

export type Cell = string | number | boolean | null | undefined;

/** As BIDS wants it, with n/a for no value. No cell runs as a formula in a spreadsheet, or breaks its row. */
export function tsvOf(rows: Cell[][]): string {
  function format(cell: Cell): string {
    if (cell === null || cell === undefined || cell === "" || Number.isNaN(cell)) return "n/a";
    if (typeof cell !== "string" || /^-\d+(\.\d*)?(e[+-]?\d+)?$/i.test(cell)) return String(cell);
    const text = guardText(cell.replace(/\p{Cc}+/gu, " "));
    return text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
  }
  return rows.map((row) => `${row.map(format).join("\t")}\n`).join("");
}

/** Without the mark, a spreadsheet reads names such as "Müller" in the system's code page. */
export function withByteOrderMark(text: string): string {
  return /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text;
}
