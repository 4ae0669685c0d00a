import { z } from "zod";

export const DELIMITERS = { tab: "\t", semicolon: ";", pipe: "|", comma: ",", space: " " } as const;
export type Delimiter = (typeof DELIMITERS)[keyof typeof DELIMITERS];
export type DecimalMark = "." | ",";

/** A character may be given by its name, which is easier to type in a shell. */
function byName(names: Record<string, string>): (value: unknown) => unknown {
  const characters = new Map(Object.entries(names));
  return (value) => characters.get(String(value).toLowerCase()) ?? value;
}

/** Answers to what a delimited text file does not say. A column is given by its heading or its number, from 1. */
export const textOptionsSchema = z.strictObject({
  samplingRate: z.number().positive().optional(),
  /** Of the channels whose headings name none, such as "uV". */
  unit: z.string().optional(),
  /** A space stands for any run of spaces and tabs. */
  delimiter: z
    .preprocess(
      byName({ ...DELIMITERS, "\\t": "\t" }),
      z.enum(Object.values(DELIMITERS), "Use comma, semicolon, tab, space or pipe."),
    )
    .optional(),
  decimal: z
    .preprocess(byName({ point: ".", dot: ".", comma: "," }), z.enum([".", ","], "Use point or comma."))
    .optional(),
  /** A column, or "none". */
  timeColumn: z.string().optional(),
  /** A column, or "none". */
  eventColumn: z.string().optional(),
});

export type TextOptions = z.infer<typeof textOptionsSchema>;

export type ColumnRole =
  | "channel"
  | "time"
  | "event"
  | "event-onset"
  | "event-duration"
  | "segment"
  | "trial"
  | "condition"
  | "counter"
  | "ignored";

/** Something that the file does not say and the options must. */
export interface MissingAnswer {
  option: "samplingRate" | "unit" | "decimal";
  /** The cause, as a full sentence that names no flag. */
  reason: string;
}

/** What the start of a text file looks like under the answers given so far. */
export interface TextPreview {
  /** "Delimited text", "OpenBCI" or "Muse". */
  format: string;
  encoding: string;
  delimiter: Delimiter;
  /** Absent while it is ambiguous, and where all numbers are whole. */
  decimal?: DecimalMark;
  /** In Hz: as given, as stated in the file, or as the times of the first rows suggest. */
  samplingRate?: number;
  /** `unit` is the one that the numbers are read in, where it is known. */
  columns: { name: string; role: ColumnRole; unit?: string }[];
  /** The first rows of samples, as they are written. */
  rows: string[][];
  /** Empty once the file can be opened. */
  missing: MissingAnswer[];
  warnings: string[];
}
