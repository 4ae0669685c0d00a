import { NO_FILTERS } from "../../../common/model/filters.ts";
import type { Recording } from "../../../common/model/recording.ts";
import type { ChannelSuggestion, Suggestions } from "../../../common/model/suggestions.ts";
import { withHeader } from "../../recording/channels.ts";
import { goodRanges, partition } from "../../recording/ranges.ts";
import type { BadDataRule } from "./rules.ts";
import { suggestChannels } from "./suggest-channels.ts";
import { suggestSpans } from "./suggest-spans.ts";
import { filtered } from "../filter/filter.ts";
import type { StageInput } from "../stage.ts";

type Searched = Pick<StageInput, "team" | "onProgress" | "recording" | "badSpans">;

/** The recording with exactly these channels marked bad. */
export function withBadChannels(recording: Recording, names: Pick<Set<string>, "has">): Recording {
  return withHeader(recording, {
    channels: recording.header.channels.map((channel) => ({ ...channel, bad: names.has(channel.name) || undefined })),
  });
}

/** The copy on which quality is judged: without drifts, and with nothing leaking out of a bad span. */
function driftFree({ team, recording, badSpans }: Searched): Recording {
  if (recording.header.samplingRate <= 4) return recording;
  return filtered(team, recording, { ...NO_FILTERS, highpass: 1 }, partition(recording.header, badSpans));
}

/** Channels that look bad, among those that are not marked yet. */
export function suggestBadChannels(input: Searched, rule: BadDataRule): ChannelSuggestion[] {
  return suggestChannels(input, driftFree(input), goodRanges(input.recording.header, input.badSpans), rule);
}

/** Suggested channels are left out of the search for spans, or one bad channel would condemn the whole recording. */
export function suggestBadData(input: Searched, rule: BadDataRule): Suggestions {
  const { header } = input.recording;
  const channels = suggestBadChannels(input, rule);
  const marked = header.channels.flatMap(({ name, bad }) => (bad ? [name] : []));
  const recording = withBadChannels(input.recording, new Set([...marked, ...channels.map(({ channel }) => channel)]));
  const spans = suggestSpans(input, driftFree({ ...input, recording }), goodRanges(header, input.badSpans), rule);
  return { channels, spans };
}
