import { InputError } from "../../../common/errors.ts";
import { allChannels, type RecordingHeader } from "../../../common/model/recording.ts";
import type { MissingAnswer, TextOptions } from "../../../common/model/text-options.ts";
import { blockLength, blocksOf } from "../../../common/model/timeline.ts";
import { parseUnit } from "../../../common/model/units.ts";
import { type BinaryFile, openBinary } from "../../io/binary-file.ts";
import { decodeText } from "../../io/decode-text.ts";
import type { OpenedFile, Probe, Reader } from "../format.ts";
import { createSpill, type Spill } from "../../io/spill.ts";
import { stampsInFile } from "../timing/time-stamps.ts";
import { holdsNumbers } from "./holds-numbers.ts";
import { findLayout } from "./layout.ts";
import { textOf } from "./lines.ts";
import { scanRows } from "./scan.ts";
import { findTiming } from "./timing.ts";

/** The file does not say all that is needed. A host may show `previewText`, ask the user and try again. */
class MissingAnswersError extends InputError {
  override name = "MissingAnswersError";
}

const REMEDIES: Record<MissingAnswer["option"], string> = {
  samplingRate: "Give the rate with --rate HZ, or name a column of seconds with --time-column.",
  unit: "Give it with --unit, such as --unit uV.",
  decimal: "Choose the decimal mark with --decimal point or --decimal comma.",
};

function isText({ head }: Probe): boolean {
  const { text } = decodeText(head);
  const controls = [...text].filter((character) => character < " " && !"\t\n\f\x1a".includes(character));
  return text.length > 0 && controls.length === 0;
}

function readRows(rows: BinaryFile, width: number, start: number, stop: number, channels: number[]): Float64Array[] {
  const samples = channels.map(() => new Float64Array(stop - start));
  for (const block of blocksOf({ start, stop }, blockLength(width) >> 4)) {
    const count = block.stop - block.start;
    const values = new Float64Array(rows.read(8 * width * block.start, 8 * width * count).buffer);
    channels.forEach((channel, index) => {
      const target = samples[index].subarray(block.start - start);
      for (let row = 0; row < count; row++) target[row] = values[row * width + channel];
    });
  }
  return samples;
}

function readHeader(file: BinaryFile, options: TextOptions, samples: Spill, times: Spill): RecordingHeader {
  const text = textOf(file);
  const layout = findLayout(text, options);
  if (layout.missing.length > 0) {
    const answers = layout.missing.map(({ option, reason }) => `${reason} ${REMEDIES[option]}`);
    throw new MissingAnswersError(`${file.name} cannot be read without more information. ${answers.join(" ")}`);
  }
  const scan = scanRows(layout, file.name, samples, times);
  const timing = findTiming(layout, scan, stampsInFile(times.finish()), file.name);
  const warnings = [...layout.warnings, ...scan.warnings, ...timing.warnings];
  if (text.encoding === "windows-1252") warnings.push("The text is not UTF-8 and is read as Windows-1252.");
  if (!layout.time && layout.channels.length > scan.sampleCount) {
    warnings.push("The table has more columns than rows. Each row is read as a sample and each column as a channel.");
  }
  const channels = layout.channels.map(({ name, type, unit = "" }) => {
    const scale = parseUnit(unit);
    return scale ? { name, type, unit: scale.unit, unitFactor: scale.factor } : { name, type, unit };
  });
  return { format: layout.format, sampleCount: scan.sampleCount, channels, ...timing, warnings };
}

/** Text cannot be read by range, so one pass turns it into a temporary file of numbers. */
function openText(path: string, options: TextOptions): OpenedFile {
  const file = openBinary(path);
  let samples: Spill | undefined;
  let times: Spill | undefined;
  try {
    samples = createSpill(file.name);
    times = createSpill(file.name);
    const header = readHeader(file, options, samples, times);
    const rows = samples.finish();
    return {
      header,
      files: [path],
      read: (start, stop, channels = allChannels(header)) =>
        readRows(rows, header.channels.length, start, stop, channels),
      close: rows.close,
    };
  } catch (error) {
    samples?.discard();
    throw error;
  } finally {
    times?.discard();
    file.close();
  }
}

export const textReader: Reader = {
  name: "Delimited text",
  extensions: [".csv", ".tsv", ".txt"],
  // The tables of BIDS and of Unweave itself.
  namesWithoutSamples: /(^|[-_])(events|channels|electrodes|components|participants|scans|study)\.[tc]sv$/i,
  looksLikeSamples: holdsNumbers,
  recognises: isText,
  open: (path, options) => openText(path, options.text ?? {}),
};
