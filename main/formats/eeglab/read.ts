import { basename, extname } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { allChannels, type RecordingHeader } from "../../../common/model/recording.ts";
import { findCompanion } from "../companion.ts";
import type { OpenedFile, Reader } from "../format.ts";
import { matContainer } from "../mat/open.ts";
import { structOf, textOf } from "../mat/value.ts";
import { type Dataset, openDataset } from "./dataset.ts";
import { readChannels } from "./read-channels.ts";
import { readTimeline } from "./read-events.ts";
import { openSamples, readScaled } from "./read-samples.ts";
import { readStartTime } from "./start-time.ts";

/** An .fdt file is bare numbers, so only its name tells it. */
const isDataFile = (path: string): boolean => extname(path).toLowerCase() === ".fdt";

/** The .set file itself, or the one beside an .fdt file. */
export function findSetFile(path: string): string {
  if (!isDataFile(path)) return path;
  const set = findCompanion(path, undefined, [".set"]);
  if (set) return set.path;
  throw new InputError(
    `${basename(path)} holds only samples, and no .set file of the same name lies beside it. Open the .set file that it belongs to.`,
  );
}

function readHeader(dataset: Dataset): RecordingHeader {
  const { eeg, samplingRate, trialCount, trialLength } = dataset;
  const { channels, landmarks, warnings } = readChannels(dataset);
  const timeline = readTimeline(dataset);
  const startTime = readStartTime(structOf(eeg.get("etc")));
  const id = textOf(eeg.get("subject"));
  return {
    format: "EEGLAB",
    samplingRate,
    sampleCount: trialCount * trialLength,
    channels,
    ...timeline,
    ...(startTime && { startTime }),
    ...(id && { subject: { id } }),
    ...(landmarks.length > 0 && { headPoints: landmarks }),
    warnings: [...warnings, ...timeline.warnings],
  };
}

async function open(path: string): Promise<OpenedFile> {
  const dataset = await openDataset(findSetFile(path));
  try {
    const header = readHeader(dataset);
    const stored = openSamples(dataset);
    const { companion } = stored;
    if (isDataFile(path) && basename(companion?.path ?? "").toLowerCase() !== basename(path).toLowerCase()) {
      stored.close();
      throw new InputError(
        `${dataset.name} does not keep its samples in ${basename(path)}. Open the .set file that you mean.`,
      );
    }
    if (companion?.warning) header.warnings.push(companion.warning);
    const factors = header.channels.map(({ unitFactor = 1 }) => unitFactor);
    return {
      header,
      files: companion ? [dataset.path, companion.path] : [dataset.path],
      read: (start, stop, channels = allChannels(header)) => readScaled(stored, factors, start, stop, channels),
      close: stored.close,
    };
  } catch (error) {
    dataset.mat.close();
    throw error;
  }
}

export const eeglabReader: Reader = {
  name: "EEGLAB",
  extensions: [".set"],
  companions: [{ extension: ".fdt", holdsSamples: true }],
  recognises: ({ path, head }) => matContainer(head) !== undefined || (isDataFile(path) && head.length > 0),
  open,
};
