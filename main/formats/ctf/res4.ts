import type { Vec3 } from "../../../common/model/recording.ts";
import { openBinary } from "../../io/binary-file.ts";
import { isoDate, isoTime } from "../timing/clock-time.ts";
import { terminatedText } from "../fif/decode.ts";
import { damaged } from "../fif/tree.ts";
import { checkLimit } from "../../io/limits.ts";

/** A sensor as the .res4 file describes it. Its loops are in the dewar's frame, in metres. */
export interface Sensor {
  name: string;
  type: number;
  /** Its sign gives the direction of the field that counts as positive. */
  properGain: number;
  /** Stored steps for each tesla or volt. */
  gain: number;
  grade: number;
  /** For an electrode, the first position is its own, in CTF's head frame. */
  positions: [Vec3, Vec3];
  normal: Vec3;
}

/** One row of a compensation table. The weights act on flux quanta. */
export interface Balancing {
  sensor: string;
  kind: number;
  weights: Map<string, number>;
}

export interface Res4 {
  averaged: number;
  date: string;
  time: string;
  samplesPerTrial: number;
  samplingRate: number;
  trialCount: number;
  samplesBeforeTrigger: number;
  subjectId: string;
  highpass?: number;
  lowpass?: number;
  sensors: Sensor[];
  balancing: Balancing[];
}

/** Positions in the fixed part. All numbers are big-endian. */
// prettier-ignore
const AT = {
  averaged: 776, time: 778, date: 1033, samplesPerTrial: 1288, channelCount: 1292, samplingRate: 1296, trialCount: 1312,
  samplesBeforeTrigger: 1316, subjectId: 1712, descriptionLength: 1836, description: 1844,
};
const NAME_BYTES = 32;
const SENSOR_BYTES = 1328;
const BALANCING = { bytes: 1992, most: 50, names: 42, nameBytes: 31, weights: 1592 };
const FILTER_EDGES = [undefined, "lowpass", "highpass"] as const;

function parseSensor(name: string, bytes: Buffer): Sensor {
  const vector = (at: number, scale: number): Vec3 =>
    [0, 8, 16].map((axis) => bytes.readDoubleBE(at + axis) * scale) as Vec3;
  const properGain = bytes.readDoubleBE(8);
  return {
    name,
    type: bytes.readInt16BE(0),
    properGain,
    gain: properGain * bytes.readDoubleBE(16),
    grade: bytes.readInt16BE(42),
    positions: [vector(48, 0.01), vector(128, 0.01)],
    normal: vector(80, 1),
  };
}

function parseBalancing(bytes: Buffer, fileName: string): Balancing {
  const count = bytes.readInt16BE(40);
  if (count < 0 || count > BALANCING.most) throw damaged(fileName, `a compensation row has ${count} weights`);
  const weights = Array.from({ length: count }, (_, index): [string, number] => [
    terminatedText(bytes, BALANCING.names + index * BALANCING.nameBytes, BALANCING.nameBytes),
    bytes.readDoubleBE(BALANCING.weights + 8 * index),
  ]);
  return { sensor: terminatedText(bytes, 0, NAME_BYTES), kind: bytes.readInt32BE(32), weights: new Map(weights) };
}

export function readRes4(path: string): Res4 {
  const file = openBinary(path);
  let position = 0;
  const take = (length: number): Buffer => file.read((position += length) - length, length);
  const takeList = <T>(length: number, parse: (index: number) => T): T[] =>
    Array.from({ length }, (_, index) => parse(index));
  try {
    const fixed = take(AT.description);
    if (!/^MEG4\dRS/.test(terminatedText(fixed, 0, 8)))
      throw damaged(file.name, "it does not begin with MEG41RS or MEG42RS");
    const [channelCount, samplingRate] = [fixed.readInt16BE(AT.channelCount), fixed.readDoubleBE(AT.samplingRate)];
    const samplesPerTrial = fixed.readInt32BE(AT.samplesPerTrial);
    checkLimit("channels", channelCount, file.name);
    checkLimit("samplingRate", samplingRate, file.name);
    if (channelCount < 1 || samplesPerTrial < 1 || samplingRate < 1e-6) {
      throw damaged(
        file.name,
        `it claims ${channelCount} channels and trials of ${samplesPerTrial} samples at ${samplingRate} Hz`,
      );
    }
    position += fixed.readUInt32BE(AT.descriptionLength);

    const edges: Pick<Res4, "highpass" | "lowpass"> = {};
    for (let filter = take(2).readUInt16BE(0); filter > 0; filter--) {
      const bytes = take(18);
      const [hz, edge] = [bytes.readDoubleBE(0), FILTER_EDGES[bytes.readInt32BE(12)]];
      if (edge && hz > 0 && Number.isFinite(hz))
        edges[edge] = (edge === "lowpass" ? Math.min : Math.max)(hz, edges[edge] ?? hz);
      position += 8 * bytes.readUInt16BE(16);
    }
    const names = takeList(channelCount, () => terminatedText(take(NAME_BYTES)));
    const sensors = names.map((name) => parseSensor(name, take(SENSOR_BYTES)));
    const balancing = takeList(take(2).readUInt16BE(0), () => parseBalancing(take(BALANCING.bytes), file.name));

    // Some versions exchange the two fields.
    const stamps = [AT.date, AT.time].map((at) => terminatedText(fixed, at, 255).trim());
    const [date, time] = stamps[0].includes(":") && !stamps[1].includes(":") ? stamps.reverse() : stamps;
    return {
      averaged: fixed.readInt16BE(AT.averaged),
      date,
      time,
      samplesPerTrial,
      samplingRate,
      trialCount: fixed.readUInt16BE(AT.trialCount),
      samplesBeforeTrigger: fixed.readInt32BE(AT.samplesBeforeTrigger),
      subjectId: terminatedText(fixed, AT.subjectId, NAME_BYTES).trim(),
      ...edges,
      sensors,
      balancing,
    };
  } finally {
    file.close();
  }
}

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
/** 13/04/2000 and 29-Apr-2013; 2013/04/29; Mon, Apr 29, 2013. */
const DATE_FORMS = [
  /^(?<day>\d\d?)[-/](?<month>\w+)[-/](?<year>\d{4})$/,
  /^(?<year>\d{4})[-/](?<month>\w+)[-/](?<day>\d\d?)$/,
  /^\w+, (?<month>\w+) (?<day>\d\d?), (?<year>\d{4})$/,
];

/** Local time, or undefined where the fields make no date. */
export function startTimeOf({ date, time }: Res4): string | undefined {
  const fields = DATE_FORMS.map((form) => form.exec(date)?.groups).find(Boolean);
  const clock = /^(\d\d?):(\d\d)(?::(\d\d))?$/.exec(time);
  if (!fields || !clock) return undefined;
  const month = Number(fields.month) || MONTHS.indexOf(fields.month.slice(0, 3).toLowerCase()) + 1;
  const day = isoDate(Number(fields.year), month, Number(fields.day));
  const timeOfDay = isoTime(Number(clock[1]), Number(clock[2]), Number(clock[3] ?? 0));
  return day && timeOfDay && `${day}T${timeOfDay}`;
}
