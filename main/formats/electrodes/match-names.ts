import { canonicalElectrode } from "../../../common/model/standard-positions.ts";

/** From strict to lenient. */
const SPELLINGS: ((name: string) => string | undefined)[] = [
  (name) => name,
  (name) => name.toLowerCase(),
  (name) => name.toLowerCase().replace(/^eeg[\s_:-]*|-ref$|[\s.]/g, ""),
  canonicalElectrode,
];

/** For each channel, the index of the label that names it, or undefined. A label that fits exactly serves no other. */
export function matchNames(channelNames: string[], labels: string[]): (number | undefined)[] {
  const matches: (number | undefined)[] = channelNames.map(() => undefined);
  for (const spell of SPELLINGS) {
    const taken = new Set(matches);
    const free = labels.map((_, at) => at).filter((at) => !taken.has(at));
    const bySpelling = Map.groupBy(free, (at) => spell(labels[at]));
    channelNames.forEach((name, channel) => {
      const spelling = spell(name);
      if (spelling) matches[channel] ??= bySpelling.get(spelling)?.[0];
    });
  }
  return matches;
}
