import { InputError } from "../../../common/errors.ts";
import type { BinaryFile } from "../../io/binary-file.ts";
import { parseDecimal } from "../samples/decimal.ts";
import { detectEncoding } from "../../io/decode-text.ts";
import { createSpill } from "../../io/spill.ts";
import { countEntry } from "./header.ts";
import type { IniFile } from "./ini.ts";

const CHUNK_BYTES = 2 ** 20;
const LONGEST_WORD = 4096;

/** The words of a text file, with "\n" for each line end. A line may be as long as a whole channel. */
function* wordsOf(file: BinaryFile, pattern: RegExp): Generator<string> {
  const decoder = new TextDecoder(
    detectEncoding(file.read(0, Math.min(file.size, 4))).replace("windows-1252", "utf-8"),
  );
  let rest = "";
  for (let offset = 0; offset < file.size; offset += CHUNK_BYTES) {
    const length = Math.min(CHUNK_BYTES, file.size - offset);
    const text = rest + decoder.decode(file.read(offset, length), { stream: true });
    const words: string[] = text.match(pattern) ?? [];
    const last = words.at(-1) ?? "";
    // The last word may go on in the next chunk.
    rest = offset + length < file.size && text.endsWith(last) && last.length < LONGEST_WORD ? (words.pop() ?? "") : "";
    for (const word of words) yield /^[\r\n]/.test(word) ? "\n" : word;
  }
  yield "\n";
}

/** Copies text samples, in the order of the file, to a temporary file of float64 numbers. */
export function spillTextSamples(
  file: BinaryFile,
  ini: IniFile,
  channelCount: number,
  isVectorized: boolean,
): BinaryFile {
  const skipLines = countEntry(ini, "ASCII Infos", "SkipLines", 0);
  const skipColumns = countEntry(ini, "ASCII Infos", "SkipColumns", 0);
  const hasDecimalComma = ini.get("ASCII Infos", "DecimalSymbol") === ",";
  const fault = (what: string): InputError =>
    new InputError(
      `${file.name} ${what}. Check SkipLines, SkipColumns and DecimalSymbol in ${ini.name}, or export it again.`,
    );

  const spill = createSpill(file.name);
  try {
    const block = new Float64Array(2 ** 15);
    let width = isVectorized ? undefined : channelCount;
    let [filled, line, column, rows] = [0, 1, 0, 0];
    for (const word of wordsOf(file, hasDecimalComma ? /\r*\n|\r|[^\s;]+/g : /\r*\n|\r|[^\s;,]+/g)) {
      if (word === "\n") {
        if (column > 0) {
          const count = Math.max(0, column - skipColumns);
          width ??= count;
          if (count !== width) throw fault(`has ${count} numbers in line ${line}, where ${width} are needed`);
          rows++;
        }
        [line, column] = [line + 1, 0];
      } else if (line > skipLines && ++column > skipColumns) {
        const value = parseDecimal(word);
        if (Number.isNaN(value) && !/^[+-]?(nan|inf(inity)?)$/i.test(word)) {
          throw fault(`has "${word.slice(0, 20)}" in line ${line}, which is not a number`);
        }
        block[filled++] = value;
        if (filled === block.length) spill.write(block);
        filled %= block.length;
      }
    }
    if (isVectorized && rows !== channelCount) throw fault(`has ${rows} lines of numbers for ${channelCount} channels`);
    spill.write(block.subarray(0, filled));
    return spill.finish();
  } catch (error) {
    spill.discard();
    throw error;
  }
}
