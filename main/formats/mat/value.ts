import { InputError } from "../../../common/errors.ts";

/** MATLAB values, which are read from the file only when asked for. Elements lie first dimension fastest. */
export type MatValue = MatNumbers | MatText | MatCell | MatStruct;

export interface MatNumbers {
  kind: "numbers";
  dims: number[];
  length: number;
  read(start: number, stop: number): ArrayLike<number>;
}

export interface MatText {
  kind: "text";
  text: string;
}

export interface MatCell {
  kind: "cell";
  length: number;
  at(index: number): MatValue | undefined;
}

export interface MatStruct {
  kind: "struct";
  length: number;
  /** Undefined where the field is absent or of a kind that is not read, such as an object or a sparse matrix. */
  get(field: string, index?: number): MatValue | undefined;
}

export interface MatFile {
  version: "5" | "7.3";
  variables: MatStruct;
  close(): void;
}

export const NO_STRUCTS: MatStruct = { kind: "struct", length: 0, get: () => undefined };

/** Names and labels are short; longer text is cut here, so that it costs nothing. */
export const MOST_CHARACTERS = 65_536;

export function damagedMat(fileName: string, cause: string): InputError {
  return new InputError(`${fileName} is cut off or damaged: ${cause}. Copy or save it again.`);
}

export const elementCount = (dims: number[]): number => dims.reduce((product, size) => product * size, 1);

/** The first row of a character array. */
export function textOfCodes(codes: ArrayLike<number>, rows: number): MatText {
  let text = "";
  for (let at = 0; at < codes.length; at += Math.max(1, rows)) text += String.fromCharCode(codes[at]);
  return { kind: "text", text };
}

const unwrap = (value: MatValue | undefined): MatValue | undefined =>
  value?.kind === "cell" && value.length === 1 ? value.at(0) : value;

/** The first number, also where it is typed as text or wrapped in a cell; NaN where there is none. */
export function numberOf(wrapped: MatValue | undefined): number {
  const value = unwrap(wrapped);
  if (value?.kind === "text") return Number(value.text.trim() || NaN);
  return value?.kind === "numbers" && value.length > 0 ? value.read(0, 1)[0] : NaN;
}

/** Trimmed text, or a number as text; "" where there is neither. */
export function textOf(wrapped: MatValue | undefined): string {
  const value = unwrap(wrapped);
  if (value?.kind === "text") return value.text.replaceAll("\0", "").trim();
  const number = numberOf(value);
  return Number.isNaN(number) ? "" : String(number);
}

/** At most the first `most` numbers. */
export function numbersOf(value: MatValue | undefined, most: number): number[] {
  return value?.kind === "numbers" && value.length > 0 ? Array.from(value.read(0, Math.min(most, value.length))) : [];
}

/** MATLAB code writes [] where it has no structures. */
export function structOf(value: MatValue | undefined): MatStruct {
  return value?.kind === "struct" ? value : NO_STRUCTS;
}
