import { readdirSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { Channel, MegInfo, RecordingHeader } from "../../../common/model/recording.ts";
import { type BinaryFile, openBinary } from "../../io/binary-file.ts";
import { readTextFile } from "../../io/decode-text.ts";
import { carry } from "../fif/carried.ts";
import { BLOCK } from "../fif/codes.ts";
import {
  commonGrade,
  compensationBlock,
  droppedGradeWarning,
  isGrade,
  usableCompensations,
} from "../fif/compensation.ts";
import { electrodePoints } from "../fif/digitisation.ts";
import { blockOf } from "../fif/encode.ts";
import { type Chunk, chunkReader, rowsFrom, withUnsignedWords } from "../samples/stored-samples.ts";
import { damaged } from "../fif/tree.ts";
import { withFileErrors } from "../../io/file-errors.ts";
import type { OpenedFile, Probe, Reader } from "../format.ts";
import { checkLimit } from "../../io/limits.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { parseHeadCoils, placeDigitised } from "./head.ts";
import { readRes4, type Res4, startTimeOf } from "./res4.ts";
import { channelsOf, compensationsOf, hasGain } from "./sensors.ts";
import { parseBadSegments, parseClasses, parseMarkers, rowsOf } from "./sidecars.ts";
import { timingOf } from "./timing.ts";

const SIGNATURE_BYTES = 8;
/** Files that make a folder a data set, whatever it is called. */
const MARKER = /\.(res4|meg4)$/i;
/** Files that stand for their data set when they lie in a .ds folder. */
const MEMBER = /(\.(res4|(\d+_)?meg4|hc|acq|hist|infods|newds|mrk|cls|cfg|dsc)|^BadChannels|^bad\.segments)$/i;

interface DataSet {
  name: string;
  /** The files that have been asked for and found. */
  used: string[];
  /** By its name, or by its extension: then the file that is named like the folder, or else the only one. */
  find(nameOrExtension: string): string | undefined;
}

function openDataSet(folder: string, warnings: string[]): DataSet {
  // Names that begin with a dot are macOS's shadows of the real files.
  const entries = withFileErrors("read", folder, () => readdirSync(folder)).filter((entry) => !entry.startsWith("."));
  const name = basename(folder);
  const used: string[] = [];
  function find(wanted: string): string | undefined {
    const isExtension = wanted.startsWith(".");
    const exact = ((isExtension ? basename(name, extname(name)) : "") + wanted).toLowerCase();
    const alike = entries.filter((entry) => extname(entry).toLowerCase() === wanted);
    const found = entries.find((entry) => entry.toLowerCase() === exact) ?? (alike.length === 1 ? alike[0] : undefined);
    if (!found && alike.length > 1) warnings.push(`${name} holds several ${wanted} files, and none was read.`);
    if (found) used.push(join(folder, found));
    return found && join(folder, found);
  }
  return { name, used, find };
}

/** The samples are in x.meg4, x.1_meg4 and so on: trial after trial, and within a trial channel after channel. */
function openTrials(set: DataSet, res4: Res4, files: BinaryFile[], warnings: string[]): Chunk[] {
  const { samplesPerTrial, sensors, trialCount } = res4;
  const trialBytes = 4 * samplesPerTrial * sensors.length;
  const chunks: Chunk[] = [];
  const extension = (): string => (files.length === 0 ? ".meg4" : `.${files.length}_meg4`);
  let isCutOff = false;
  for (let path; (path = set.find(extension()));) {
    if (isCutOff) throw damaged(files[files.length - 1].name, "it ends within a trial, though another part follows");
    const file = openBinary(path);
    files.push(file);
    if (!file.read(0, SIGNATURE_BYTES).toString("latin1").startsWith("MEG4"))
      throw damaged(file.name, "it does not begin with MEG41CP");
    const count = Math.floor((file.size - SIGNATURE_BYTES) / trialBytes);
    checkLimit("segments", chunks.length + count, file.name);
    for (let trial = 0; trial < count; trial++) {
      const layout = rowsFrom(SIGNATURE_BYTES + trial * trialBytes, samplesPerTrial, "int32be");
      chunks.push({ file, encoding: "int32be", sampleCount: samplesPerTrial, layout });
    }
    isCutOff = SIGNATURE_BYTES + count * trialBytes < file.size;
  }
  if (files.length === 0 || set.find(`.${files.length + 1}_meg4`)) {
    throw new InputError(
      `${set.name} lacks its ${extension()} file, which holds samples. Copy the whole folder again.`,
    );
  }
  if (chunks.length === 0)
    throw damaged(files[0].name, `it has ${files[0].size} bytes, but one trial takes ${trialBytes}`);
  if (chunks.length !== trialCount || isCutOff) {
    warnings.push(
      `${set.name} announces ${trialCount} trials and holds ${chunks.length} whole ones, which are read. ` +
        `A file may be cut off, or a ${extension()} file missing.`,
    );
  }
  return chunks;
}

/** BadChannels names sensors without the system's number that follows a dash. */
function markBad(channels: Channel[], text: string, warnings: string[]): void {
  const unknown = rowsOf(text)
    .flat()
    .filter((word) => {
      const named = channels.filter(({ name }) =>
        [name, name.split("-")[0]].some((form) => form.toLowerCase() === word.toLowerCase()),
      );
      for (const channel of named) channel.bad = true;
      return named.length === 0;
    });
  if (unknown.length > 0) warnings.push(`BadChannels lists ${nameList(unknown)}, which the recording lacks.`);
}

function readDataSet(folder: string, files: BinaryFile[]): Omit<OpenedFile, "close"> {
  const warnings: string[] = [];
  const set = openDataSet(folder, warnings);
  function textOf(wanted: string): string {
    const path = set.find(wanted);
    if (!path) return "";
    const { text, encoding } = readTextFile(path);
    if (encoding === "windows-1252") warnings.push(`${basename(path)} is not UTF-8, and was read as Windows-1252.`);
    return text;
  }
  const res4Path = set.find(".res4");
  if (!res4Path)
    throw new InputError(
      `${set.name} has no .res4 file of its name, which describes the channels. Copy the whole folder again.`,
    );
  const res4 = readRes4(res4Path);
  const { sensors, samplingRate, highpass, lowpass, subjectId } = res4;
  const chunks = openTrials(set, res4, files, warnings);

  const head = parseHeadCoils(textOf(".hc"));
  if (!head)
    warnings.push("The head's position is unknown, because the .hc file is missing or lacks three consistent coils.");
  const channels = channelsOf(sensors, head?.ctfHeadToHead, warnings);
  const digitised = head
    ? [".pos", ".eeg"].flatMap((extension) => placeDigitised(textOf(extension), channels, head.ctfHeadToHead))
    : [];
  markBad(channels, textOf("BadChannels"), warnings);

  const sensorsOf = (type: Channel["type"]): Res4["sensors"] =>
    sensors.filter((_, index) => channels[index].type === type);
  const grade = commonGrade(
    sensorsOf("mag").map((sensor) => sensor.grade),
    warnings,
  );
  const graded = sensorsOf("ref_meg").filter((sensor) => sensor.grade !== 0);
  if (graded.length > 0)
    warnings.push(
      `Reference channels carry a compensation grade, and are read as stored: ${nameList(graded.map(({ name }) => name))}.`,
    );
  const calibrated = sensors.filter(hasGain).map(({ name }) => name);
  const tables = usableCompensations(compensationsOf(res4), calibrated, (dropped, absent) =>
    warnings.push(droppedGradeWarning(dropped, absent)),
  );
  const meg: MegInfo = {
    ...(head && { deviceToHead: head.deviceToHead }),
    ...(grade !== undefined && { compensationGrade: grade, compensations: tables.filter(isGrade) }),
  };
  const otherTables = blockOf(BLOCK.compensations, tables.filter((table) => !isGrade(table)).map(compensationBlock));

  const stored = chunkReader(
    chunks,
    sensors.map((sensor) => (hasGain(sensor) ? 1 / sensor.gain : 1)),
  );
  const read = withUnsignedWords(
    stored,
    channels.map(({ type }) => type === "stim"),
    32,
  );
  const marks = [
    ...parseMarkers(textOf("MarkerFile.mrk"), "MarkerFile.mrk"),
    ...parseBadSegments(textOf("bad.segments")),
  ];
  const classes = parseClasses(textOf("ClassFile.cls"), "ClassFile.cls");
  const startTime = startTimeOf(res4);
  if (!startTime && res4.date)
    warnings.push(`The date "${res4.date} ${res4.time}" was not understood and is left out.`);
  const header: RecordingHeader = {
    format: "CTF",
    samplingRate,
    channels,
    ...timingOf(res4, chunks.length, read, { marks, classes }, warnings),
    ...(startTime && { startTime }),
    ...(subjectId && { subject: { id: subjectId } }),
    ...(highpass && { highpass }),
    ...(lowpass && { lowpass }),
    meg,
    ...(head && { headPoints: [...head.points, ...electrodePoints(channels), ...digitised] }),
    carried: carry([blockOf(BLOCK.info, head?.carried, otherTables)]),
    warnings,
  };
  return { header, read, files: set.used };
}

function recognises({ path, head, entries }: Probe): boolean {
  const isDataSet = (folder: string): boolean => extname(folder).toLowerCase() === ".ds";
  if (head.length === 0) return isDataSet(path) || entries.some((entry) => MARKER.test(entry));
  return (
    /^MEG4\d(RS|CP)\0/.test(head.toString("latin1", 0, SIGNATURE_BYTES)) ||
    (isDataSet(dirname(path)) && MEMBER.test(basename(path)))
  );
}

function openCtf(path: string): OpenedFile {
  const files: BinaryFile[] = [];
  const close = (): void => files.forEach((file) => file.close());
  try {
    return { ...readDataSet(statSync(path).isDirectory() ? path : dirname(path), files), close };
  } catch (error) {
    close();
    throw error;
  }
}

export const ctfReader: Reader = {
  name: "CTF",
  extensions: [".ds"],
  folder: { marker: MARKER, innerExtensions: [".res4", ".meg4"] },
  recognises,
  open: openCtf,
};
