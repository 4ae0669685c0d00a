import { InputError } from "../../../common/errors.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import {
  allChannels,
  type Channel,
  isBrainType,
  type Recording,
  type RecordingHeader,
} from "../../../common/model/recording.ts";
import { inferChannelType } from "../channels/channel-types.ts";
import { checkWritten } from "../writing/check-written.ts";
import type { WritePlan, Writer } from "../format.ts";
import { plainSignalLosses } from "../writing/header-losses.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { uniqueNames } from "../channels/unique-names.ts";
import {
  BDF_VERSION,
  BLOCK_BYTES,
  formatHeader,
  SIGNAL_FIELDS,
  type SignalFields,
  toAscii,
  TYPE_NOTE,
} from "./header.ts";
import { formatIdentity } from "./identity.ts";
import { chooseLayout, paddedRecording, recordBlocks, type RecordLayout } from "./record-layout.ts";
import { chooseScaling, roundingLosses, type Scaling } from "./scaling.ts";
import { addToSurvey, emptySurvey, type Survey } from "./survey.ts";
import { planAnnotations } from "./write-annotations.ts";

interface Variant {
  name: "EDF" | "BDF";
  version: string;
  bits: 16 | 24;
}

function isStatus({ name, type }: Channel): boolean {
  return type === "stim" && /^status$/i.test(name);
}

/** Status is a word of flags: EDF has room for its trigger lines alone, and BDF stores it unscaled. */
function withStatusWords(source: Required<Recording>, bits: number): Required<Recording> {
  function toWords(samples: Float64Array, channel: number): Float64Array {
    if (!isStatus(source.header.channels[channel])) return samples;
    return samples.map((value) => (Number.isFinite(value) ? Math.round(value) & (2 ** bits - 1) : NaN));
  }
  return {
    ...source,
    read: (start, stop, channels = allChannels(source.header)) =>
      source.read(start, stop, channels).map((samples, row) => toWords(samples, channels[row])),
    readNative: (channel, start, stop) => toWords(source.readNative(channel, start, stop), channel),
  };
}

function surveyChannels(
  stored: Required<Recording>,
  layout: RecordLayout,
  format: string,
  onProgress: OnProgress,
): Survey[] {
  const { channels, sampleCount } = stored.header;
  const surveys = channels.map(emptySurvey);
  for (const { firstRecord, rows } of recordBlocks(stored, layout)) {
    onProgress({ stage: "Measuring ranges", fraction: (firstRecord * layout.samplesPerRecord) / sampleCount });
    rows.forEach((samples, channel) => addToSurvey(surveys[channel], samples));
  }
  const gappy = channels.filter((_, index) => surveys[index].nonFinite > 0).map(({ name }) => name);
  if (gappy.length === 0) return surveys;
  throw new InputError(
    `${format} cannot hold samples that are not numbers (NaN), and there are ` +
      `${surveys.reduce((sum, { nonFinite }) => sum + nonFinite, 0)} on ${nameList(gappy)}. ` +
      `Export as BrainVision or FIF, which keep them.`,
  );
}

function layoutLosses(header: RecordingHeader, layout: RecordLayout, format: string): string[] {
  const { channels, samplingRate, trials, segments } = header;
  const resampled = channels.filter(({ nativeRate }, index) => nativeRate && layout.ratios[index] === 1);
  const writtenRate = layout.samplesPerRecord / layout.recordSeconds;
  return [
    layout.driftSamples > 0 &&
      `The rate of ${samplingRate} Hz is written as ${Number(writtenRate.toPrecision(13))} Hz, which moves the last ` +
        `sample by ${Number(((1000 * layout.driftSamples) / samplingRate).toPrecision(2))} ms.`,
    resampled.length > 0 &&
      `${nameList(resampled.map(({ name }) => name))} will be at ${samplingRate} Hz, not at the rate of the original.`,
    layout.runs.length > 1 &&
      `The gaps make this ${format}D. Some programs refuse it, and others close the gaps and misplace later events.`,
    trials !== undefined &&
      `${format} has no trials: the ${segments.length} are written end to end, with their boundaries and conditions as events.`,
    channels.some(({ position, standardPosition }) => position && !standardPosition) &&
      `${format} cannot hold electrode positions.`,
    channels.some(({ unit }) => unit === "T" || unit === "T/m") &&
      `MEG channels are written in units such as fT and fT/cm, which many programs take for volts.`,
  ].filter((loss) => loss !== false);
}

function labelsOf(channels: Channel[], losses: string[]): string[] {
  const ascii = channels.map(({ name }) => toAscii(name.trim()).replace(/^([EB]DF) (Annotations)/i, "$1_$2"));
  const labels = uniqueNames(ascii, SIGNAL_FIELDS.label);
  const changes = channels.flatMap(({ name }, index) => (name === labels[index] ? [] : `${name} to ${labels[index]}`));
  if (changes.length) losses.push(`Names hold 16 ASCII characters, which changes ${nameList(changes)}.`);
  return labels;
}

function prefilterOf({ highpass, lowpass }: RecordingHeader): string {
  const edge = (kind: string, hz?: number): string => (hz ? `${kind}:${Number(hz.toPrecision(6))}Hz` : "");
  return `${edge("HP", highpass)} ${edge("LP", lowpass)}`.trim();
}

/** Stores samples as little-endian integers, and returns the next free byte. */
function encode(samples: Float64Array, { step, shift }: Scaling, bits: number, bytes: Buffer, at: number): number {
  for (let i = 0; i < samples.length; i++) {
    const digital = Math.round((samples[i] - shift) / step);
    bytes[at++] = digital;
    bytes[at++] = digital >> 8;
    if (bits === 24) bytes[at++] = digital >> 16;
  }
  return at;
}

function planFile({ name, version, bits }: Variant, source: Recording, onProgress: OnProgress): WritePlan {
  const { header } = source;
  const { channels } = header;
  const format = `${name}+`;
  const sampleBytes = bits / 8;
  const layout = chooseLayout(source, sampleBytes);
  const stored = withStatusWords(paddedRecording(source, layout), bits);
  const recordCount = stored.header.sampleCount / layout.samplesPerRecord;
  const counts = layout.ratios.map((ratio) => Math.round(ratio * layout.samplesPerRecord));

  const surveys = surveyChannels(stored, layout, format, onProgress);
  const unscaled = chooseScaling({ name: "", type: "stim", unit: "" }, { ...emptySurvey(), min: 0, max: 0 }, bits);
  const scalings = channels.map((channel, index) =>
    bits === 24 && isStatus(channel) ? unscaled : chooseScaling(channel, surveys[index], bits),
  );
  const losses = [
    ...roundingLosses(channels, surveys, scalings, bits),
    ...layoutLosses(header, layout, format),
    ...plainSignalLosses(header, format),
  ];
  if (bits === 16 && channels.some(isStatus)) losses.push("Status keeps its low 16 bits, which hold the triggers.");
  const identity = formatIdentity(header, losses);
  const annotations = planAnnotations(header, layout, identity.microseconds, losses);
  const annotationSamples = Math.ceil(annotations.bytesPerRecord / sampleBytes);
  const recordBytes = sampleBytes * counts.reduce((sum, count) => sum + count, annotationSamples);

  const signals = labelsOf(channels, losses).map((label, index): SignalFields => {
    const { type } = channels[index];
    const { fields } = scalings[index];
    const isPlain = fields.unit !== "" || type === "stim";
    return {
      ...fields,
      label,
      transducer: isPlain && inferChannelType(label, fields.unit) === type ? "" : TYPE_NOTE + type,
      prefilter: isBrainType(type) ? prefilterOf(header) : "",
      samplesPerRecord: String(counts[index]),
      reserved: "",
    };
  });
  signals.push({
    ...unscaled.fields,
    label: `${name} Annotations`,
    transducer: "",
    prefilter: "",
    samplesPerRecord: String(annotationSamples),
    reserved: "",
  });
  const fields = {
    ...identity.fields,
    version,
    headerBytes: String(BLOCK_BYTES * (signals.length + 1)),
    reserved: format + (layout.runs.length > 1 ? "D" : "C"),
    recordCount: String(recordCount),
    recordSeconds: String(layout.recordSeconds),
    signalCount: String(signals.length),
  };

  return {
    losses,
    write(path, output, onWriteProgress) {
      const file = output.create(path);
      file.write(formatHeader(fields, signals));
      for (const block of recordBlocks(stored, layout)) {
        onWriteProgress({ stage: "Writing", fraction: block.firstRecord / recordCount });
        const bytes = Buffer.alloc(block.recordCount * recordBytes);
        for (let record = 0; record < block.recordCount; record++) {
          let at = record * recordBytes;
          counts.forEach((count, channel) => {
            const samples = block.rows[channel].subarray(record * count, (record + 1) * count);
            at = encode(samples, scalings[channel], bits, bytes, at);
          });
          bytes.write(annotations.textOf(block.firstRecord + record), at);
        }
        file.write(bytes);
      }
    },
    check(written, onCheckProgress) {
      const meant = { ...stored, header: { ...stored.header, events: annotations.events } };
      const absolute = (channel: number): number => 0.500_001 * scalings[channel].step;
      const rate = 1e-12 + Math.abs(layout.samplesPerRecord / layout.recordSeconds / header.samplingRate - 1);
      checkWritten(meant, written, { absolute, relative: 1e-12, rate, eventSeconds: 1e-6 }, onCheckProgress);
    },
  };
}

export const edfWriter: Writer = {
  name: "EDF+",
  extension: ".edf",
  plan: (source, onProgress) => planFile({ name: "EDF", version: "0", bits: 16 }, source, onProgress),
};

export const bdfWriter: Writer = {
  name: "BDF+",
  extension: ".bdf",
  plan: (source, onProgress) => planFile({ name: "BDF", version: BDF_VERSION, bits: 24 }, source, onProgress),
};
