import {
  allChannels,
  type Channel,
  CHANNEL_TYPES,
  isBrainType,
  type RecordingHeader,
} from "../../../common/model/recording.ts";
import { type BinaryFile, openBinary } from "../../io/binary-file.ts";
import { shiftClockTime } from "../timing/clock-time.ts";
import { parseDecimal } from "../samples/decimal.ts";
import type { OpenedFile, Reader } from "../format.ts";
import { commonRate, readAtCommonRate } from "../samples/mixed-rates.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { describeChannels } from "../channels/stated-channel.ts";
import { BDF_VERSION, type EdfHeader, readHeader, type SignalFields, TYPE_NOTE } from "./header.ts";
import { parseStart, parseSubject } from "./identity.ts";
import { readAnnotations } from "./read-annotations.ts";
import { type CalibratedSignal, type Calibration, readSignals } from "./read-samples.ts";
import { JOIN_LABEL, segmentsOfRecords, splitAt } from "./segments.ts";

/** In the file's unit. Undefined where the limits give no scale. */
function parseCalibration(fields: SignalFields): Calibration | undefined {
  const [physicalMin, digitalMin] = [fields.physicalMin, fields.digitalMin].map(parseDecimal);
  const gain = (parseDecimal(fields.physicalMax) - physicalMin) / (parseDecimal(fields.digitalMax) - digitalMin);
  const shift = physicalMin - digitalMin * gain;
  return gain !== 0 && Number.isFinite(gain * 2 ** 24 + shift) ? { gain, shift } : undefined;
}

function calibrate(edf: EdfHeader, warnings: string[]): { channel: Channel; signal: CalibratedSignal }[] {
  const stated = edf.signals.map(({ fields: { label, unit, transducer } }) => ({
    label,
    unit,
    type: CHANNEL_TYPES.find((type) => transducer === TYPE_NOTE + type),
  }));
  const unscaled: string[] = [];
  const calibrated = describeChannels(stated, warnings).map((channel, index) => {
    const signal = edf.signals[index];
    if (edf.sampleBytes === 3 && channel.type === "stim" && /^status$/i.test(channel.name)) {
      return { channel, signal: { ...signal, gain: 1, shift: 0, unsigned: true } };
    }
    const calibration = parseCalibration(signal.fields);
    if (!calibration) {
      unscaled.push(channel.name);
      const counts: Channel = { name: channel.name, type: channel.type === "stim" ? "stim" : "misc", unit: "" };
      return { channel: counts, signal: { ...signal, gain: 1, shift: 0 } };
    }
    const gain = calibration.gain * channel.unitFactor;
    const shift = calibration.shift * channel.unitFactor;
    return { channel: { ...channel, resolution: Math.abs(gain) }, signal: { ...signal, gain, shift } };
  });
  if (unscaled.length) {
    warnings.push(
      `The header gives no valid range for ${nameList(unscaled)}. Their numbers were read unscaled, and not as EEG.`,
    );
  }
  return calibrated;
}

/** From "HP:0.1Hz LP:75Hz". A high-pass may be given as a time constant. */
function filterEdges(prefilters: string[], kind: "HP" | "LP"): number[] {
  const pattern = new RegExp(`${kind}F?\\s*[:=]?\\s*([\\d.,]*\\d(?:e-?\\d+)?)\\s*(khz|s\\b)?`, "i");
  const edges = prefilters.map((text) => {
    const [, number = "", unit = ""] = pattern.exec(text) ?? [];
    const value = parseDecimal(number);
    return unit.toLowerCase() === "s" ? 1 / (2 * Math.PI * value) : value * (unit ? 1000 : 1);
  });
  return edges.filter((hz) => hz > 0 && hz < Infinity);
}

/** Dividing by a decimal duration leaves an error in the last digit, which would make 100 Hz no whole number. */
function rateOf(samplesPerRecord: number, { recordSeconds }: EdfHeader): number {
  return Number((samplesPerRecord / recordSeconds).toPrecision(15));
}

function openEdf(file: BinaryFile): OpenedFile {
  const warnings: string[] = [];
  const edf = readHeader(file, warnings);
  const calibrated = calibrate(edf, warnings);
  const signals = calibrated.map(({ signal }) => signal);
  const samplesPerRecord = commonRate(
    calibrated.map(({ channel }) => channel),
    signals.map((signal) => signal.samplesPerRecord),
  );
  const isCommon = (index: number): boolean => signals[index].samplesPerRecord === samplesPerRecord;
  const channels = calibrated.map(({ channel, signal }, index) =>
    isCommon(index) ? channel : { ...channel, nativeRate: rateOf(signal.samplesPerRecord, edf) },
  );

  const samplingRate = rateOf(samplesPerRecord, edf);
  const annotations = readAnnotations(file, edf, warnings);
  const firstStamp = annotations.stamps[0] || 0;
  const events = annotations.events.map((event) => ({
    ...event,
    onset: Number((event.onset - firstStamp).toFixed(9)),
  }));
  const stretches = segmentsOfRecords(edf, annotations.stamps, samplesPerRecord, file.name, warnings);
  const joins = events.filter(({ label }) => label === JOIN_LABEL).map(({ onset }) => onset);

  const start = parseStart(edf.fields, warnings);
  const prefilters = signals.filter((_, i) => isBrainType(channels[i].type)).map(({ fields }) => fields.prefilter);
  const highpasses = filterEdges(prefilters, "HP");
  const lowpasses = filterEdges(prefilters, "LP");
  const header: RecordingHeader = {
    format: (edf.sampleBytes === 3 ? "BDF" : "EDF") + (/^[EB]DF\+/.test(edf.fields.reserved) ? "+" : ""),
    samplingRate,
    sampleCount: edf.recordCount * samplesPerRecord,
    channels,
    events: events.filter(({ label }) => label !== JOIN_LABEL),
    segments: splitAt({ samplingRate, segments: stretches }, joins),
    startTime: start && shiftClockTime(start, firstStamp),
    subject: parseSubject(edf.fields.patient),
    highpass: highpasses.length ? Math.max(...highpasses) : undefined,
    lowpass: lowpasses.length ? Math.min(...lowpasses) : undefined,
    warnings,
  };

  function readNative(channel: number, from: number, to: number): Float64Array {
    return readSignals(file, edf, [signals[channel]], from, to)[0];
  }

  function read(from: number, to: number, picks = allChannels(header)): Float64Array[] {
    const rows = readSignals(
      file,
      edf,
      picks.filter(isCommon).map((index) => signals[index]),
      from,
      to,
    );
    let next = 0;
    return picks.map((index) =>
      isCommon(index) ? rows[next++] : readAtCommonRate(header, readNative, index, from, to),
    );
  }

  return { header, read, readNative, close: file.close, files: [file.path] };
}

export const edfReader: Reader = {
  name: "EDF and BDF",
  extensions: [".edf", ".bdf", ".rec"],
  recognises({ head, path }) {
    const text = head.toString("latin1", 0, 256).replaceAll("\0", " ");
    if (text.startsWith(BDF_VERSION)) return true;
    // A table of numbers may begin with a padded zero too, but it soon has a line break.
    return text.startsWith("0       ") && (!/[\r\n]/.test(text) || /\.edf$/i.test(path));
  },
  open(path) {
    const file = openBinary(path);
    try {
      return openEdf(file);
    } catch (error) {
      file.close();
      throw error;
    }
  },
};
