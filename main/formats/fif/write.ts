import type { OnProgress } from "../../../common/api/progress.ts";
import { allChannels, type Recording, type RecordingEvent } from "../../../common/model/recording.ts";
import { blockLength, blocksOf } from "../../../common/model/timeline.ts";
import { checkWritten } from "../writing/check-written.ts";
import type { WritePlan, Writer } from "../format.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { JOIN_LABELS, SKIP_LABEL } from "./annotations.ts";
import { neuromagTriggerWords } from "./channels.ts";
import { withUnsignedWords } from "../samples/stored-samples.ts";
import { type SampleType, writeParts } from "./write-parts.ts";
import { layOutRaw } from "./write-raw.ts";
import { layOutTrials } from "./write-trials.ts";

/** FIF's positions are signed 32-bit numbers. */
const LARGEST_FILE_BYTES = 2 ** 31 - 1;
/** Near this, float32 begins to lose digits. */
const SMALLEST_SAMPLE = 1e-36;

/** 32-bit floats would change a trigger code above 2²⁴, so a recording that has one gets 64 bits. */
function sampleTypeFor(source: Recording, onProgress: OnProgress): SampleType {
  const { channels, sampleCount } = source.header;
  const triggers = allChannels(source.header).filter((index) => channels[index].type === "stim");
  if (triggers.length === 0) return "float";
  for (const { start, stop } of blocksOf({ start: 0, stop: sampleCount }, blockLength(channels.length))) {
    onProgress({ stage: "Checking the triggers", fraction: start / sampleCount });
    for (const row of source.read(start, stop, triggers)) {
      if (row.some((code) => Math.fround(code) !== code && Number.isInteger(code))) return "double";
    }
  }
  return "float";
}

/** Marks of joins and skips read back as segments, and labels without their outer spaces count as the same. */
function comparable(events: RecordingEvent[]): RecordingEvent[] {
  const marks = [...Object.values(JOIN_LABELS), SKIP_LABEL];
  return events.filter(({ label }) => !marks.includes(label)).map((event) => ({ ...event, label: event.label.trim() }));
}

export function planFif(
  source: Recording,
  onProgress: OnProgress,
  splitBytes = LARGEST_FILE_BYTES,
  sampleType = sampleTypeFor(source, onProgress),
): WritePlan {
  const { header } = source;
  const losses: string[] = [];
  const slower = header.channels.filter(({ nativeRate }) => nativeRate).map(({ name }) => name);
  if (slower.length > 0) losses.push(`FIF has one rate, so ${nameList(slower)} will be at ${header.samplingRate} Hz.`);
  const layout = header.trials
    ? layOutTrials(source, header.trials, sampleType, splitBytes, losses)
    : layOutRaw(source, sampleType, splitBytes, losses);

  return {
    losses,
    write: (path, output, onWriting) => writeParts(layout, path, output, onWriting),
    check(written, onChecking) {
      const meant: Recording = {
        header: { ...header, events: comparable(layout.events ?? []) },
        read: withUnsignedWords(source.read.bind(source), neuromagTriggerWords(written.header.channels), 16),
        close: () => {},
      };
      const found = { ...written, header: { ...written.header, events: comparable(written.header.events) } };
      const tolerances = { absolute: () => SMALLEST_SAMPLE, eventSeconds: layout.events && 1e-6 };
      checkWritten(meant, found, tolerances, onChecking);
    },
  };
}

export const fifWriter: Writer = {
  name: "FIF",
  extension: ".fif",
  plan: (source, onProgress) => planFif(source, onProgress),
};
