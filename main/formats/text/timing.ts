import { InputError } from "../../../common/errors.ts";
import type { RecordingEvent, RecordingHeader, Segment, TrialInfo } from "../../../common/model/recording.ts";
import { countBefore, type Timeline, timeOfSample } from "../../../common/model/timeline.ts";
import {
  agreesWithRate,
  fitStamps,
  rateUncertainty,
  roundestRate,
  segmentsOf,
  type Stamps,
  stampWarnings,
} from "../timing/time-stamps.ts";
import type { Layout } from "./layout.ts";
import type { RowEvents, Run } from "./row-events.ts";
import type { Scan } from "./scan.ts";

export type Timing = Pick<
  RecordingHeader,
  "samplingRate" | "segments" | "events" | "trials" | "startTime" | "warnings"
>;

function runsOf({ runs }: RowEvents, role: string): Run[] {
  return [...runs].find(([column]) => column.role === role)?.[1] ?? [];
}

/** Trials are runs of one length whose times all start alike. */
function findTrials(events: RowEvents, stamps: Stamps): TrialInfo | undefined {
  const trials = runsOf(events, "trial");
  const conditions = runsOf(events, "condition");
  if (trials.length === 0 || (trials.length === 1 && conditions.length !== 1)) return undefined;
  const [tmin] = stamps.read(0, 1);
  const isAlike = ({ start, stop }: Run): boolean =>
    stop - start === trials[0].stop && stamps.read(start, start + 1)[0] === tmin;
  if (!trials.every(isAlike)) return undefined;
  const conditionAt = (sample: number): string =>
    conditions[countBefore(conditions, ({ stop }) => stop <= sample)]?.label ?? "trial";
  return { tmin, conditions: trials.map(({ start }) => conditionAt(start)) };
}

function endToEnd(breaks: number[], sampleCount: number, samplingRate: number): Segment[] {
  const starts = [...new Set([0, ...breaks])].filter((start) => start < sampleCount).sort((a, b) => a - b);
  return starts.map((start, index) => ({
    onset: start / samplingRate,
    sampleCount: (starts[index + 1] ?? sampleCount) - start,
  }));
}

/** A label on one row is a moment; on several rows in a run, it lasts. Where columns compete, labels name theirs. */
function listEvents({ runs, timed }: RowEvents, timeline: Timeline, hasTrials: boolean): RecordingEvent[] {
  const roles = hasTrials ? ["event"] : ["event", "trial", "condition"];
  const used = [...runs].filter(([{ role }, list]) => roles.includes(role) && list.length > 0);
  const markerCount = used.filter(([{ role }]) => role === "event").length;
  const fromRuns = used.flatMap(([{ name, role }, list]) =>
    list
      .filter(({ label }) => label !== "")
      .map(({ start, stop, label }) => {
        const onset = timeOfSample(timeline, start);
        const duration = stop - start > 1 ? timeOfSample(timeline, stop - 1) + 1 / timeline.samplingRate - onset : 0;
        return { onset, duration, label: role === "event" && markerCount === 1 ? label : `${name}/${label}` };
      }),
  );
  const fromTimes = timed.map(({ sample, delay, duration, label }) => ({
    onset: timeOfSample(timeline, sample) + delay,
    duration,
    label,
  }));
  // To the nanosecond, which hides the rounding of the sums above.
  return [...fromTimes, ...fromRuns].map(({ onset, duration, label }) => ({
    onset: Number(onset.toFixed(9)),
    duration: Number(duration.toFixed(9)),
    label,
  }));
}

/** The rate, the segments and the events, from the times of all rows. */
export function findTiming({ time, statedRate }: Layout, scan: Scan, stamps: Stamps, fileName: string): Timing {
  const startsOf = (role: string): number[] =>
    runsOf(scan.events, role)
      .map(({ start }) => start)
      .filter((start) => start < scan.sampleCount);
  const labelled = time && findTrials(scan.events, stamps);
  const breaks = [...startsOf("segment"), ...(labelled || !time ? startsOf("trial") : [])];
  const fit = time && fitStamps(stamps, { breaks });
  if (!time || !fit || !(fit.rate > 0 && fit.rate < Infinity)) {
    if (!statedRate)
      throw new InputError(
        `The times in ${fileName} do not rise from row to row. Give the sampling rate with --rate HZ.`,
      );
    const timeline = { samplingRate: statedRate, segments: endToEnd(breaks, scan.sampleCount, statedRate) };
    const warnings = time
      ? [`The times in "${time.column.name}" do not rise and are left out, so gaps are not found.`]
      : [];
    return { ...timeline, events: listEvents(scan.events, timeline, false), warnings };
  }

  const samplingRate = statedRate ?? roundestRate(fit);
  // Trials with a break inside are not whole, so the file is then read as the segments that its times show.
  const trials = fit.stretches.length === labelled?.conditions.length ? labelled : undefined;
  const warnings = trials ? [] : stampWarnings(fit, breaks);
  const measured = `${Number(fit.rate.toPrecision(6))} Hz`;
  if (statedRate && !agreesWithRate(fit, statedRate)) {
    warnings.push(
      `The times in "${time.column.name}" give ${measured}, but the stated rate of ${statedRate} Hz is used.`,
    );
  } else if (!statedRate && rateUncertainty(fit) > 1e-6) {
    warnings.push(
      `The times in "${time.column.name}" give ${measured}, taken as ${samplingRate} Hz. If the rate is another, give it with --rate.`,
    );
  }
  const timeline = {
    samplingRate,
    segments: trials ? endToEnd(breaks, scan.sampleCount, samplingRate) : segmentsOf(fit, samplingRate),
  };
  const start = time.zone === undefined ? undefined : new Date(Math.round(1000 * stamps.read(0, 1)[0]));
  const isDate = start !== undefined && start.getUTCFullYear() >= 1000 && start.getUTCFullYear() <= 9999;
  return {
    ...timeline,
    events: listEvents(scan.events, timeline, trials !== undefined),
    ...(trials && { trials }),
    ...(isDate && { startTime: start.toISOString().replace(/(\.000)?Z$/, time.zone ?? "") }),
    warnings,
  };
}
