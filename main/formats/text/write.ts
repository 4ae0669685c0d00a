import { InputError } from "../../../common/errors.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { Channel, Recording, RecordingEvent, RecordingHeader } from "../../../common/model/recording.ts";
import { guardText } from "../../../common/text/spreadsheet.ts";
import { blockLength, blocksOf, positionOfTime, segmentRanges, timeOfSample } from "../../../common/model/timeline.ts";
import { displayUnit } from "../../../common/model/units.ts";
import { checkWritten } from "../writing/check-written.ts";
import type { Writer } from "../format.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { OutputFile } from "../../io/staged-output.ts";
import { joinLabels } from "./labels.ts";
import { typeOfHeading } from "./layout.ts";

/** Enough for any 32-bit trigger code, and finer than any amplifier. */
const SAMPLE_DIGITS = 10;

function textCell(text: string): string {
  const guarded = guardText(text);
  return /[",;|\s#%]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** Times are sums, whose last digits are rounding noise. */
function timeCell(seconds: number): string {
  return String(Number(seconds.toFixed(12)));
}

function listCell(seconds: number[]): string {
  return seconds.length > 1 ? textCell(seconds.map(timeCell).join("|")) : timeCell(seconds[0]);
}

/** A cell's line breaks would be lost on programs that read by line. */
function oneLine(text: string): string {
  return text.replace(/[\r\n\0]+/g, " ");
}

/** In ASCII, so that programs that assume a code page read it too. */
function unitOf({ unit }: Channel): string {
  const shown = displayUnit(unit).unit.replace("µV", "uV").replace(/[[\]]/g, "");
  return /^\d+$/.test(shown) ? `x${shown}` : shown;
}

function headings({ channels, events, segments, trials }: RecordingHeader): string[] {
  return [
    "time [s]",
    ...channels.map((channel) => oneLine(`${channel.name} [${unitOf(channel)}]`)),
    ...(trials ? ["trial", "condition"] : segments.length > 1 ? ["segment"] : []),
    ...(events.length > 0 ? ["event", "event_onset [s]", "event_duration [s]"] : []),
  ];
}

/** Each event goes on the row of the nearest sample; one in a gap, on the first row after it. */
function eventsByRow(header: RecordingHeader): Map<number, RecordingEvent[]> {
  return Map.groupBy(header.events, ({ onset }) =>
    Math.min(header.sampleCount - 1, Math.round(positionOfTime(header, onset))),
  );
}

function writeRows(source: Recording, file: OutputFile, onProgress: OnProgress): void {
  const { header } = source;
  const { samplingRate, trials } = header;
  const factors = header.channels.map(({ unit }) => displayUnit(unit).factor);
  const rowEvents = eventsByRow(header);

  function eventCells(sample: number, time: number): string {
    const events = rowEvents.get(sample);
    if (!events) return header.events.length > 0 ? ",,," : "";
    const labels = textCell(joinLabels(events.map(({ label }) => oneLine(label))));
    const onsets = listCell(events.map(({ onset }) => time + onset - timeOfSample(header, sample)));
    return `,${labels},${onsets},${listCell(events.map(({ duration }) => duration))}`;
  }

  segmentRanges(header).forEach((segment, index) => {
    const part = trials
      ? `,${index + 1},${textCell(oneLine(trials.conditions[index]))}`
      : header.segments.length > 1
        ? `,${index + 1}`
        : "";
    for (const { start, stop } of blocksOf(segment, blockLength(factors.length) >> 3)) {
      onProgress({ stage: "Writing CSV", fraction: start / header.sampleCount });
      const samples = source.read(start, stop);
      let text = "";
      for (let sample = start; sample < stop; sample++) {
        const time = (trials?.tmin ?? segment.onset) + (sample - segment.start) / samplingRate;
        text += timeCell(time);
        for (let channel = 0; channel < factors.length; channel++) {
          const value = samples[channel][sample - start] * factors[channel];
          text += `,${Number.isFinite(value) ? Number(value.toPrecision(SAMPLE_DIGITS)) : NaN}`;
        }
        text += `${part}${eventCells(sample, time)}\n`;
      }
      file.write(text);
    }
  });
}

function findLosses(header: RecordingHeader): string[] {
  const { channels, events, trials } = header;
  const named = (test: (channel: Channel) => unknown): string =>
    nameList(channels.filter(test).map(({ name }) => name));
  const dropped = Object.entries({
    "electrode positions":
      channels.some(({ position, standardPosition }) => position && !standardPosition) || header.headPoints?.length,
    "MEG sensor geometry": channels.some(({ coil }) => coil) || header.meg,
    projectors: header.projectors?.length,
    "the start time": header.startTime,
    "the subject's details": header.subject,
    "filter settings": header.highpass ?? header.lowpass,
    "the number of trials in each average": trials?.averaged,
  }).flatMap(([what, isPresent]) => (isPresent ? [what] : []));
  const bad = named((channel) => channel.bad);
  const retyped = named((channel) => typeOfHeading(channel.name, unitOf(channel)) !== channel.type);
  const resampled = named((channel) => channel.nativeRate);
  return [
    dropped.length > 0 && `CSV does not hold ${dropped.join(", ")}.`,
    bad && `CSV does not mark bad channels: ${bad}.`,
    retyped && `CSV does not hold channel types, and the name does not tell the type of ${retyped}.`,
    resampled && `CSV has one rate, so these channels are resampled to ${header.samplingRate} Hz: ${resampled}.`,
    events.some(({ label }) => oneLine(label) !== label) && "Line breaks in the labels of events become spaces.",
  ].filter((loss): loss is string => Boolean(loss));
}

export const csvWriter: Writer = {
  name: "CSV",
  extension: ".csv",
  plan(source) {
    const { header } = source;
    if (header.segments.every(({ sampleCount }) => sampleCount < 2)) {
      throw new InputError(
        "CSV shows the sampling rate by the times of successive samples, but no segment has two. Choose another format.",
      );
    }
    return {
      losses: findLosses(header),
      write(path, output, onProgress) {
        const file = output.create(path);
        const names = headings(header);
        const texts = [...names, ...header.events.map(({ label }) => label), ...(header.trials?.conditions ?? [])];
        // Excel takes a file without the mark to be in the local code page.
        if (texts.some((text) => /\P{ASCII}/u.test(text))) file.write("\uFEFF");
        file.write(`${names.map((name) => (/^[\w ]+( \[[\w/]*\])?$/.test(name) ? name : textCell(name))).join(",")}\n`);
        writeRows(source, file, onProgress);
      },
      check(written, onProgress) {
        const events = header.events.map((event) => ({ ...event, label: oneLine(event.label) }));
        checkWritten(
          { ...source, header: { ...header, events } },
          written,
          { relative: 1e-9, eventSeconds: 1e-6 },
          onProgress,
        );
      },
    };
  },
};
