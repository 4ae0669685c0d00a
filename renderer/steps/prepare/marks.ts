import type { Span } from "../../../common/model/pipeline.ts";
import { app } from "../../state/app.svelte.ts";
import { data } from "../../state/data.svelte.ts";

export function markChannels(names: string[], isBad: boolean): Promise<boolean> {
  return app.edit(`Mark ${names.join(", ")} ${isBad ? "bad" : "good"}`, ({ prepare }) => {
    // Only a channel that would be bad unasked needs to be named as good.
    const unasked = names.filter((name) => !prepare.badChannels.includes(name));
    const without = (list: string[]): string[] => list.filter((name) => !names.includes(name));
    prepare.goodChannels = [...without(prepare.goodChannels), ...(isBad ? [] : unasked)];
    prepare.badChannels = [...without(prepare.badChannels), ...(isBad ? names : [])];
  });
}

export function toggleChannel(name: string): Promise<boolean> {
  return markChannels([name], !data.prepared.value?.badChannels.some((channel) => channel.name === name));
}

export function markSpans(spans: Span[]): Promise<boolean> {
  return app.edit(
    "Mark a bad span",
    ({ prepare }) => (prepare.badSpans = [...prepare.badSpans, ...spans].sort((a, b) => a.onset - b.onset)),
  );
}

export function unmarkSpan({ onset, duration }: Span): Promise<boolean> {
  return app.edit(
    "Remove a bad span",
    ({ prepare }) =>
      (prepare.badSpans = prepare.badSpans.filter((span) => span.onset !== onset || span.duration !== duration)),
  );
}
