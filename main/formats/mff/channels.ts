import { InputError } from "../../../common/errors.ts";
import type { Channel, HeadPoint, Vec3 } from "../../../common/model/recording.ts";
import { parseUnit } from "../../../common/model/units.ts";
import { inferChannelType } from "../channels/channel-types.ts";
import { toHeadFrame } from "../electrodes/head-frame.ts";
import { findAll, numberAt, textAt, type XmlElement } from "../../io/xml.ts";
import type { MffFolder } from "./folder.ts";

/** By a sensor's `identifier`, and by its name. */
const LANDMARKS = new Map([
  ["2002", "nasion"],
  ["2011", "lpa"],
  ["2010", "rpa"],
  ["nasion", "nasion"],
  ["left periauricular point", "lpa"],
  ["right periauricular point", "rpa"],
]);

/** Sensors of type 0 are electrodes and of type 1 the reference; both are recorded. Their numbers start at 1. */
function electrodesByNumber(sensors: XmlElement[]): Map<number, XmlElement> {
  const electrodes = sensors.filter((sensor) => numberAt(sensor, "type") <= 1);
  return new Map(electrodes.map((sensor) => [numberAt(sensor, "number"), sensor]));
}

function positionOf(sensor: XmlElement | undefined): Vec3 {
  return [numberAt(sensor, "x"), numberAt(sensor, "y"), numberAt(sensor, "z")];
}

export function eegChannels(
  folder: MffFolder,
  count: number,
  warnings: string[],
): { channels: Channel[]; headPoints: HeadPoint[] } {
  const sensors = findAll(folder.xml("coordinates.xml"), "sensorLayout", "sensors", "sensor");
  const placed = electrodesByNumber(sensors);
  const named =
    placed.size > 0 ? placed : electrodesByNumber(findAll(folder.xml("sensorLayout.xml"), "sensors", "sensor"));
  const points = Array.from({ length: count }, (_, index) => {
    const name = textAt(named.get(index + 1), "name");
    return { label: name && name !== "None" ? name : `E${index + 1}`, position: positionOf(placed.get(index + 1)) };
  });
  const landmarks = sensors.flatMap((sensor) => {
    const label = LANDMARKS.get(textAt(sensor, "identifier")) ?? LANDMARKS.get(textAt(sensor, "name").toLowerCase());
    return label ? [{ label, position: positionOf(sensor) }] : [];
  });
  const head = toHeadFrame({ points: [...points, ...landmarks], metresPerUnit: 0.01, warnings: [] }, "coordinates.xml");
  warnings.push(...head.warnings);
  if (placed.size === 0) warnings.push(`${folder.name} has no electrode positions in coordinates.xml.`);
  const channels = points.map(({ label }, index): Channel => {
    const position = head.positions[index];
    return { name: label, type: "eeg", unit: "V", unitFactor: 1e-6, ...(position && { position }) };
  });
  return { channels, headPoints: head.landmarks };
}

/** The sensors of the physiology box, whose numbers start at 0. */
export function pnsChannels(folder: MffFolder, count: number, warnings: string[]): Channel[] {
  const sensors = findAll(folder.xml("pnsSet.xml"), "sensors", "sensor").sort(
    (a, b) => numberAt(a, "number") - numberAt(b, "number"),
  );
  if (sensors.length !== count) {
    warnings.push(
      `pnsSet.xml names ${sensors.length} sensors, but ${count} were recorded. They are numbered and have no unit.`,
    );
    return Array.from({ length: count }, (_, index) => ({ name: `PNS${index + 1}`, type: "misc", unit: "" }));
  }
  return sensors.map((sensor, index) => {
    const name = textAt(sensor, "name") || `PNS${index + 1}`;
    const stated = textAt(sensor, "unit");
    const scale = parseUnit(stated);
    const type = inferChannelType(`${name} ${textAt(sensor, "sensorType")}`, stated);
    return {
      name,
      type: type === "eeg" ? "misc" : type,
      unit: scale?.unit ?? stated,
      ...(scale && { unitFactor: scale.factor }),
    };
  });
}

/** The measured gain of each channel's amplifier (GCAL), by which its samples are multiplied. */
export function gainsOf(info: XmlElement | undefined, count: number, fileName: string, warnings: string[]): number[] {
  const gains = new Array<number>(count).fill(1);
  const calibrations = findAll(info, "calibrations", "calibration").filter(
    (entry) => textAt(entry, "type").toUpperCase() === "GCAL",
  );
  if (calibrations.length > 1)
    warnings.push(`${fileName} has ${calibrations.length} gain calibrations. The first is used throughout.`);
  for (const entry of findAll(calibrations[0], "channels", "ch")) {
    const channel = Number(entry.attributes.get("n")) - 1;
    const gain = numberAt(entry);
    if (!Number.isFinite(gain))
      throw new InputError(
        `${fileName} gives channel ${channel + 1} the gain "${entry.text}". Export the recording again.`,
      );
    if (gain === 0) warnings.push(`${fileName} gives channel ${channel + 1} a gain of 0. It is read uncalibrated.`);
    else if (channel in gains) gains[channel] = gain;
  }
  return gains;
}
