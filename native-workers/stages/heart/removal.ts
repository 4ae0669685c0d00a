import type { Warning } from "../../../common/model/warnings.ts";
import { counted, elapsed, inWords } from "../../../common/text/format.ts";
import type { Removal } from "../removal.ts";
import { subtractBeats } from "./apply.ts";
import { learnHeart } from "./learn.ts";
import { type Doubt, editedBeats, type HeartLearnt, templateSeconds } from "./learnt.ts";

const REASONS: Record<Doubt["reason"], string> = {
  "field-unknown":
    "without a usable ECG channel, their field on these channels does not tell them from periodic discharges of the brain",
  "follows-events": "they keep time with the recording's events, and so may be responses to stimuli",
};

/** The heartbeat, subtracted as a template at each beat. */
export const heartRemoval: Removal<HeartLearnt> = {
  kind: "heart",
  rule: "1",
  learn: learnHeart,
  apply: (_, recording, learnt, edits) => subtractBeats(recording, learnt, edits),

  events: (learnt, edits) =>
    editedBeats(learnt, edits).map(({ time, template, isAdded }) => {
      const slack = isAdded ? learnt.searchSeconds : 0;
      const onset = Math.max(0, time - template.leadSeconds - slack);
      const end = time - template.leadSeconds + templateSeconds(template) + slack;
      return { type: "heartbeat", time, onset, duration: end - onset };
    }),

  summary(learnt, edits) {
    const { length } = editedBeats(learnt, edits);
    return length ? counted(length, "heartbeat") : null;
  },

  warnings: ({ doubts }) =>
    [...Map.groupBy(doubts, ({ reason }) => reason).values()].map(
      ([{ reason, onset, duration, perMinute }]): Warning => ({
        code: "possible-heartbeat",
        text:
          `From ${elapsed(onset)}, sharp peaks that may be heartbeats come about ${perMinute} times a minute. ` +
          `They were left in: ${REASONS[reason]}.`,
        onset,
        duration,
      }),
    ),

  methodsText(learnt, edits) {
    const beats = editedBeats(learnt, edits);
    if (beats.length === 0) return "No cardiac artifact was removed.";
    const places = learnt.groups.map(({ ecg }) =>
      ecg ? `in the channel ${ecg}` : "in the data themselves (by their rhythm, QRS shape and far field)",
    );
    const added = beats.filter(({ isAdded }) => isAdded).length;
    const struck = learnt.groups.reduce((sum, { times }) => sum + times.length, 0) + added - beats.length;
    return (
      `Heartbeats were detected ${inWords([...new Set(places)])}. ` +
      (added + struck > 0 ? `On review, ${struck} were struck out and ${added} added. ` : "") +
      "In epochs of about two minutes, the beat-locked average was reduced to the spatial patterns and latencies at " +
      `which it exceeded chance, and this template was subtracted at ${counted(beats.length, "beat")}.`
    );
  },
};
