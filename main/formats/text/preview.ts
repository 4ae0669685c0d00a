import type { TextOptions, TextPreview } from "../../../common/model/text-options.ts";
import { openBinary } from "../../io/binary-file.ts";
import { findLayout } from "./layout.ts";
import { textOf } from "./lines.ts";

const PREVIEW_ROWS = 12;

/** How a text file would be read, and what must still be answered. Throws only for a file that is no table of samples or a wrong answer. */
export function previewText(path: string, options: TextOptions = {}): TextPreview {
  const file = openBinary(path);
  try {
    const text = textOf(file);
    const { format, table, columns, decimal, statedRate, time, missing, warnings } = findLayout(text, options);
    return {
      format,
      encoding: text.encoding,
      delimiter: table.delimiter,
      decimal,
      samplingRate: statedRate ?? time?.roughRate,
      columns: columns.map(({ name, role, unit }) => ({ name, role, unit })),
      rows: table.rows
        .slice(0, PREVIEW_ROWS)
        .map(({ cells }) => columns.map(({ index }) => cells[index]?.trim() ?? "")),
      missing,
      warnings,
    };
  } finally {
    file.close();
  }
}
