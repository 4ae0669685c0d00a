import type { RecordingEvent, RecordingHeader } from "../../../common/model/recording.ts";
import { countBefore } from "../../../common/model/timeline.ts";
import { inferChannelType } from "../channels/channel-types.ts";
import { nameList } from "../../../common/text/name-list.ts";

/** What is lost in a format that holds only named signals and events. */
export function plainSignalLosses(header: RecordingHeader, format: string): string[] {
  const { channels } = header;
  const bads = channels.filter(({ bad }) => bad).map(({ name }) => name);
  const retyped = channels.filter(({ name, type, unit }) => inferChannelType(name, unit) !== type);
  return [
    bads.length > 0 && `${format} cannot mark channels as bad: ${nameList(bads)}.`,
    retyped.length > 0 &&
      `${format} has no channel types, and the names ${nameList(retyped.map(({ name }) => name))} do not tell theirs. ` +
        `They are noted in the file, but only Unweave reads the note.`,
    channels.some(({ coil }) => coil) &&
      `${format} cannot hold MEG sensor geometry, the head's position or compensation. Export to FIF to keep them.`,
    Boolean(header.projectors?.length) && `${format} cannot hold projectors. Export to FIF to keep them.`,
    Boolean(header.headPoints?.length) && `${format} cannot hold the digitised head shape and landmarks.`,
    Boolean(header.startTime?.endsWith("Z")) && `${format} has no time zones; the start is written as it reads in UTC.`,
  ].filter((loss) => loss !== false);
}

/** The events, with one for each trial's condition at its time zero (or its start) where there is none yet. */
export function eventsWithConditions({ events, trials, segments, samplingRate }: RecordingHeader): RecordingEvent[] {
  if (!trials) return events;
  const added = trials.conditions.flatMap((label, trial) => {
    const { onset: start, sampleCount } = segments[trial];
    const holdsZero = trials.tmin <= 0 && -trials.tmin < sampleCount / samplingRate;
    const onset = holdsZero ? start - trials.tmin : start;
    const near = (side: number): number => countBefore(events, (event) => event.onset < onset + side / samplingRate);
    return events.slice(near(-1), near(1)).some((event) => event.label === label)
      ? []
      : [{ onset, duration: 0, label }];
  });
  return [...events, ...added].sort((a, b) => a.onset - b.onset);
}
