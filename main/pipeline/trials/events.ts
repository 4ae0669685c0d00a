import { basename, extname } from "node:path";
import type { Pipeline } from "../../../common/model/pipeline.ts";
import type { Recording, RecordingEvent } from "../../../common/model/recording.ts";
import type { EventList, LogAlignment } from "../../../common/api/views.ts";
import { readEventsTable, withListedEvents } from "../../formats/bids/events.ts";
import { readPresentationLog } from "../../formats/presentation/log.ts";
import { findTriggers, mergeEvents } from "../../formats/timing/triggers.ts";
import type { Context } from "../../../native-workers/backend/context.ts";
import { alignLog } from "./align-log.ts";

function describeAlignment(
  name: string,
  { matched, triggerCount, offset, drift, misfit, worstMisfit }: LogAlignment,
): string {
  return (
    `${name} was aligned to ${matched} of ${triggerCount} triggers: offset ${offset.toFixed(3)} s, drift ${(drift * 1e6).toFixed(0)} ppm, ` +
    `misfit ${(misfit * 1e3).toFixed(1)} ms (at most ${(worstMisfit * 1e3).toFixed(1)} ms).`
  );
}

/** Annotations, trigger codes and the events of a table or log. Triggers are read from the source, so resampling loses none. */
export function gatherEvents(
  { onProgress }: Context,
  source: Recording,
  { triggers, file }: Pipeline["events"],
): EventList {
  const { header } = source;
  const found = findTriggers(source, triggers, onProgress);
  const recorded = mergeEvents(header, found.events);
  if (!file) return { events: recorded, notes: found.notes };
  const inOrder = (events: RecordingEvent[]): RecordingEvent[] => events.toSorted((a, b) => a.onset - b.onset);

  if (extname(file).toLowerCase() !== ".log") {
    const table = readEventsTable(file);
    const { events } = withListedEvents(recorded, table.events, 1 / header.samplingRate);
    return { events: inOrder(events), notes: [...found.notes, ...table.warnings] };
  }
  const log = readPresentationLog(file);
  const { events, alignment } = alignLog(
    inOrder(log.events),
    found.events.length ? found.events : recorded,
    basename(file),
  );
  return {
    events: mergeEvents({ ...header, events: inOrder(events) }, recorded),
    notes: [...found.notes, ...log.warnings, describeAlignment(basename(file), alignment)],
    alignment,
  };
}
