/** With a decimal point or a decimal comma; NaN for anything else. */
export function parseDecimal(text = ""): number {
  const plain = text.replace(",", ".").replace("\u2212", "-");
  const value = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : NaN;
}
