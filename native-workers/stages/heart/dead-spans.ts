import type { RecordingHeader } from "../../../common/model/recording.ts";
import { timeOfSample } from "../../../common/model/timeline.ts";
import { timeAt } from "../../signal/pieces.ts";
import { cutAt, powerOf, windowOf } from "./averages.ts";
import type { Epoch } from "./epochs.ts";
import { type BeatTemplate, type DeadSpan, templateSeconds } from "./learnt.ts";
import { QRS_SECONDS } from "./template.ts";

/** A channel with less than this share of its template's amplitude during a QRS complex does not record the heart. */
const LEAST_SHARE = 0.02;

/** Where channels hold one value. */
export function flatSpans(header: RecordingHeader, epoch: Epoch, names: string[]): DeadSpan[] {
  return names.flatMap((channel, row) =>
    epoch.flat[row].map(({ start, stop }) => ({
      channel,
      from: timeOfSample(header, start),
      to: timeOfSample(header, stop - 1) + 1 / header.samplingRate,
    })),
  );
}

/** The beats during which a channel shows only a trace of noise. */
export function silentSpans(epoch: Epoch, names: string[], beats: number[], template: BeatTemplate): DeadSpan[] {
  const window = windowOf(epoch, QRS_SECONDS);
  return beats.flatMap((beat) => {
    const from = timeAt(epoch, beat) - template.leadSeconds;
    const cuts = cutAt(epoch, epoch.sharp.slice(0, names.length), beat, window);
    return names
      .filter((_, row) => powerOf(cuts[row]) < (LEAST_SHARE * template.maps[0][row]) ** 2)
      .map((channel) => ({ channel, from, to: from + templateSeconds(template) }));
  });
}

/** Joins the spans of a channel that no whole beat fits between. */
export function mergeSpans(spans: DeadSpan[]): DeadSpan[] {
  return [...Map.groupBy(spans, ({ channel }) => channel).values()].flatMap((own) => {
    const merged: DeadSpan[] = [];
    for (const span of own.toSorted((a, b) => a.from - b.from)) {
      const last = merged.at(-1);
      if (last && span.from - last.to < 0.3) last.to = Math.max(last.to, span.to);
      else merged.push({ ...span });
    }
    return merged;
  });
}
