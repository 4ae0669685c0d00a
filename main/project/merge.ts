// A recording of a BIDS study has two copies, in its own project and in the study's, and either may be reviewed. Their
// histories tell which is ahead. Entries are only ever added, so bringing one copy up to date loses nothing of either.
import { InputError } from "../../common/errors.ts";
import { carryRow, insertRow, type Row, rowsOf, type Table } from "./copy.ts";
import type { RecordingInProject } from "./project.ts";

/** Which of two copies has steps that the other lacks. */
export type Ahead = "neither" | "first" | "second" | "both";

/** A key for each row, from these columns. Rows that are equal in them are numbered, so that the keys differ. */
function keysOf(rows: Row[], columns: string[]): string[] {
  const counts = new Map<string, number>();
  return rows.map((row) => {
    const key = JSON.stringify(columns.map((column) => row[column]));
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return `${key} ${counts.get(key)}`;
  });
}

const ENTRY_KEY = ["time", "who", "kind", "description"];
const FIT_KEY = ["created", "method", "signature"];

function stepsOf({ project, id }: RecordingInProject): Set<string> {
  const sql = `SELECT ${ENTRY_KEY} FROM history WHERE recording = ? AND kind NOT IN ('export', 'files') ORDER BY id`;
  return new Set(keysOf(project.all<Row>(sql, id), ENTRY_KEY));
}

export function whichIsAhead(first: RecordingInProject, second: RecordingInProject): Ahead {
  const [a, b] = [stepsOf(first), stepsOf(second)];
  const [isFirstAhead, isSecondAhead] = [[...a].some((key) => !b.has(key)), [...b].some((key) => !a.has(key))];
  return isFirstAhead ? (isSecondAhead ? "both" : "first") : isSecondAhead ? "second" : "neither";
}

/** Gives `to` the decompositions, history and exports that it lacks; with `takesState`, the present state and its undo too. */
export function mergeRecording(from: RecordingInProject, to: RecordingInProject, takesState: boolean): void {
  const ids = new Map([[`recordings ${from.id}`, to.id]]);
  const theirs = (table: Table): Row[] => rowsOf(from.project, table, from.id);
  const moved = (row: Row): Row => carryRow(row, from.project, to.project);
  const insert = (table: Table, row: Row): number => insertRow(to.project, table, moved(row), ids);

  /** Returns the rowids in `from` of those that were new. */
  function addMissing(table: Table, columns: string[]): Set<unknown> {
    const [own, other] = [rowsOf(to.project, table, to.id), theirs(table)];
    const known = new Map(keysOf(own, columns).map((key, at) => [key, own[at].rowid as number]));
    const added = keysOf(other, columns).flatMap((key, at) => {
      if (known.has(key)) ids.set(`${table} ${other[at].rowid}`, known.get(key)!);
      else insert(table, other[at]);
      return known.has(key) ? [] : [other[at].rowid];
    });
    return new Set(added);
  }

  function update(table: Table, row: Row, columns: string[]): void {
    const carried = moved(row);
    const values = columns.map((column) => carried[column]);
    const assignments = columns.map((column) => `${column} = ?`);
    to.project.run(`UPDATE ${table} SET ${assignments} WHERE id = ?`, ...values, ids.get(`${table} ${row.rowid}`));
  }

  to.project.atomically(() => {
    const stepCount = stepsOf(from).size;
    const fits = addMissing("decompositions", FIT_KEY);
    for (const row of fits.size ? theirs("results") : []) if (fits.has(row.decomposition)) insert("results", row);
    const entries = addMissing("history", ENTRY_KEY);
    for (const row of theirs("exports")) if (entries.has(row.entry)) insert("exports", row);
    if (takesState) {
      for (const table of ["states", "files", "headers"] as const) {
        to.project.run(`DELETE FROM ${table} WHERE recording = ?`, to.id);
        for (const row of theirs(table)) insert(table, row);
      }
      for (const row of theirs("decompositions")) update("decompositions", row, ["pipeline"]);
      const [row] = theirs("recordings");
      const columns = Object.keys(row).filter((column) => !["rowid", "id", "view"].includes(column));
      update("recordings", row, columns);
      to.project.updateListing(to.id);
    }
    if (stepsOf(from).size !== stepCount)
      throw new InputError(`${from.project.name} was changed while it was being read. Run the command again.`);
  });
}
