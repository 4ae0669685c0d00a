import { listItems } from "../../../common/model/methods.ts";
import type { Preparation } from "../../../common/model/pipeline.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import { counted } from "../../../common/text/format.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { findChannels, namesOf } from "../../recording/channels.ts";
import { goodRanges } from "../../recording/ranges.ts";
import { findFlatChannels } from "./flat.ts";
import { AUTO_RULE } from "./rules.ts";
import { suggestBadChannels, withBadChannels } from "./suggest.ts";
import type { Stage } from "../stage.ts";

type Settings = Pick<Preparation, "badChannels" | "goodChannels" | "markFlat" | "autoBads">;

/** The channels that the rules found. */
interface FoundChannels {
  flat: string[];
  suggested: { channel: string; reason: string }[];
}

const IN_FILE = "marked in the file";
const NONE_FOUND: FoundChannels = { flat: [], suggested: [] };

/** The first reason for a channel counts. One that the user calls good stays in, unless the user also calls it bad. */
function reasonsOf(header: RecordingHeader, settings: Settings, found: FoundChannels): Map<string, string> {
  const named = (names: string[], purpose: string): string[] => namesOf(header, findChannels(header, names, purpose));
  const good = new Set(named(settings.goodChannels, "to keep"));
  const reasons = new Map(named(settings.badChannels, "to mark as bad").map((name) => [name, "marked by hand"]));
  const others = [
    ...header.channels.flatMap(({ name, bad }) => (bad ? [{ channel: name, reason: IN_FILE }] : [])),
    ...found.flat.map((channel) => ({ channel, reason: "flat" })),
    ...found.suggested,
  ];
  for (const { channel, reason } of others)
    if (!good.has(channel) && !reasons.has(channel)) reasons.set(channel, reason);
  return reasons;
}

export const badChannelsStage: Stage<Settings, FoundChannels> = {
  id: "bad-channels",
  name: "Bad channels",
  summary: "Leaves channels out of the fit and of the reference.",
  place: "before-fit",
  prepareFields: ["badChannels", "goodChannels", "markFlat", "autoBads"],
  flags: [
    {
      usage: "--bads <auto|names>",
      help: "mark channels bad: the suggested ones, or NAME,NAME",
      set(prepare, text) {
        prepare.autoBads = listItems(text).includes("auto");
        prepare.badChannels = listItems(text).filter((name) => name !== "auto" && name !== "none");
      },
    },
    {
      usage: "--goods <names>",
      help: "keep channels that are flat or marked bad in the file",
      set: (prepare, text) => (prepare.goodChannels = listItems(text)),
    },
  ],
  settings: ({ prepare: { badChannels, goodChannels, markFlat, autoBads } }) => {
    return { badChannels, goodChannels, markFlat, autoBads };
  },
  rule: AUTO_RULE.version,
  learn(input, settings) {
    const { header } = input.recording;
    const without = (found: FoundChannels): typeof input => ({
      ...input,
      recording: withBadChannels(input.recording, reasonsOf(header, settings, found)),
    });
    const flat = settings.markFlat
      ? namesOf(header, findFlatChannels(without(NONE_FOUND).recording, goodRanges(header, input.badSpans)))
      : [];
    const suggested = settings.autoBads ? suggestBadChannels(without({ flat, suggested: [] }), AUTO_RULE) : [];
    return { flat, suggested: suggested.map(({ channel, reason }) => ({ channel, reason })) };
  },
  marks: ({ recording, settings, learnt }) => ({ badReasons: reasonsOf(recording.header, settings, learnt) }),
  apply: ({ recording, badReasons }) => withBadChannels(recording, badReasons),
  warnings({ badReasons, learnt }) {
    const listOf = (reason: string): string =>
      nameList([...badReasons.keys()].filter((name) => badReasons.get(name) === reason));
    return [
      listOf(IN_FILE) && `The file marks these channels as bad: ${listOf(IN_FILE)}.`,
      listOf("flat") && `These channels are flat, and were marked bad: ${listOf("flat")}.`,
      ...learnt.suggested.map(({ channel, reason }) =>
        badReasons.get(channel) === reason ? `${channel} was marked bad: ${reason}.` : "",
      ),
    ].filter(Boolean);
  },
  sentence: ({ badReasons }) =>
    badReasons.size
      ? `We marked ${counted(badReasons.size, "channel")} as bad (${nameList([...badReasons.keys()], 12)}).`
      : null,
};
