import { InputError } from "../../../common/errors.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import { type BinaryFile, openBinary } from "../../io/binary-file.ts";
import { carry } from "../fif/carried.ts";
import { BLOCK, FRAME, TAG } from "../fif/codes.ts";
import { formatTime } from "../fif/dates.ts";
import { pointTags, transformTag } from "../fif/digitisation.ts";
import { blockOf, numberTag } from "../fif/encode.ts";
import { chunkReader } from "../samples/stored-samples.ts";
import { damaged } from "../fif/tree.ts";
import { layTrials } from "../fif/trial-layout.ts";
import type { OpenedFile, Reader } from "../format.ts";
import { checkLimit } from "../../io/limits.ts";
import { readChannels } from "./channels.ts";
import { readHead } from "./head.ts";
import { readSections, type Sections, startsLikeKit } from "./sections.ts";
import { readSystem } from "./system.ts";
import { findTriggerLines, TRIGGER_NAME, withTriggerChannel } from "./trigger.ts";

const ACQUISITION = { continuous: 1, average: 2, trials: 3 };

type Timing = Pick<RecordingHeader, "samplingRate" | "sampleCount" | "segments" | "events" | "trials">;

/** `room` is the number of samples that the file's bytes can hold. */
function readTiming(sections: Sections, room: number, warnings: string[]): Timing {
  const { fileName } = sections;
  const [bytes] = sections.records("acquisition", 1, 28);
  const [kind, samplingRate] = [bytes.readInt32LE(0), bytes.readDoubleLE(4)];
  checkLimit("samplingRate", samplingRate, fileName);
  if (kind === ACQUISITION.average) {
    throw new InputError(
      `${fileName} holds an average or a measurement of the head coils, which Unweave does not read. Open the continuous recording or its trials.`,
    );
  }
  if (kind !== ACQUISITION.continuous && kind !== ACQUISITION.trials)
    throw damaged(fileName, `its kind of acquisition is ${kind}`);
  const isTrials = kind === ACQUISITION.trials;
  const [length, stated] = isTrials ? [bytes.readInt32LE(12), bytes.readInt32LE(24)] : [1, bytes.readInt32LE(16)];
  const count = Math.min(stated, Math.floor(room / length));
  if (!(length > 0 && count > 0 && samplingRate >= 1e-6)) {
    throw damaged(
      fileName,
      `it announces ${stated * length} samples at ${samplingRate} Hz, and has room for ${Math.max(0, room)}`,
    );
  }
  const sampleCount = count * length;
  if (count < stated)
    warnings.push(`${fileName} is cut off: it holds ${sampleCount} of its ${stated * length} samples.`);
  if (!isTrials) return { samplingRate, sampleCount, segments: [{ onset: 0, sampleCount }], events: [] };
  checkLimit("segments", count, fileName);
  const trials = { tmin: -bytes.readInt32LE(16) / samplingRate, conditions: Array<string>(count).fill("trial") };
  return { samplingRate, sampleCount, ...layTrials(trials, length, samplingRate) };
}

function readKit(file: BinaryFile): Pick<OpenedFile, "header" | "read"> {
  const warnings: string[] = [];
  const sections = readSections(file);
  const system = readSystem(sections, warnings);
  const { channelCount, converter, highpass, lowpass, created } = system;
  const stored = readChannels(sections, system, warnings);
  const channels = stored.map(({ channel }) => channel);

  const frameBytes = (channelCount * converter.storedBits) / 8;
  const timing = readTiming(sections, Math.floor(sections.sampleBytes / frameBytes), warnings);
  const { sampleCount } = timing;
  const encoding = converter.storedBits === 16 ? "int16le" : "int32le";
  const read = chunkReader(
    [{ file, encoding, sampleCount, layout: sections.sampleOffset }],
    stored.map(({ scale }) => scale),
  );
  const lines = findTriggerLines(stored, read, sampleCount, warnings);
  if (lines.length > 0) channels.push({ name: TRIGGER_NAME, type: "stim", unit: "" });

  const head = readHead(sections, channels, warnings);
  const deviceToHead = head?.deviceToHead;
  if (!deviceToHead) warnings.push("The head's position is unknown, because the file lacks digitised head coils.");
  const coilFit =
    deviceToHead &&
    blockOf(
      BLOCK.hpiResult,
      pointTags(head.markers.map((position) => ({ kind: "hpi", position }))),
      transformTag(FRAME.device, FRAME.head, deviceToHead),
    );
  const header: RecordingHeader = {
    format: "KIT",
    ...timing,
    channels,
    ...(created > 0 && { startTime: formatTime(created * 1e6) }),
    ...(highpass && { highpass }),
    ...(lowpass && { lowpass }),
    meg: deviceToHead ? { deviceToHead } : {},
    ...(head && { headPoints: head.points }),
    // MNE picks its layout and its neighbours of the sensors by the system's number.
    carried: carry([blockOf(BLOCK.info, numberTag(TAG.kitSystem, "int", system.id), coilFit)]),
    warnings,
  };
  return { header, read: lines.length > 0 ? withTriggerChannel(read, channelCount, lines) : read };
}

export const kitReader: Reader = {
  name: "KIT",
  extensions: [".con", ".sqd"],
  // Measurements of the head coils.
  namesWithoutSamples: /markers?\d*\.sqd$/i,
  recognises: ({ head }) => startsLikeKit(head),
  open(path) {
    const file = openBinary(path);
    try {
      return { ...readKit(file), files: [path], close: file.close };
    } catch (error) {
      file.close();
      throw error;
    }
  },
};
