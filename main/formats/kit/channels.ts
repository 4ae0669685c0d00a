import type { Channel, Coil, Vec3 } from "../../../common/model/recording.ts";
import { COIL } from "../fif/codes.ts";
import { terminatedText } from "../fif/decode.ts";
import { moveCoil, planeAxes, rigid } from "../channels/rigid-transforms.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { doublesAt, type Sections } from "./sections.ts";
import type { System } from "./system.ts";

/** KIT's x points to the front and its y to the left. */
export const KIT_TO_DEVICE = rigid([
  [0, -1, 0],
  [1, 0, 0],
  [0, 0, 1],
]);

export const KIND = { unlabelled: 0, trigger: -1, eeg: -2, ecg: -3, other: -4 };
/** Added to a kind of MEG sensor: 1 magnetometer, 2 axial, 3 planar, 4 second-order gradiometer. */
const REFERENCE = 256;
const COILS = new Map<number, number>([
  [1, COIL.pointMagnetometer],
  [2, COIL.kitGradiometer],
  [REFERENCE + 1, COIL.kitReferenceMagnetometer],
  [REFERENCE + 2, COIL.kitGradiometer],
]);
/** What an input is called where it has no name, the length of its name, and where its own gain lies. */
const INPUTS = new Map<number, { prefix: string; nameBytes: number; type: Channel["type"]; gainAt?: number }>([
  [KIND.unlabelled, { prefix: "MISC", nameBytes: 0, type: "misc" }],
  [KIND.trigger, { prefix: "TRIGGER", nameBytes: 32, type: "misc" }],
  [KIND.eeg, { prefix: "EEG", nameBytes: 8, type: "eeg", gainAt: 26 }],
  [KIND.ecg, { prefix: "ECG", nameBytes: 32, type: "ecg", gainAt: 52 }],
  [KIND.other, { prefix: "MISC", nameBytes: 32, type: "misc" }],
]);
const RECORD_BYTES = 66;
/** Maryland's system of 2014 leaves its reference sensors unlabelled. */
const MARYLAND = { id: 52, sensors: 160 };

export interface StoredChannel {
  channel: Channel;
  kind: number;
  /** Tesla or volts for each step. */
  scale: number;
}

const numbered = (prefix: string, number: number): string => `${prefix} ${String(number).padStart(3, "0")}`;

/** The position is in metres; the normal is given by its angles from z and about z, in degrees. */
function coilOf(type: number | undefined, record: Buffer): Coil | undefined {
  const numbers = doublesAt(record, 4, 5);
  if (type === undefined || !numbers.every(Number.isFinite)) return undefined;
  const [theta, phi] = numbers.slice(3).map((degrees) => (degrees / 180) * Math.PI);
  const ez: Vec3 = [Math.sin(theta) * Math.cos(phi), Math.sin(theta) * Math.sin(phi), Math.cos(theta)];
  return moveCoil(KIT_TO_DEVICE, { type, origin: numbers.slice(0, 3) as Vec3, ...planeAxes(ez), ez });
}

export function readChannels(sections: Sections, system: System, warnings: string[]): StoredChannel[] {
  const { channelCount, converter, amplifierGain } = system;
  const voltsPerStep = converter.rangeVolts / 2 ** converter.usedBits;
  const sensitivities = sections.records("sensitivities", channelCount, 16).map((record) => doublesAt(record, 0, 2));
  const isGain = (gain: number): boolean => gain !== 0 && Number.isFinite(gain);
  const counts = new Map<string, number>();
  const notes = new Map<string, string[]>();
  const note = (text: string, name: string): unknown => notes.set(text, [...(notes.get(text) ?? []), name]);

  function sensor(record: Buffer, kind: number, index: number): Omit<StoredChannel, "kind"> {
    const name = (kind <= 2 && terminatedText(record, 60, 6)) || numbered("MEG", index + 1);
    const [offset, teslaPerVolt] = sensitivities[index];
    if (!isGain(teslaPerVolt)) {
      note("MEG sensors without a sensitivity are read in volts, with the type misc", name);
      return { channel: { name, type: "misc", unit: "V" }, scale: voltsPerStep };
    }
    if (offset !== 0) note("A constant offset in the calibration is not applied to", name);
    const coil = coilOf(COILS.get(kind), record);
    if (!coil) note("The shape of the coil is unknown for", name);
    const channel: Channel = { name, type: kind > REFERENCE ? "ref_meg" : "mag", unit: "T", ...(coil && { coil }) };
    return { channel, scale: (voltsPerStep / amplifierGain) * teslaPerVolt };
  }

  function input(record: Buffer, kind: number): Omit<StoredChannel, "kind"> {
    const { prefix, nameBytes, type, gainAt } = INPUTS.get(kind) ?? INPUTS.get(KIND.unlabelled)!;
    counts.set(prefix, (counts.get(prefix) ?? 0) + 1);
    const given = terminatedText(record, 12, nameBytes);
    const name = given && given !== "EEG" ? given : numbered(prefix, counts.get(prefix)!);
    const channel: Channel = { name, type, unit: "V" };
    if (!INPUTS.has(kind)) note("Channels of an unknown kind are read in volts, with the type misc", name);
    if (gainAt === undefined) return { channel, scale: voltsPerStep };
    // The gain is in volts for each step of a 14-bit converter.
    const gain = record.readDoubleLE(gainAt);
    if (isGain(gain)) return { channel, scale: gain / 2 ** (converter.usedBits - 14) };
    note("Electrodes with a gain of zero are read in volts at the converter, which is after their amplifier", name);
    return { channel: { ...channel, unitFactor: 1, unitAssumed: true }, scale: voltsPerStep };
  }

  const channels = sections.records("channels", channelCount, RECORD_BYTES).map((record, index) => {
    let kind = record.readInt32LE(0);
    if (system.id === MARYLAND.id && index < MARYLAND.sensors && kind === KIND.unlabelled) kind = REFERENCE + 1;
    const isSensor = [1, 2, 3, 4].includes(kind) || [1, 2, 3, 4].includes(kind - REFERENCE);
    const { channel, scale } = isSensor ? sensor(record, kind, index) : input(record, kind);
    return { channel: { ...channel, resolution: Math.abs(scale) }, kind, scale };
  });
  for (const [text, names] of notes) warnings.push(`${text}: ${nameList(names)}.`);
  return channels;
}
