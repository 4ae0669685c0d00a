import { basename, extname } from "node:path";
import type { OnProgress } from "../../../common/api/progress.ts";
import { type Recording, type RecordingHeader, electrodePosition } from "../../../common/model/recording.ts";
import { blockLength, blocksOf, clockDuration } from "../../../common/model/timeline.ts";
import { displayUnit } from "../../../common/model/units.ts";
import { inferChannelType } from "../channels/channel-types.ts";
import { checkWritten } from "../writing/check-written.ts";
import type { Writer } from "../format.ts";
import { plainSignalLosses } from "../writing/header-losses.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { OutputFile } from "../../io/staged-output.ts";
import { COMMON, formatPosition, NO_UNIT } from "./header.ts";
import { escapeField, formatNote } from "./ini.ts";
import { planMarkers } from "./write-markers.ts";

/** Below this, float32 loses digits. */
const SMALLEST_FLOAT32 = 2 ** -126;

function trialLines({ trials, segments }: RecordingHeader): string[] {
  if (!trials) return [];
  const average = trials.averaged?.length === 1 ? ["Averaged=YES", `AveragedSegments=${trials.averaged[0]}`] : [];
  return [
    "SegmentationType=MARKERBASED",
    `SegmentDataPoints=${segments[0].sampleCount}`,
    ...average,
    formatNote("tmin", trials.tmin),
    ...trials.conditions.map((condition, trial) => formatNote(`Trial${trial + 1}.condition`, condition)),
  ];
}

/** Other programs take a channel without coordinates for no EEG, so a cap placed only in part by name gets none. */
function coordinateLines({ channels }: RecordingHeader): string[] {
  const placed = channels.filter(electrodePosition);
  const isComplete =
    placed.length > 0 && channels.every((channel) => electrodePosition(channel) || channel.type !== "eeg");
  if (!isComplete && placed.every(({ standardPosition }) => standardPosition)) return [];
  const lines = channels
    .map(electrodePosition)
    .map((position, index) => `Ch${index + 1}=${position ? formatPosition(position) : "0,0,0"}`);
  return ["", "[Coordinates]", ...lines];
}

function headerLines(header: RecordingHeader, stem: string): string[] {
  const { channels, highpass, lowpass } = header;
  return [
    "Brain Vision Data Exchange Header File Version 1.0",
    "",
    `[${COMMON}]`,
    "Codepage=UTF-8",
    `DataFile=${stem}.eeg`,
    `MarkerFile=${stem}.vmrk`,
    "DataFormat=BINARY",
    "DataOrientation=MULTIPLEXED",
    `NumberOfChannels=${channels.length}`,
    `DataPoints=${header.sampleCount}`,
    `SamplingInterval=${1e6 / header.samplingRate}`,
    ...trialLines(header),
    ...(highpass ? [formatNote("highpass", highpass)] : []),
    ...(lowpass ? [formatNote("lowpass", lowpass)] : []),
    "",
    "[Binary Infos]",
    "BinaryFormat=IEEE_FLOAT_32",
    "",
    "[Channel Infos]",
    ...channels.flatMap(({ name, type, unit }, index) => {
      const isPlain = type === "stim" ? unit === "" : unit !== "";
      const entry = `Ch${index + 1}=${escapeField(name)},,1,${escapeField(storedUnit(type, unit).unit) || NO_UNIT}`;
      return isPlain && inferChannelType(name, unit) === type
        ? entry
        : [entry, formatNote(`Ch${index + 1}.type`, type)];
    }),
    ...coordinateLines(header),
  ];
}

/** Trigger codes stay as they are, whatever unit their channel claims. */
function storedUnit(type: string, unit: string): ReturnType<typeof displayUnit> {
  return displayUnit(type === "stim" ? "" : unit);
}

function writeSamples(source: Recording, file: OutputFile, onProgress: OnProgress): void {
  const { channels, sampleCount } = source.header;
  const channelCount = channels.length;
  // A short block keeps the strided writes within the cache.
  const tile = 256;
  for (const { start, stop } of blocksOf({ start: 0, stop: sampleCount }, blockLength(channelCount))) {
    onProgress({ stage: "Writing", fraction: start / sampleCount });
    const rows = source.read(start, stop);
    const frames = new Float32Array((stop - start) * channelCount);
    for (const part of blocksOf({ start: 0, stop: stop - start }, tile)) {
      channels.forEach(({ type, unit }, channel) => {
        const { factor } = storedUnit(type, unit);
        const samples = rows[channel];
        for (let i = part.start; i < part.stop; i++) frames[i * channelCount + channel] = samples[i] * factor;
      });
    }
    file.write(new Uint8Array(frames.buffer));
  }
}

function lossesOf(header: RecordingHeader): string[] {
  const { channels, samplingRate, sampleCount, trials } = header;
  const resampled = channels.filter(({ nativeRate }) => nativeRate).map(({ name }) => name);
  const hasGaps = clockDuration(header) > (sampleCount + 0.5) / samplingRate;
  const own = [
    resampled.length > 0 && `BrainVision has one rate, so ${nameList(resampled)} will be at ${samplingRate} Hz.`,
    hasGaps && `Gaps are marked as new segments. Other programs close them, with the events still at their samples.`,
    header.subject !== undefined && "BrainVision cannot hold the subject's details.",
    Boolean(header.highpass || header.lowpass) && "The filter edges are noted in a comment that only Unweave reads.",
    (trials?.averaged?.length ?? 0) > 1 && "The averages are written as trials, without how many went into each.",
  ];
  return [...own.filter((loss) => loss !== false), ...plainSignalLosses(header, "BrainVision")];
}

const asText = (lines: string[]): string => `${lines.join("\r\n")}\r\n`;

export const brainVisionWriter: Writer = {
  name: "BrainVision",
  extension: ".vhdr",
  plan(source) {
    const { header } = source;
    const losses = lossesOf(header);
    const markers = planMarkers(header, losses);
    return {
      losses,
      write(path, output, onProgress) {
        const base = path.slice(0, -extname(path).length);
        const stem = basename(base);
        const [headerFile, markerFile, dataFile] = [path, `${base}.vmrk`, `${base}.eeg`].map(output.create);
        const title = "Brain Vision Data Exchange Marker File, Version 1.0";
        const common = [`[${COMMON}]`, "Codepage=UTF-8", `DataFile=${stem}.eeg`];
        headerFile.write(asText(headerLines(header, stem)));
        markerFile.write(asText([title, "", ...common, "", "[Marker Infos]", ...markers.lines]));
        writeSamples(source, dataFile, onProgress);
      },
      check(written, onProgress) {
        const meant = { ...source, header: { ...header, events: markers.events } };
        const check = { absolute: () => SMALLEST_FLOAT32, eventSeconds: 0.51 / header.samplingRate };
        checkWritten(meant, written, check, onProgress);
      },
    };
  },
};
