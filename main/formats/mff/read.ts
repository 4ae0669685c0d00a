import { existsSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { allChannels, type RecordingHeader, type Subject } from "../../../common/model/recording.ts";
import { type BinaryFile, openBinary } from "../../io/binary-file.ts";
import type { OpenedFile, Probe, Reader } from "../format.ts";
import { findAll, textAt, type XmlElement } from "../../io/xml.ts";
import { eegChannels, gainsOf, pnsChannels } from "./channels.ts";
import { readTimeline } from "./epochs.ts";
import { microsecondsOf, readEvents } from "./events.ts";
import { type MffFolder, openFolder } from "./folder.ts";
import { indexSignal, readChannel, type Signal } from "./signal.ts";

const SIGNAL = /^signal(\d+)\.bin$/;

/** The folder that a path is or lies in. Only the format's own files stand for their folder, so an export there opens as itself. */
function folderOf({ path, entries }: Probe): string | undefined {
  if (entries.length > 0)
    return extname(path).toLowerCase() === ".mff" || entries.some((entry) => SIGNAL.test(entry.toLowerCase()))
      ? path
      : undefined;
  const isOwn = /^(signal\d+\.bin|.*\.(xml|lch|plist|rtf)|log_.*\.txt)$/i.test(basename(path));
  return isOwn && (extname(dirname(path)).toLowerCase() === ".mff" || existsSync(join(dirname(path), "signal1.bin")))
    ? dirname(path)
    : undefined;
}

function readSubject(folder: MffFolder): Subject | undefined {
  const fields = findAll(folder.xml("subject.xml"), "fields", "field");
  const field = (pattern: RegExp): string =>
    textAt(
      fields.find((entry) => pattern.test(textAt(entry, "name"))),
      "data",
    );
  const entries = Object.entries({
    id: field(/^(patient id|localIdentifier)$/i),
    name: `${field(/^first\b/i)} ${field(/^last\b/i)}`.trim(),
    sex: /^(f(?=emale)|m(?=ale))/i.exec(field(/^(gender|sex)$/i))?.[0].toUpperCase(),
    birthDate: /^\d{4}-\d\d-\d\d/.exec(field(/^date of birth$/i))?.[0],
  }).filter(([, value]) => value);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function utcTime(microseconds: number): string | undefined {
  const date = new Date(1000 * Math.floor(microseconds / 1e6));
  if (!(microseconds >= 0 && date.getUTCFullYear() <= 9999)) return undefined;
  return `${date.toISOString().slice(0, 19)}.${String(microseconds % 1e6).padStart(6, "0")}Z`;
}

/** Net Station may leave the last sample off the PNS signal. In all else its blocks must be those of the EEG. */
function runsAlong(pns: Signal, eeg: Signal): boolean {
  const last = eeg.blocks.length - 1;
  const fits = (stop: number, index: number): boolean =>
    [stop, stop - Number(index === last)].includes(pns.blocks[index]?.stop);
  return pns.samplingRate === eeg.samplingRate && eeg.blocks.every(({ stop }, index) => fits(stop, index));
}

/** signalN.bin is described by infoN.xml. */
function listSignals(folder: MffFolder): { entry: string; infoName: string; info?: XmlElement; kind: string }[] {
  return folder.entries
    .filter((entry) => SIGNAL.test(entry))
    .map((entry) => {
      const infoName = entry.replace(SIGNAL, "info$1.xml");
      const info = folder.xml(infoName);
      if (!info)
        throw new InputError(
          `${folder.name} lacks ${infoName}, which holds the calibration of ${entry}. Copy the whole folder.`,
        );
      return {
        entry,
        infoName,
        info,
        kind: findAll(info, "generalInformation", "fileDataType")[0]?.children[0]?.name ?? "unknown",
      };
    });
}

function openSignals(folder: MffFolder, opened: BinaryFile[]): Omit<OpenedFile, "close"> {
  const warnings: string[] = [];
  const listed = listSignals(folder);
  const [eegEntry, pnsEntry] = ["eeg", "pnsdata"].map((wanted) =>
    listed.find(({ kind }) => kind.toLowerCase() === wanted),
  );
  if (!eegEntry)
    throw new InputError(
      `${folder.name} holds no EEG signal (signal1.bin with its info1.xml). Copy the whole folder, or export the EEG from Net Station.`,
    );
  for (const { entry, kind } of listed.filter((other) => other !== eegEntry && other !== pnsEntry))
    warnings.push(`${entry} (${kind}) is left out.`);
  function open(entry: string): Signal {
    opened.push(openBinary(folder.pathOf(entry)!));
    const signal = indexSignal(opened[opened.length - 1]);
    if (signal.isCut) warnings.push(`${entry} is cut off, and is read up to its last whole block.`);
    return signal;
  }

  const eeg = open(eegEntry.entry);
  const { trialEvents, badChannels, ...timeline } = readTimeline(folder, eeg, warnings);
  const { channels, headPoints } = eegChannels(folder, eeg.channelCount, warnings);
  for (const index of badChannels) if (channels[index]) channels[index].bad = true;
  const sources = gainsOf(eegEntry.info, eeg.channelCount, eegEntry.infoName, warnings).map((gain, row) => ({
    signal: eeg,
    row,
    gain,
  }));
  const sampleCount = timeline.segments.reduce((sum, segment) => sum + segment.sampleCount, 0);
  const pns = pnsEntry && open(pnsEntry.entry);
  if (pns && !runsAlong(pns, eeg))
    warnings.push("The PNS signal differs from the EEG in rate or length, and is left out.");
  else if (pns) {
    channels.push(...pnsChannels(folder, pns.channelCount, warnings));
    sources.push(
      ...gainsOf(pnsEntry.info, pns.channelCount, pnsEntry.infoName, warnings).map((gain, row) => ({
        signal: pns,
        row,
        gain,
      })),
    );
    if (pns.blocks[pns.blocks.length - 1].stop < sampleCount)
      warnings.push("The PNS signal lacks its last sample. The one before is repeated.");
  }
  const [adjusted] = findAll(eegEntry.info, "hardwareFilterAdjusted");
  if (adjusted?.text === "false")
    warnings.push(
      "The file says that the delay of the amplifier's filter was not corrected, so the EEG may lag behind the events.",
    );

  const recorded = microsecondsOf(textAt(folder.xml("info.xml"), "recordTime"));
  const startTime = utcTime(recorded + Math.round(1e6 * timeline.firstSample));
  const subject = readSubject(folder);
  const header: RecordingHeader = {
    format: "EGI MFF",
    samplingRate: eeg.samplingRate,
    sampleCount,
    channels,
    events: [...trialEvents, ...readEvents(folder, recorded, timeline)],
    segments: timeline.segments,
    ...(timeline.trials && { trials: timeline.trials }),
    ...(startTime && { startTime }),
    ...(subject && { subject }),
    ...(headPoints.length > 0 && { headPoints }),
    warnings,
  };

  function readOne(channel: number, start: number, stop: number): Float64Array {
    const { signal, row, gain } = sources[channel];
    const factor = gain * (channels[channel].unitFactor ?? 1);
    const samples = readChannel(signal, row, factor, start, stop);
    const stored = signal.blocks[signal.blocks.length - 1].stop;
    if (stop > stored && stored > 0) samples.set(readChannel(signal, row, factor, stored - 1, stored), stored - start);
    return samples;
  }

  return {
    header,
    files: folder.used,
    read: (start, stop, picked = allChannels(header)) => picked.map((channel) => readOne(channel, start, stop)),
  };
}

export const mffReader: Reader = {
  name: "EGI MFF",
  extensions: [".mff"],
  folder: { marker: /^signal1\.bin$/i },
  recognises: (probe) => folderOf(probe) !== undefined,
  open(path) {
    const opened: BinaryFile[] = [];
    const close = (): void => opened.forEach((file) => file.close());
    try {
      return { ...openSignals(openFolder(statSync(path).isDirectory() ? path : dirname(path)), opened), close };
    } catch (error) {
      close();
      throw error;
    }
  },
};
