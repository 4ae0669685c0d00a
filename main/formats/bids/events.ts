import { InputError } from "../../../common/errors.ts";
import type { RecordingEvent } from "../../../common/model/recording.ts";
import { countBefore } from "../../../common/model/timeline.ts";
import { readTable, type TableRow } from "./table.ts";

/** The first of these that has a value gives a row's label. */
const LABEL_COLUMNS = ["trial_type", "event_type", "stim_type", "label", "description", "type", "value"];

export function labelOfRow(row: TableRow): string {
  return LABEL_COLUMNS.map(row.text).find(Boolean) ?? "event";
}

/** A BIDS events table: `onset` and `duration` in seconds from the first sample. Sorted by onset. */
export function readEventsTable(path: string): { events: RecordingEvent[]; warnings: string[] } {
  const { name, rows, warnings } = readTable(path, ["onset"]);
  const events: RecordingEvent[] = [];
  for (const row of rows) {
    const onset = row.number("onset");
    const duration = row.number("duration") ?? 0;
    if (duration < 0) {
      throw new InputError(`Line ${row.line} of ${name} has the negative duration ${duration}. Correct that line.`);
    }
    if (onset !== undefined) events.push({ onset, duration, label: labelOfRow(row) });
  }
  if (events.length < rows.length) {
    warnings.push(`Rows of ${name} without an onset were left out (${rows.length - events.length} of ${rows.length}).`);
  }
  return { events: events.sort((a, b) => a.onset - b.onset), warnings };
}

/**
 * The table's events, and those of the file that it does not list. A table often renames what the file has
 * ("S  1" becomes "target"), so each row stands for one event of the file at its time: of its own label if there is one.
 */
export function withListedEvents(
  own: RecordingEvent[],
  listed: RecordingEvent[],
  toleranceSeconds: number,
): { events: RecordingEvent[]; renamed: number } {
  const byOnset = (a: RecordingEvent, b: RecordingEvent): number => a.onset - b.onset;

  /** Pairs off two sorted lists, and returns what is left of each. */
  function unpaired(events: RecordingEvent[], rows: RecordingEvent[]): [RecordingEvent[], RecordingEvent[]] {
    const paired = new Set<RecordingEvent>();
    let next = 0;
    for (const row of rows) {
      next = Math.max(
        next,
        countBefore(events, ({ onset }) => onset < row.onset - toleranceSeconds),
      );
      if (events[next]?.onset <= row.onset + toleranceSeconds) paired.add(events[next++]).add(row);
    }
    return [events.filter((event) => !paired.has(event)), rows.filter((row) => !paired.has(row))];
  }

  const ownByLabel = Map.groupBy(own.toSorted(byOnset), ({ label }) => label);
  const listedByLabel = Map.groupBy(listed, ({ label }) => label);
  const labels = new Set([...ownByLabel.keys(), ...listedByLabel.keys()]);
  const left = [...labels].map((label) => unpaired(ownByLabel.get(label) ?? [], listedByLabel.get(label) ?? []));
  const ownLeft = left.flatMap(([events]) => events).sort(byOnset);
  // A marked bad span is no other name for a stimulus that begins with it, nor the other way round.
  const isBadSpan = ({ label }: RecordingEvent): boolean => /^bad/i.test(label);
  const rowsLeft = left.flatMap(([, rows]) => rows).filter((row) => !isBadSpan(row));
  const [unlisted] = unpaired(
    ownLeft.filter((event) => !isBadSpan(event)),
    rowsLeft.sort(byOnset),
  );
  const kept = [...unlisted, ...ownLeft.filter(isBadSpan)];
  return { events: [...listed, ...kept].sort(byOnset), renamed: ownLeft.length - kept.length };
}
