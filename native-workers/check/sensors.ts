import { inner, unit } from "../../common/math/vec3.ts";
import type { ChannelType, RecordingHeader, Vec3 } from "../../common/model/recording.ts";
import { displayUnit } from "../../common/model/units.ts";
import { briefChannelName, short } from "../../common/text/format.ts";
import { sensorDirections } from "../head/sensor-directions.ts";
import { goodSensors } from "../recording/channels.ts";

/**
 * The check counts all amplitudes in microvolts. These are the fields that are about as large, against the brain's own
 * activity, as 1 µV is in EEG: 20 fT and 4 fT/cm.
 */
export const MICROVOLT: Partial<Record<ChannelType, number>> = { eeg: 1e-6, mag: 2e-14, grad: 4e-13 };

/** From the centre of the head. The centre of a helmet lies higher than that of the electrodes. */
const eyeDirections = (isMeg: boolean): Vec3[] => [-0.35, 0.35].map((x) => unit([x, 0.9, isMeg ? -0.45 : -0.1]));

export interface Sensor {
  /** As in the file, and as sentences give it. */
  name: string;
  label: string;
  type: ChannelType;
  unit: string;
  /** Its index in the recording before cleaning, and after it. */
  channels: { before: number; after: number };
  /** What counts as 1 µV, in `unit`. */
  microvolt: number;
  /** Unit vectors to its places: one, or for a bipolar channel those of plus and minus, or none where they are unknown. */
  places: Vec3[];
  /** The angle in degrees from its nearest place to the nearer eye. Infinity without a place. */
  eyeDegrees: number;
  /** The sign of a blink in it. 0 in MEG, where that differs from side to side. */
  blinkSign: number;
}

/** The EEG and MEG channels that are good both before and after cleaning. */
export function sensorsToCheck(before: RecordingHeader, after: RecordingHeader): Sensor[] {
  const directions = sensorDirections(before);
  const goodAfter = new Map(goodSensors(after).map((index) => [after.channels[index].name, index]));
  return goodSensors(before).flatMap((index): Sensor[] => {
    const channel = before.channels[index];
    const { name, type, bipolar } = channel;
    if (!goodAfter.has(name)) return [];
    const places = bipolar?.map(unit) ?? (directions[index] ? [directions[index]] : []);
    const degrees = places.map((place) => {
      const cosine = Math.max(...eyeDirections(type !== "eeg").map((eye) => inner(eye, place)));
      return (Math.acos(Math.min(1, cosine)) * 180) / Math.PI;
    });
    return [
      {
        ...{ name, type, unit: channel.unit, places },
        label: briefChannelName(name),
        channels: { before: index, after: goodAfter.get(name)! },
        microvolt: MICROVOLT[type]!,
        eyeDegrees: Math.min(...degrees),
        blinkSign: type !== "eeg" ? 0 : degrees[1] < degrees[0] ? -1 : 1,
      },
    ];
  });
}

/** An amplitude in the sensor's own unit, such as "430 µV" or "1200 fT". */
export function amplitudeText(sensor: Sensor, microvolts: number): string {
  const display = displayUnit(sensor.unit);
  return `${short(Math.abs(microvolts) * sensor.microvolt * display.factor, 2)} ${display.unit}`;
}
