import type { Channel } from "../../../common/model/recording.ts";
import { parseUnit, unitOfType } from "../../../common/model/units.ts";
import { inferChannelType, isUnknownUnit } from "../channels/channel-types.ts";
import { textAt } from "../../io/xml.ts";
import type { Stream } from "./chunks.ts";

const TYPES: [Channel["type"], RegExp][] = [
  ["eog", /^[hv]?eog$/i],
  ["ecg", /^e[ck]g$/i],
  ["emg", /^emg$/i],
  ["resp", /^resp/i],
  ["stim", /^(stim|trig|trg|marker)/i],
];

/** `stated` is the channel's type, or else the stream's. Senders call whole streams EEG, so there the label counts too. */
function typeOf(name: string, stated: string, unit: string | undefined): Channel["type"] {
  const named = TYPES.find(([, pattern]) => pattern.test(stated))?.[0];
  if (named) return named;
  return /^(eeg|exg|meg|)$/i.test(stated) ? inferChannelType(name, unit) : "misc";
}

/** Electrodes without a known unit keep the file's numbers, and get a unit by their amplitude when the file is opened. */
export function describeChannels(stream: Stream, warnings: string[]): Channel[] {
  const { channelDescriptions, channelCount } = stream;
  const isDescribed = channelDescriptions.length === channelCount;
  if (!isDescribed && channelDescriptions.length > 0) {
    warnings.push(
      `The stream describes ${channelDescriptions.length} channels but has ${channelCount}, so they are numbered instead.`,
    );
  }
  return Array.from({ length: channelCount }, (_, index): Channel => {
    const description = isDescribed ? channelDescriptions[index] : undefined;
    const name = textAt(description, "label") || textAt(description, "name") || `Ch${index + 1}`;
    const stated = textAt(description, "unit");
    const type = typeOf(name, textAt(description, "type") || stream.type, parseUnit(stated)?.unit);
    const scale = type === "stim" ? undefined : parseUnit(stated);
    const keepsUnit = type !== "stim" && (!unitOfType(type) || isUnknownUnit(stated));
    return {
      name,
      type,
      unit: scale?.unit ?? (keepsUnit ? stated : ""),
      ...(scale && { unitFactor: scale.factor }),
      ...(stream.format?.isInteger && { resolution: scale?.factor ?? 1 }),
    };
  });
}
