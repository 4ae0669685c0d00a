import { InputError } from "../../../common/errors.ts";
import { allChannels, type RecordingEvent } from "../../../common/model/recording.ts";
import { clockDuration } from "../../../common/model/timeline.ts";
import { type BinaryFile, openBinary } from "../../io/binary-file.ts";
import type { OpenedFile, Reader } from "../format.ts";
import { checkLimit } from "../../io/limits.ts";
import { createSpill } from "../../io/spill.ts";
import {
  agreesWithRate,
  fitStamps,
  onsetOfStamp,
  segmentsOf,
  type StampFit,
  stampsInFile,
  stampWarnings,
} from "../timing/time-stamps.ts";
import { describeChannels } from "./channels.ts";
import { indexStreams, type Stream } from "./chunks.ts";
import { streamClock } from "./clock.ts";
import { parseChunk, readSamples, valuesAsText } from "./samples.ts";
import type { ValueFormat } from "./value-formats.ts";

type SignalStream = Stream & { format: ValueFormat };

/** A busy sender stamps late and never makes up for it, so shorter steps than this, in seconds, are no lost samples. */
const SHORTEST_GAP = 0.05;

function isMarkerStream({ format, nominalRate, type, channelCount }: Stream): boolean {
  return (
    !format || (nominalRate === 0 && (/marker|event|trig|stim/i.test(type) || (channelCount === 1 && type === "")))
  );
}

function isSignalStream(stream: Stream): stream is SignalStream {
  return !isMarkerStream(stream) && stream.sampleCount > 0 && stream.channelCount > 0;
}

function listStreams(streams: Stream[]): string {
  return streams.map(({ name, id, type }) => `"${name}" (id ${id}${type && `, ${type}`})`).join(", ");
}

/** Unasked: EEG before other streams, a fixed rate before none, and then the stream with the most values. */
function chooseStream(streams: Stream[], wanted: string | undefined, fileName: string): SignalStream {
  const signals = streams.filter(isSignalStream);
  if (signals.length === 0) {
    throw new InputError(
      `${fileName} has no stream with samples of a signal. Its streams: ${listStreams(streams) || "none"}. Open a file in which the EEG was recorded.`,
    );
  }
  if (wanted === undefined) {
    const rank = ({ type, nominalRate }: Stream): number =>
      2 * Number(/^(eeg|exg|meg)$/i.test(type)) + Number(nominalRate > 0);
    return signals.toSorted(
      (a, b) => rank(b) - rank(a) || b.channelCount * b.sampleCount - a.channelCount * a.sampleCount,
    )[0];
  }
  const named = signals.filter(({ name }) => name.toLowerCase() === wanted.trim().toLowerCase());
  const matches = named.length === 1 ? named : signals.filter(({ id }) => String(id) === wanted.trim());
  if (matches.length === 1) return matches[0];
  const cause =
    named.length > 1 ? `${named.length} streams called "${wanted}"` : `no stream of samples called "${wanted}"`;
  throw new InputError(`${fileName} has ${cause}. Give --stream the name or id of one of ${listStreams(signals)}.`);
}

function fitStream(file: BinaryFile, stream: Stream): StampFit {
  const clock = streamClock(stream);
  const spill = createSpill(file.name);
  try {
    for (const chunk of stream.chunks) spill.write(parseChunk(file, stream, chunk).stamps.map(clock.next));
    return fitStamps(stampsInFile(spill.finish()), { shortestGap: SHORTEST_GAP });
  } finally {
    spill.discard();
  }
}

/** With onsets on the recorder's clock. */
function readMarkers(file: BinaryFile, stream: Stream): RecordingEvent[] {
  const clock = streamClock(stream);
  return stream.chunks.flatMap((chunk) => {
    const parsed = parseChunk(file, stream, chunk);
    const events = Array.from(parsed.stamps, (stamp, sample) => {
      const values = valuesAsText(stream, parsed, sample).filter((value) => value !== "");
      return { onset: clock.next(stamp), duration: 0, label: values.join("/") };
    });
    return events.filter(({ label }) => label !== "");
  });
}

function chooseRate(
  { name, nominalRate }: Stream,
  fit: StampFit,
  fileName: string,
): { samplingRate: number; warning?: string } {
  const isMeasured = fit.rate > 0 && fit.rate < Infinity;
  if (nominalRate > 0 && !isMeasured)
    return {
      samplingRate: nominalRate,
      warning: `The time stamps do not rise, so the stated rate of ${nominalRate} Hz is not checked, and markers may be misplaced.`,
    };
  if (nominalRate > 0 && agreesWithRate(fit, nominalRate)) return { samplingRate: nominalRate };
  if (!isMeasured)
    throw new InputError(
      `The stream "${name}" in ${fileName} has neither a rate nor rising time stamps. Choose another with --stream.`,
    );
  const samplingRate = Number(fit.rate.toPrecision(7));
  const stated = nominalRate > 0 ? `${nominalRate} Hz` : "no fixed rate";
  return {
    samplingRate,
    warning: `The stream states ${stated}, but its time stamps give ${samplingRate} Hz, which is used.`,
  };
}

function openStream(file: BinaryFile, wanted: string | undefined): OpenedFile {
  const { streams, warnings } = indexStreams(file);
  const stream = chooseStream(streams, wanted, file.name);
  checkLimit("channels", stream.channelCount, file.name);
  const others = streams.filter((other) => other !== stream && isSignalStream(other));
  if (others.length > 0 && wanted === undefined) {
    warnings.push(
      `The stream ${listStreams([stream])} is read. The file also holds ${listStreams(others)}: choose with --stream.`,
    );
  }
  const channels = describeChannels(stream, warnings);
  const factors = channels.map(({ unitFactor = 1 }) => unitFactor);
  const fit = fitStream(file, stream);
  const { samplingRate, warning } = chooseRate(stream, fit, file.name);
  const segments = segmentsOf(fit, samplingRate);
  warnings.push(...(warning ? [warning] : []), ...stampWarnings(fit));
  if (streamClock(stream).resets > 0)
    warnings.push("The stream's clock was reset during the recording. Each part is timed by its own clock offsets.");

  const markerStreams = streams.filter((other) => isMarkerStream(other) && other.sampleCount > 0);
  checkLimit(
    "events",
    markerStreams.reduce((sum, { sampleCount }) => sum + sampleCount, 0),
    file.name,
  );
  const unsynchronised =
    markerStreams.length === 0
      ? []
      : [stream, ...markerStreams].filter(({ clockOffsets }) => clockOffsets.length === 0);
  if (unsynchronised.length > 0) {
    warnings.push(
      `There are no clock offsets for ${listStreams(unsynchronised)}. Markers are placed as if the recorder's clock was used there.`,
    );
  }
  const events = markerStreams
    .flatMap((markers) => readMarkers(file, markers))
    .map((event) => ({ ...event, onset: onsetOfStamp(fit, segments, samplingRate, event.onset) }));
  const end = clockDuration({ segments, samplingRate });
  const outside = events.filter(({ onset }) => onset < -0.5 / samplingRate || onset > end).length;
  if (outside > 0)
    warnings.push(`Of ${events.length} markers, ${outside} came before the first sample or after the last.`);

  const header = { format: "XDF", samplingRate, sampleCount: stream.sampleCount, channels, events, segments, warnings };
  return {
    header,
    files: [file.path],
    read: (start, stop, picked = allChannels(header)) => readSamples(file, stream, factors, start, stop, picked),
    close: file.close,
  };
}

export const xdfReader: Reader = {
  name: "XDF",
  extensions: [".xdf"],
  recognises: ({ head }) => head.toString("latin1", 0, 4) === "XDF:",
  open(path, options) {
    const file = openBinary(path);
    try {
      return openStream(file, options.stream);
    } catch (error) {
      file.close();
      throw error;
    }
  },
};
