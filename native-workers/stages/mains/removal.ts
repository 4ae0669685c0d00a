import type { Warning } from "../../../common/model/warnings.ts";
import type { Removal } from "../removal.ts";
import type { LearntMains } from "./learnt.ts";
import { learnMainsOnce, subtractMainsOnce } from "./shared.ts";

function summary({ lines, fundamentalHz }: LearntMains): string | null {
  if (fundamentalHz === null) return null;
  const counted = (count: number, one: string, many: string): string[] =>
    count > 0 ? [`${count} ${count === 1 ? one : many}`] : [];
  const nominal = `${fundamentalHz < 55 ? 50 : 60} Hz`;
  const hasFundamental = lines.some(({ harmonic }) => harmonic === 1);
  const parts = [
    ...counted(lines.filter(({ harmonic, isAlias }) => harmonic > 1 && !isAlias).length, "harmonic", "harmonics"),
    ...counted(lines.filter(({ isAlias }) => isAlias).length, "alias", "aliases"),
  ];
  if (!hasFundamental) return `${parts[0]} of ${nominal}`;
  return parts.length === 2 ? `${nominal}, ${parts.join(" and ")}` : [nominal, ...parts].join(" and ");
}

function methodsText({ lines, channels, settings }: LearntMains): string {
  if (lines.length === 0) return "The spectra showed no mains interference, and none was removed.";
  const listOf = (isAlias: boolean): string =>
    lines
      .filter((line) => line.isAlias === isAlias)
      .map(({ hz }) => hz)
      .sort((a, b) => a - b)
      .map((hz) => hz.toFixed(1))
      .join(", ");
  return (
    `Mains interference at ${listOf(false)} Hz was removed from ${channels.length} channel${channels.length === 1 ? "" : "s"}. ` +
    `In half-overlapping Hann windows of up to about ${settings.frameSeconds} s, the Fourier coefficients of each line and of ` +
    "its sidebands were scaled down to the level of the neighbouring frequencies, and their phases were kept." +
    (listOf(true) && ` Aliases at ${listOf(true)} Hz, which followed the phase of the fundamental, were treated alike.`)
  );
}

function warnings({ keptAliases }: LearntMains): Warning[] {
  return keptAliases.map(({ hz, channel }) => ({
    code: "mains-alias-kept",
    text:
      `The steady line at ${hz.toFixed(1)} Hz, clearest in ${channel}, keeps step with the mains and is not brain activity. ` +
      "It was left in, because it lies among the frequencies of the brain's own rhythms.",
    channel,
  }));
}

export const mainsRemoval: Removal<LearntMains> = {
  kind: "mains",
  rule: "mains-1",
  learn: learnMainsOnce,
  apply: (_context, recording, learnt) => subtractMainsOnce(recording, learnt),
  events: () => [],
  summary,
  warnings,
  methodsText,
};
