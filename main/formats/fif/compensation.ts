import { columnOf, matrixOf, pickColumns, pickRows } from "../../../common/math/matrix.ts";
import type { Compensation } from "../../../common/model/recording.ts";
import { type ChannelRecord, fullNames } from "./channels.ts";
import { BLOCK, TAG } from "./codes.ts";
import { matrixIn, namesIn, numberIn } from "./decode.ts";
import { blockOf, matrixTag, namesTag, numberTag } from "./encode.ts";
import { type Block, damaged, findBlock, findBlocks } from "./tree.ts";

/**
 * CTF names a table by four letters. "G1BR" to "G3BR" are the grades 1 to 3. Other tables, such as "G3OI", have
 * those letters, read as a number, in place of a grade: they are carried to FIF exports and never applied.
 */
const GRADE_KINDS = [0x47314252, 0x47324252, 0x47334252];

export function gradeOfKind(kind: number): number {
  return GRADE_KINDS.indexOf(kind) + 1 || kind;
}

export function isGrade({ grade }: Compensation): boolean {
  return grade >= 1 && grade <= GRADE_KINDS.length;
}

/**
 * Cuts tables down to the channels that are present. A table that needs an absent reference is left out, since a
 * partial sum would be wrong; `onDropped` hears of it.
 */
export function usableCompensations(
  tables: Compensation[],
  names: string[],
  onDropped: (grade: number, absent: string[]) => void,
): Compensation[] {
  const present = new Set(names);
  const indicesPresent = (list: string[]): number[] => list.flatMap((name, at) => (present.has(name) ? [at] : []));
  return tables
    .toSorted((a, b) => a.grade - b.grade)
    .flatMap((table) => {
      const [rows, cols] = [indicesPresent(table.channels), indicesPresent(table.references)];
      const weights = pickRows(table.weights, rows);
      const absent = table.references.filter(
        (name, col) => !present.has(name) && columnOf(weights, col).some((weight) => weight !== 0),
      );
      if (absent.length > 0 && isGrade(table)) onDropped(table.grade, absent);
      if (absent.length > 0 || rows.length === 0 || cols.length === 0) return [];
      const [channels, references] = [rows.map((row) => table.channels[row]), cols.map((col) => table.references[col])];
      return [{ grade: table.grade, channels, references, weights: pickColumns(weights, cols) }];
    });
}

export function droppedGradeWarning(grade: number, absent: string[]): string {
  return (
    `The table for compensation grade ${grade} needs ${absent.join(", ")}, which the recording lacks. ` +
    `The samples keep their stored grade, and cannot be changed to or from grade ${grade}.`
  );
}

/** The grade that all MEG sensors share. */
export function commonGrade(grades: number[], warnings: string[]): number | undefined {
  const distinct = [...new Set(grades)];
  if (distinct.length <= 1) return distinct[0];
  warnings.push(`The MEG sensors have the compensation grades ${distinct.join(" and ")}. Each is read as stored.`);
  return undefined;
}

/** All tables, in SI units. */
export function readCompensations(info: Block | undefined, records: ChannelRecord[], fileName: string): Compensation[] {
  const inFull = fullNames(records);
  const scales = new Map(records.map(({ name, range, cal }) => [name, range * cal]));
  return findBlocks(info, BLOCK.compensation).map((block) => {
    const named = findBlock(block, BLOCK.namedMatrix);
    const [channels, references] = [TAG.rowNames, TAG.columnNames].map((kind) => inFull(namesIn(named, kind)));
    const stored = matrixIn(named, TAG.compensationWeights);
    const kind = numberIn(block, TAG.compensationKind);
    if (kind === undefined || stored?.rows !== channels.length || stored.cols !== references.length) {
      throw damaged(fileName, "a compensation table does not fit its lists of channels");
    }
    // Uncalibrated weights act on stored numbers.
    const isCalibrated = Boolean(numberIn(block, TAG.compensationCalibrated));
    const scale = (name: string): number => (isCalibrated ? 1 : scales.get(name) || 1);
    const weights = matrixOf(
      stored.rows,
      stored.cols,
      (i, j) => (stored.data[i * stored.cols + j] * scale(channels[i])) / scale(references[j]),
    );
    return { grade: gradeOfKind(kind), channels, references, weights };
  });
}

export function compensationBlock({ grade, channels, references, weights }: Compensation): Block {
  return blockOf(
    BLOCK.compensation,
    numberTag(TAG.compensationKind, "int", GRADE_KINDS[grade - 1] ?? grade),
    numberTag(TAG.compensationCalibrated, "int", 1),
    blockOf(
      BLOCK.namedMatrix,
      numberTag(TAG.rowCount, "int", weights.rows),
      numberTag(TAG.columnCount, "int", weights.cols),
      namesTag(TAG.rowNames, channels),
      namesTag(TAG.columnNames, references),
      matrixTag(TAG.compensationWeights, "float", weights),
    ),
  );
}
