import { readdirSync, statSync } from "node:fs";
import { basename, extname, resolve } from "node:path";
import { InputError } from "../../common/errors.ts";
import type { ReadOptions } from "../../common/model/read-options.ts";
import type { Channel, Recording, RecordingHeader } from "../../common/model/recording.ts";
import { withStandardPositions } from "../../common/model/standard-positions.ts";
import type { UnitScale } from "../../common/model/units.ts";
import { assumeUnits } from "./channels/assume-units.ts";
import { withSidecars } from "./bids/sidecars.ts";
import { openBinary } from "../io/binary-file.ts";
import { applyCorrections } from "./channels/corrections.ts";
import { applyElectrodeFile } from "./electrodes/apply.ts";
import { withFileErrors } from "../io/file-errors.ts";
import type { OpenedFile, Probe } from "./format.ts";
import { checkLimit } from "../io/limits.ts";
import { nativeRange } from "./samples/mixed-rates.ts";
import { nameList } from "../../common/text/name-list.ts";
import { readers } from "./readers.ts";
import { openableExtensions } from "./recording-files.ts";
import { withUnits } from "./channels/rescale.ts";
import { textReader } from "./text/read.ts";
import { uniqueNames } from "./channels/unique-names.ts";

const PROBE_BYTES = 4096;

function probePath(path: string): Probe {
  const status = withFileErrors("read", path, () => statSync(path));
  if (status.isDirectory()) {
    return { path, head: Buffer.alloc(0), entries: withFileErrors("read", path, () => readdirSync(path)) };
  }
  if (!status.isFile()) throw new InputError(`${path} is a pipe or a device. Save the recording as a file first.`);
  if (status.size === 0) throw new InputError(`${basename(path)} is empty (0 bytes). Copy or export it again.`);
  const file = openBinary(path);
  try {
    return { path, head: file.read(0, Math.min(file.size, PROBE_BYTES)), entries: [] };
  } finally {
    file.close();
  }
}

/** Files that stand where a recording is expected, often under its name. */
function refuseStandIns({ path, head }: Probe): void {
  const name = basename(path);
  const start = head.toString("latin1", 0, 200);
  if (/^version https:\/\/git-lfs|^(\.\.\/)*(\.git)?\/annex\/objects\//.test(start)) {
    throw new InputError(`${name} only points to its content. Fetch that with "git lfs pull" or "datalad get".`);
  }
  if (start.startsWith("PK\x03\x04")) throw new InputError(`${name} is a ZIP archive. Unpack it first.`);
}

/** Why no reader wants a path. */
function unknownFormat({ path, head }: Probe): InputError {
  const name = basename(path);
  const formats = `Unweave reads ${readers.map((reader) => reader.name).join(", ")}`;
  if (head.length === 0) return new InputError(`${name} is a folder, but not a recording. ${formats}: choose one.`);
  const expected = readers.find((reader) => openableExtensions(reader).includes(extname(path).toLowerCase()));
  return new InputError(
    expected
      ? `${name} is not in a known format: it is named like ${expected.name}, but does not begin like it. ` +
          `If it is damaged, copy or export it again. ${formats}.`
      : `${name} is not in a known format. ${formats}: export it as one of these.`,
  );
}

function checkHeader({ channels, events, segments, samplingRate, sampleCount }: RecordingHeader, name: string): void {
  checkLimit("channels", channels.length, name);
  checkLimit("events", events.length, name);
  checkLimit("segments", segments.length, name);
  checkLimit("samplingRate", samplingRate, name);
  const lacking =
    channels.length === 0 ? "channels" : !(sampleCount > 0) ? "samples" : !samplingRate && "sampling rate";
  if (lacking) throw new InputError(`${name} has no ${lacking}. Copy or export it again.`);
}

/** Unique names, and events in order. */
function tidyHeader(header: RecordingHeader): RecordingHeader {
  const warnings = [...header.warnings];
  const names = uniqueNames(header.channels.map(({ name }) => name));
  const changed = names.filter((name, index) => name !== header.channels[index].name.trim());
  if (changed.length) warnings.push(`Channels with a blank or repeated name were named ${nameList(changed)}.`);
  const events = header.events.filter(({ onset, duration }) => Number.isFinite(onset + duration));
  const lost = header.events.length - events.length;
  if (lost) warnings.push(`${lost} of the events have no valid time and were left out.`);
  return {
    ...header,
    channels: header.channels.map((channel, index) => ({ ...channel, name: names[index] })),
    events: events.sort((a, b) => a.onset - b.onset),
    warnings,
  };
}

function checkRange(start: number, stop: number, count: number): void {
  if (Number.isInteger(start) && Number.isInteger(stop) && start >= 0 && start <= stop && stop <= count) return;
  throw new RangeError(`Samples ${start} to ${stop} were asked for, but there are ${count}.`);
}

/** A range outside the recording is the caller's fault, and must not come back as zeros. */
function withRangeChecks(file: Recording, header: RecordingHeader): Recording {
  function channelAt(index: number): Channel {
    if (header.channels[index]) return header.channels[index];
    throw new RangeError(`Channel ${index} was asked for, but there are ${header.channels.length}.`);
  }
  const readNative = file.readNative?.bind(file);
  return {
    header,
    read(start, stop, channels) {
      checkRange(start, stop, header.sampleCount);
      channels?.forEach(channelAt);
      if (start < stop && channels?.length !== 0) return file.read(start, stop, channels);
      return (channels ?? header.channels).map(() => new Float64Array(0));
    },
    readNative:
      readNative &&
      ((channel, start, stop) => {
        const ratio = (channelAt(channel).nativeRate ?? header.samplingRate) / header.samplingRate;
        checkRange(start, stop, nativeRange({ start: 0, stop: header.sampleCount }, ratio).stop);
        return readNative(channel, start, stop);
      }),
    close: () => file.close(),
  };
}

/** A channel that turns out to hold trigger codes gets back the file's numbers, which were taken for microvolts. */
function withUnscaledTriggers(recording: Recording, stored: RecordingHeader): Recording {
  const scales = new Map<number, UnitScale>();
  recording.header.channels.forEach(({ type, unitFactor }, index) => {
    const before = stored.channels[index];
    const isNewTrigger = type === "stim" && before.type !== "stim";
    if (isNewTrigger && unitFactor && unitFactor === before.unitFactor) scales.set(index, { unit: "", factor: 1 });
  });
  return withUnits(recording, scales);
}

function closingOnError<T>(file: Recording, work: () => T): T {
  try {
    return work();
  } catch (error) {
    file.close();
    throw error;
  }
}

export function isDelimitedText(path: string): boolean {
  const probe = probePath(resolve(path));
  return readers.find((reader) => reader.recognises(probe)) === textReader;
}

/** Opens what the file itself holds, without sidecars, corrections or assumed units. */
export async function openAsStored(path: string, options: ReadOptions = {}): Promise<OpenedFile> {
  const probe = probePath(resolve(path));
  refuseStandIns(probe);
  const reader = readers.find((candidate) => candidate.recognises(probe));
  if (!reader) throw unknownFormat(probe);
  const file = await reader.open(probe.path, options);
  return closingOnError(file, () => {
    checkHeader(file.header, basename(path));
    return { ...withRangeChecks(file, tidyHeader(file.header)), files: file.files };
  });
}

/** Opens a recording of any format, which is told by its bytes. The caller closes it. */
export async function openRecording(path: string, options: ReadOptions = {}): Promise<OpenedFile> {
  const file = await openAsStored(path, options);
  return closingOnError(file, () => {
    const described = withSidecars(file, resolve(path));
    const corrected = applyCorrections(
      { ...described, header: tidyHeader(described.header) },
      options.corrections ?? [],
    );
    const recording = assumeUnits(withUnscaledTriggers(corrected, file.header));
    const { electrodes } = options;
    const header = electrodes ? applyElectrodeFile(recording.header, electrodes) : recording.header;
    checkHeader(header, basename(path));
    return {
      ...recording,
      header: { ...header, channels: withStandardPositions(header.channels) },
      files: electrodes ? [...described.files, resolve(electrodes)] : described.files,
    };
  });
}
