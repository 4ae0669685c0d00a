import { InputError } from "../../../common/errors.ts";
import { CHANNEL_TYPES, type RecordingHeader, type Vec3 } from "../../../common/model/recording.ts";
import { STANDARD_HEAD_RADIUS } from "../../../common/model/standard-positions.ts";
import { parseDecimal } from "../samples/decimal.ts";
import { checkLimit } from "../../io/limits.ts";
import { describeChannels, type ScaledChannel } from "../channels/stated-channel.ts";
import { type IniFile, unescapeField } from "./ini.ts";

export const COMMON = "Common Infos";
/** A blank unit would mean µV. */
export const NO_UNIT = "n/a";

export function badEntry(ini: IniFile, key: string, value: string | undefined, wanted: string): InputError {
  return new InputError(
    value === undefined
      ? `${ini.name} has no entry ${key}, so it is cut off or damaged. Copy or export it again.`
      : `${ini.name} has ${key}=${value}, where ${wanted} is needed. Correct the entry, or export the recording again.`,
  );
}

/** A whole number of at least 0. Without a fallback, the entry must be there. */
export function countEntry(ini: IniFile, section: string, key: string, fallback?: number): number {
  const text = ini.get(section, key);
  const value = text === undefined ? (fallback ?? NaN) : parseDecimal(text);
  if (!Number.isSafeInteger(value) || value < 0) throw badEntry(ini, key, text, "a whole number");
  return value;
}

/** One of `choices`, of which the first is the specification's default. */
export function choiceEntry<Choice extends string>(
  ini: IniFile,
  section: string,
  key: string,
  choices: Choice[],
): Choice {
  const text = ini.get(section, key);
  const choice = text === undefined ? choices[0] : choices.find((other) => other === text.toUpperCase());
  if (!choice) throw badEntry(ini, key, text, choices.join(" or "));
  return choice;
}

export function samplingRateOf(ini: IniFile): number {
  const text = ini.get(COMMON, "SamplingInterval");
  const microseconds = parseDecimal(text);
  if (!(microseconds > 0)) throw badEntry(ini, "SamplingInterval", text, "a positive number of microseconds");
  return Number((1e6 / microseconds).toPrecision(15));
}

/** "radius,theta,phi": theta from the vertex, phi from the right ear, in degrees; millimetres, or 1 for a sphere. */
function parsePosition(text = ""): Vec3 | undefined {
  const fields = text.split(",").map((field) => parseDecimal(field.trim()));
  const [radius, theta, phi] = [fields[0], (fields[1] * Math.PI) / 180, (fields[2] * Math.PI) / 180];
  if (fields.length !== 3 || !(radius > 0) || Number.isNaN(theta + phi)) return undefined;
  // Some exporters write metres or centimetres. No head is ambiguous between the three.
  const metres = radius === 1 ? STANDARD_HEAD_RADIUS : radius * (radius < 0.3 ? 1 : radius < 30 ? 0.01 : 0.001);
  return [metres * Math.sin(theta) * Math.cos(phi), metres * Math.sin(theta) * Math.sin(phi), metres * Math.cos(theta)];
}

export function formatPosition([x, y, z]: Vec3): string {
  // Theta is negative over the left half of the head, which keeps phi within 90 degrees.
  const side = x < 0 ? -1 : 1;
  const angles = [side * Math.atan2(Math.hypot(x, y), z), Math.atan2(side * y, Math.abs(x))];
  const fields = [1000 * Math.hypot(x, y, z), ...angles.map((angle) => (angle * 180) / Math.PI)];
  return fields.map((value) => Number(value.toFixed(6))).join(",");
}

/** The channels, and for each the factor from a stored number to its unit. */
export function readChannels(ini: IniFile, warnings: string[]): { channels: ScaledChannel[]; gains: number[] } {
  const count = countEntry(ini, COMMON, "NumberOfChannels");
  checkLimit("channels", count, ini.name);
  if (count === 0 || ini.get("Channel Infos", `Ch${count + 1}`)) {
    throw badEntry(ini, "NumberOfChannels", String(count), "the number of channels that it lists");
  }
  const stated = Array.from({ length: count }, (_, index) => {
    const key = `Ch${index + 1}`;
    const entry = ini.get("Channel Infos", key);
    if (entry === undefined) throw badEntry(ini, key, entry, "");
    const fields = entry.split(",").map((field) => field.trim());
    // A decimal comma splits the resolution in two.
    if (fields.length > 4 && /^\d+$/.test(fields[2]) && /^\d+$/.test(fields[3]))
      fields.splice(2, 2, `${fields[2]}.${fields[3]}`);
    const resolution = fields[2] ? parseDecimal(fields[2]) : 1;
    const unit = fields[3] === NO_UNIT ? "" : unescapeField(fields[3] || "µV");
    if (!resolution || /^\d{2,}$/.test(unit)) {
      throw badEntry(ini, key, entry, "a name, a reference, a resolution other than 0 and a unit");
    }
    const type = CHANNEL_TYPES.find((known) => known === ini.notes.get(`ch${index + 1}.type`));
    return { label: unescapeField(fields[0]), resolution, unit, type };
  });
  const channels = describeChannels(stated, warnings).map((channel, index) => {
    const position = parsePosition(ini.get("Coordinates", `Ch${index + 1}`));
    return position ? { ...channel, position } : channel;
  });
  return { channels, gains: channels.map(({ unitFactor }, index) => unitFactor * stated[index].resolution) };
}

/** Recorder lists hardware and software filters per channel in tables of the comment. The narrowest EEG band counts. */
export function filterEdges(ini: IniFile, channels: ScaledChannel[]): Pick<RecordingHeader, "highpass" | "lowpass"> {
  let highpass = Number(ini.notes.get("highpass")) || 0;
  let lowpass = Number(ini.notes.get("lowpass")) || Infinity;
  let titles: string[] = [];
  for (const line of ini.comment) {
    const cells = line.split(/\s{2,}|\t/);
    if (line.startsWith("#")) titles = cells;
    else if (line === "") titles = [];
    if (channels[Number(cells[0]) - 1]?.type !== "eeg") continue;
    titles.forEach((title, column) => {
      const value = parseDecimal(cells[column]);
      if (!(value > 0)) return;
      if (/^low cutoff \[s\]/i.test(title)) highpass = Math.max(highpass, 1 / (2 * Math.PI * value));
      else if (/^low cutoff \[hz\]/i.test(title)) highpass = Math.max(highpass, value);
      else if (/^high cutoff \[hz\]/i.test(title)) lowpass = Math.min(lowpass, value);
    });
  }
  return { ...(highpass > 0 && { highpass }), ...(lowpass < Infinity && { lowpass }) };
}
