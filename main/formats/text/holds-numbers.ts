import type { BinaryFile } from "../../io/binary-file.ts";
import { decodeText } from "../../io/decode-text.ts";

const INSPECTED_BYTES = 2 ** 16;
const LEAST_ROWS = 10;

/** Whether most of a file's first lines hold several numbers. */
export function holdsNumbers(file: BinaryFile): boolean {
  const lines = decodeText(file.read(0, Math.min(file.size, INSPECTED_BYTES))).text.split("\n");
  const numeric = lines.filter((line) => {
    const cells = line.split(/[\s,;|"]+/).filter(Boolean);
    return cells.filter((cell) => Number.isFinite(Number(cell))).length >= Math.max(2, cells.length / 2);
  });
  return numeric.length >= Math.max(LEAST_ROWS, lines.length / 2);
}
