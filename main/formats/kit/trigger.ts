import type { Recording } from "../../../common/model/recording.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { KIND, type StoredChannel } from "./channels.ts";

/** MNE's name for the channel that it makes in the same way. */
export const TRIGGER_NAME = "STI 014";
const THRESHOLD_VOLTS = 1;
const MOST_LINES = 16;
const USUAL_LINES = 8;
const LOOKS = 201;

export interface TriggerLine {
  channel: number;
  idlesHigh: boolean;
}

/**
 * The inputs that the file calls triggers, or else the first eight spare ones. Labs wire them either way up, so a
 * line's idle level is the one that it has at most of the moments that are looked at.
 */
export function findTriggerLines(
  stored: StoredChannel[],
  read: Recording["read"],
  sampleCount: number,
  warnings: string[],
): TriggerLine[] {
  const ofKind = (...kinds: number[]): number[] =>
    stored.flatMap(({ kind }, index) => (kinds.includes(kind) ? [index] : []));
  const declared = ofKind(KIND.trigger).slice(0, MOST_LINES);
  const channels = declared.length > 0 ? declared : ofKind(KIND.unlabelled, KIND.other).slice(0, USUAL_LINES);
  if (channels.length === 0) return [];

  const highs = channels.map(() => 0);
  for (let look = 0; look < LOOKS; look++) {
    // Steps of the golden ratio cannot keep time with a regular stimulus.
    const sample = Math.floor((((look * (Math.sqrt(5) - 1)) / 2) % 1) * sampleCount);
    read(sample, sample + 1, channels).forEach(([volts], line) => (highs[line] += Number(volts > THRESHOLD_VOLTS)));
  }
  const lines = channels.map((channel, line) => ({ channel, idlesHigh: highs[line] > LOOKS / 2 }));
  const names = (list: TriggerLine[]): string[] => list.map(({ channel }) => stored[channel].channel.name);
  const inverted = names(lines.filter(({ idlesHigh }) => idlesHigh));
  warnings.push(
    `${TRIGGER_NAME} was made from ${declared.length > 0 ? "the trigger lines" : "the first spare inputs"} ` +
      `(${nameList(names(lines), 3)}), which count 1, 2, 4 and so on while above ${THRESHOLD_VOLTS} V` +
      (inverted.length > 0 ? `, or while below it for those that idle high (${nameList(inverted)}).` : "."),
  );
  return lines;
}

/** Adds a channel of trigger codes after the `count` stored ones. */
export function withTriggerChannel(read: Recording["read"], count: number, lines: TriggerLine[]): Recording["read"] {
  return (start, stop, channels = Array.from({ length: count + 1 }, (_, channel) => channel)) => {
    if (!channels.includes(count)) return read(start, stop, channels);
    const wanted = channels.filter((channel) => channel < count);
    const rows = read(start, stop, [...wanted, ...lines.map(({ channel }) => channel)]);
    const codes = new Float64Array(stop - start);
    rows.splice(wanted.length).forEach((volts, line) => {
      const [bit, { idlesHigh }] = [2 ** line, lines[line]];
      for (let sample = 0; sample < codes.length; sample++) {
        if (volts[sample] > THRESHOLD_VOLTS !== idlesHigh) codes[sample] += bit;
      }
    });
    let next = 0;
    return channels.map((channel) => (channel === count ? codes.slice() : rows[next++]));
  };
}
