import { basename } from "node:path";
import type { RecordingEvent, RecordingHeader } from "../../../common/model/recording.ts";
import { clockDuration, segmentRanges } from "../../../common/model/timeline.ts";
import { placeElectrodes } from "../electrodes/apply.ts";
import type { OpenedFile } from "../format.ts";
import { eventOnClock } from "../eeglab/stored-time.ts";
import { describeChannels, readChannelTable, withListedUnits } from "./channels.ts";
import { readEventsTable, withListedEvents } from "./events.ts";
import { findSidecars, inheritedFolders, parseBidsName } from "./names.ts";

interface Sidecars {
  channels?: string;
  events?: string;
  /** One for each space that the positions are given in. */
  electrodes: string[];
}

/** Tables round their times, often to milliseconds, and some count samples from 1. */
const toleranceSeconds = (samplingRate: number): number => Math.max(1.001 / samplingRate, 0.001);

export function sidecarsOf(recordingPath: string): Sidecars {
  const name = parseBidsName(recordingPath);
  if (!name?.entities.has("sub") || !/^(i?eeg|meg)(\.|$)/.test(name.ending)) return { electrodes: [] };
  const folders = inheritedFolders(recordingPath);
  return {
    channels: findSidecars(folders, name, "channels.tsv")[0],
    events: findSidecars(folders, name, "events.tsv")[0],
    // Intracranial contacts lie in an image's frame, not on a scalp.
    electrodes: name.ending.startsWith("ieeg") ? [] : findSidecars(folders, name, "electrodes.tsv", ["space"]),
  };
}

function applyEvents(header: RecordingHeader, path: string): RecordingHeader {
  const { samplingRate, sampleCount, segments } = header;
  const { events: rows, warnings } = readEventsTable(path);
  const tolerance = toleranceSeconds(samplingRate);
  const joins = new Set(
    segmentRanges(header)
      .slice(1)
      .map(({ start }) => start),
  );
  const isJoin = ({ label, onset }: RecordingEvent): boolean =>
    label === "boundary" && [Math.floor, Math.ceil].some((round) => joins.has(round(onset * samplingRate)));
  const listed = rows.filter((row) => !isJoin(row));
  let merged = withListedEvents(header.events, listed, tolerance);

  const storedSeconds = sampleCount / samplingRate;
  if (segments.length > 1 && clockDuration(header) > storedSeconds + tolerance) {
    // Most tools count onsets along the stored samples; the clock is taken only where it fits the file better.
    const moved = listed.map(({ onset, duration, label }) =>
      eventOnClock(header, onset * samplingRate, duration * samplingRate, label),
    );
    const alongSamples = withListedEvents(header.events, moved, tolerance);
    const extra = alongSamples.events.length - merged.events.length;
    const isOnClock = extra > 0 || (extra === 0 && listed.some(({ onset }) => onset > storedSeconds));
    if (!isOnClock) merged = alongSamples;
    warnings.push(
      `The recording has gaps, and the onsets in ${basename(path)} were taken to ${isOnClock ? "include them" : "leave them out"}.`,
    );
  }
  if (merged.renamed > 0) {
    warnings.push(
      `${merged.renamed} of the recording's events took the label that ${basename(path)} has at their time.`,
    );
  }
  const outside = merged.events.filter(({ onset }) => onset < -tolerance || onset > clockDuration(header)).length;
  if (outside > 0) warnings.push(`With ${basename(path)}, ${outside} of the events lie outside the recording.`);
  return { ...header, events: merged.events, warnings: [...header.warnings, ...warnings] };
}

function applyElectrodes(header: RecordingHeader, paths: string[]): RecordingHeader {
  for (const path of paths) {
    const placed = placeElectrodes(header, path);
    if (placed) return placed;
  }
  if (paths.length === 0) return header;
  return {
    ...header,
    warnings: [...header.warnings, `${basename(paths[0])} gives a position for none of the channels.`],
  };
}

/** Types, bad channels, events and positions from the BIDS sidecars that apply to a recording. */
export function applySidecars(stored: RecordingHeader, recordingPath: string): RecordingHeader {
  const { channels, events, electrodes } = sidecarsOf(recordingPath);
  let header = stored;
  if (channels) {
    const described = describeChannels(header.channels, readChannelTable(channels, header.channels));
    header = { ...header, channels: described.channels, warnings: [...header.warnings, ...described.warnings] };
  }
  return applyElectrodes(events ? applyEvents(header, events) : header, electrodes);
}

/** `applySidecars`, and also the sidecars' units for channels that have none, which changes their samples. */
export function withSidecars(file: OpenedFile, recordingPath: string): OpenedFile {
  const { channels, events, electrodes } = sidecarsOf(recordingPath);
  const scaled = channels ? withListedUnits(file, readChannelTable(channels, file.header.channels)) : file;
  const sidecars = [channels, events, ...electrodes].filter((path) => path !== undefined);
  return { ...scaled, header: applySidecars(scaled.header, recordingPath), files: [...file.files, ...sidecars] };
}
