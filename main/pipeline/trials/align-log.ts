import { InputError } from "../../../common/errors.ts";
import { codeOfLabel } from "../../../common/model/paradigm.ts";
import type { RecordingEvent } from "../../../common/model/recording.ts";
import { fitLine } from "../../../common/math/statistics.ts";
import { countBefore } from "../../../common/model/timeline.ts";
import type { LogAlignment } from "../../../common/api/views.ts";

/** How far from its trigger a logged event may lie, in seconds. */
const TOLERANCE = 0.025;
/** A first guess at the offset is tried on this many triggers in a row. */
const PROBE = 8;
const MOST_GUESSES = 500;

interface Match {
  /** recording time = intercept + slope x log time */
  intercept: number;
  slope: number;
  /** Indices of a trigger and of its logged event. */
  pairs: [number, number][];
  /** A pair counts 1, and 2 where the codes agree as well. */
  score: number;
}

/** Pairs each trigger with the logged event that the line puts nearest, if that is near enough. */
function pairUp(
  log: RecordingEvent[],
  triggers: RecordingEvent[],
  line: Pick<Match, "intercept" | "slope">,
  start: number,
  stop: number,
): Match {
  const pairs: Match["pairs"] = [];
  let score = 0;
  for (let t = Math.max(0, start); t < Math.min(triggers.length, stop); t++) {
    const expected = (triggers[t].onset - line.intercept) / line.slope;
    const next = countBefore(log, ({ onset }) => onset < expected);
    const distance = (i: number): number => Math.abs((log[i]?.onset ?? Infinity) - expected);
    const nearest = distance(next - 1) < distance(next) ? next - 1 : next;
    if (distance(nearest) > TOLERANCE || pairs.at(-1)?.[1] === nearest) continue;
    pairs.push([t, nearest]);
    score += log[nearest].label === String(codeOfLabel(triggers[t].label) ?? triggers[t].label) ? 2 : 1;
  }
  return { ...line, pairs, score };
}

/** Widens a match step by step and refits its line, so that drift never outruns the tolerance. */
function grow(log: RecordingEvent[], triggers: RecordingEvent[], guess: Match): Match {
  let match = guess;
  const centre = guess.pairs[0][0];
  for (let reach = 2 * PROBE; reach < 4 * Math.max(triggers.length, 2 * PROBE) && match.pairs.length > 2; reach *= 2) {
    const line = fitLine(
      match.pairs.map(([, i]) => log[i].onset),
      match.pairs.map(([t]) => triggers[t].onset),
    );
    match = pairUp(log, triggers, line, centre - reach, centre + reach);
  }
  return match;
}

/** Puts a stimulus program's log on the recording's clock. Events with a trigger take its time; the others follow the fitted line. */
export function alignLog(
  log: RecordingEvent[],
  triggers: RecordingEvent[],
  name: string,
): { events: RecordingEvent[]; alignment: LogAlignment } {
  if (triggers.length < 3) {
    throw new InputError(
      `${name} cannot be aligned: that needs at least 3 recorded triggers, and there are ${triggers.length}. Check the trigger channel.`,
    );
  }
  const anchors = new Set(
    [0, 0.2, 0.4, 0.6, 0.8].flatMap((share) => [0, 1].map((next) => Math.floor(share * (triggers.length - 2)) + next)),
  );
  const guesses = [...anchors].flatMap((t) => {
    const tried = log.map(({ onset }) =>
      pairUp(log, triggers, { intercept: triggers[t].onset - onset, slope: 1 }, t, t + PROBE),
    );
    const best = tried.reduce((most, { score }) => Math.max(most, score), 1);
    return tried.filter(({ score }) => score === best).slice(0, MOST_GUESSES);
  });
  const matches = guesses.map((guess) => grow(log, triggers, guess)).sort((a, b) => b.score - a.score);
  const best = matches[0];
  const matched = best?.pairs.length ?? 0;
  if (matched < Math.max(3, Math.min(log.length, triggers.length) / 2)) {
    throw new InputError(
      `${name} does not fit this recording: at best ${matched} of the ${triggers.length} triggers meet one of its ${log.length} events. Check that it is the log of this run.`,
    );
  }
  if (
    matches.some(({ score, intercept }) => score === best.score && Math.abs(intercept - best.intercept) > 4 * TOLERANCE)
  ) {
    throw new InputError(
      `${name} fits the triggers equally well at several offsets, because its events are evenly spaced. Use the triggers, or an events table.`,
    );
  }
  const onRecording = (seconds: number): number => best.intercept + best.slope * seconds;
  const misfits = best.pairs.map(([t, i]) => triggers[t].onset - onRecording(log[i].onset));
  const triggerTimes = new Map(best.pairs.map(([t, i]) => [i, triggers[t].onset]));
  return {
    events: log.map((event, i) => ({ ...event, onset: triggerTimes.get(i) ?? onRecording(event.onset) })),
    alignment: {
      matched,
      triggerCount: triggers.length,
      offset: best.intercept,
      drift: best.slope - 1,
      misfit: Math.sqrt(misfits.reduce((sum, misfit) => sum + misfit ** 2, 0) / matched),
      worstMisfit: misfits.reduce((worst, misfit) => Math.max(worst, Math.abs(misfit)), 0),
    },
  };
}
