import { extname } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { Channel, Recording, RecordingHeader } from "../../../common/model/recording.ts";
import { blockLength, blocksOf, clockDuration, sampleAtTime } from "../../../common/model/timeline.ts";
import { checkWritten } from "../writing/check-written.ts";
import type { WritePlan, Writer } from "../format.ts";
import { encodeMat5, type MatFields } from "../mat/mat5-write.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { OutputFile } from "../../io/staged-output.ts";
import { BOUNDARY, type StoredEvent } from "./read-events.ts";
import { eventOnClock } from "./stored-time.ts";
import { eventsWithin, withSegmentEvents } from "./write-events.ts";
import { datasetFields, storedScale } from "./write-fields.ts";

/** Below this, float32 rounds to a fixed step and not to a share of the value. */
const SMALLEST_FLOAT32 = 2 ** -149;

function lossesOf(header: RecordingHeader, eventsKept: number): string[] {
  const { channels, events, trials, subject } = header;
  const names = (test: (channel: Channel) => unknown): string =>
    nameList(channels.filter(test).map(({ name }) => name));
  const [bad, resampled, unscaled] = [
    names(({ bad }) => bad),
    names(({ nativeRate }) => nativeRate),
    names((channel) => storedScale(channel) === 1),
  ];
  const inGaps = events.filter(
    ({ onset }) =>
      onset > 0 && onset < clockDuration(header) - 1 / header.samplingRate && sampleAtTime(header, onset) === undefined,
  );
  const losses = [
    bad && `Only Unweave reads the mark that ${bad} are bad; EEGLAB and MNE ignore it.`,
    resampled && `A .set file has one rate, so ${resampled} are resampled to ${header.samplingRate} Hz.`,
    unscaled && `${unscaled} are not voltages and are written as they are. MNE will multiply them by 1e-6.`,
    channels.some(({ unit }) => unit === "T" || unit === "T/m") &&
      "MEG is written in µT and µT/m, without coil geometry, head position or compensation, and MNE will take it for EEG. FIF keeps all that.",
    eventsKept < events.length && `Events outside the recording are left out (${events.length - eventsKept}).`,
    inGaps.length > 0 && `Events in gaps move to the first sample after the gap (${inGaps.length}).`,
    !trials && header.segments.length > 1 && "Gaps become boundary events, so EEGLAB and MNE count time without them.",
    trials?.averaged && "The number of trials in each average is not kept.",
    header.projectors?.length && "Projectors are not kept.",
    header.headPoints?.length && "The digitised head shape and landmarks are not kept.",
    (header.highpass || header.lowpass) && "The edges of earlier filters are not kept.",
    (subject?.name || subject?.sex || subject?.birthDate) && "Of the subject, only the id is kept.",
  ];
  return losses.filter((loss): loss is string => typeof loss === "string" && loss !== "");
}

function writeSamples(source: Recording, file: OutputFile, onProgress: OnProgress): void {
  const { channels, sampleCount } = source.header;
  const stride = channels.length;
  for (const { start, stop } of blocksOf({ start: 0, stop: sampleCount }, blockLength(stride))) {
    onProgress({ stage: "Writing", fraction: start / sampleCount });
    const frames = new Float32Array((stop - start) * stride);
    source.read(start, stop).forEach((row, channel) => {
      const scale = storedScale(channels[channel]);
      for (let from = 0, to = channel; from < row.length; from++, to += stride) frames[to] = row[from] * scale;
    });
    file.write(new Uint8Array(frames.buffer));
  }
}

function checkDataset(source: Recording, events: StoredEvent[], written: Recording, onProgress: OnProgress): void {
  const { header } = source;
  const plainLabel = (label: string): string =>
    label
      .replace(/[\u{10000}-\u{10ffff}]/gu, "\ufffd")
      .replaceAll("\0", "")
      .trim() || "event";
  const meant = events.map(({ label, position }) => eventOnClock(written.header, position, 0, plainLabel(label)));
  const withEvents = (recording: Recording, all = recording.header.events): Recording => ({
    header: { ...recording.header, events: all.filter(({ label }) => label !== BOUNDARY) },
    read: (start, stop, channels) => recording.read(start, stop, channels),
    close: () => {},
  });
  const tolerances = { absolute: () => SMALLEST_FLOAT32, eventSeconds: 0.501 / header.samplingRate };
  checkWritten(withEvents(source, meant), withEvents(written), tolerances, onProgress);
}

/** Plans a .set file with its .fdt file. `more` adds to the fields of the `EEG` structure, or replaces them. */
export function planDataset(source: Recording, more: MatFields = {}): WritePlan {
  const { header } = source;
  if (header.trials && header.segments.some(({ sampleCount }) => sampleCount !== header.segments[0].sampleCount)) {
    throw new InputError("A .set file holds trials of one length only. Export the continuous recording.");
  }
  const within = eventsWithin(header);
  const events = withSegmentEvents(header, within);
  return {
    losses: lossesOf(header, within.length),
    write(path, output, onProgress) {
      const dataPath = `${path.slice(0, path.length - extname(path).length)}.fdt`;
      output.create(path).write(encodeMat5("EEG", { ...datasetFields(header, events, path, dataPath), ...more }));
      writeSamples(source, output.create(dataPath), onProgress);
    },
    check: (written, onProgress) => checkDataset(source, events, written, onProgress),
  };
}

export const eeglabWriter: Writer = { name: "EEGLAB", extension: ".set", plan: (source) => planDataset(source) };
