import type { Channel, ChannelType } from "../../../common/model/recording.ts";
import { parseUnit } from "../../../common/model/units.ts";
import { inferChannelType, isUnknownUnit } from "./channel-types.ts";

/** A channel as a header with a free-text label and unit describes it. */
export interface StatedChannel {
  label: string;
  unit: string;
  type?: ChannelType;
}

export type ScaledChannel = Channel & { unitFactor: number };

/** Types and SI units. The reader multiplies the file's numbers by `unitFactor`. */
export function describeChannels(stated: StatedChannel[], warnings: string[]): ScaledChannel[] {
  // Where no channel has a unit, its absence says nothing about a channel's type.
  const hasUnits = stated.some(({ unit }) => !isUnknownUnit(unit));
  const channels = stated.map(({ label, unit, type = inferChannelType(label, hasUnits ? unit : undefined) }) => {
    // Trigger codes are no voltage, though many programs give every channel the same unit.
    const scale = type === "stim" ? { unit: "", factor: 1 } : (parseUnit(unit) ?? { unit, factor: 1 });
    return { name: label, type, unit: scale.unit, unitFactor: scale.factor };
  });
  if (!channels.some(({ unit, type }) => parseUnit(unit) || type === "eeg")) {
    warnings.push("No channel has a unit of voltage, so none counts as EEG. If that is wrong, correct the units.");
  }
  return channels;
}
