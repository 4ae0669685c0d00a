/** A spreadsheet runs a cell that starts like this as a formula. Apostrophes count, so that the guard can be undone. */
const FORMULA = /^'*(\s*[=+\-@]|[\t\r])/;

export function guardText(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unguardText(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}
