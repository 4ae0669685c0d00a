import { InputError } from "../../../common/errors.ts";
import { ignoreProgress, type OnProgress } from "../../../common/api/progress.ts";
import {
  allChannels,
  type Recording,
  type RecordingEvent,
  type RecordingHeader,
} from "../../../common/model/recording.ts";
import { blocksOf, countBefore, segmentRanges } from "../../../common/model/timeline.ts";
import { LIMITS } from "../../io/limits.ts";
import { nativeRange } from "../samples/mixed-rates.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { bitNumbers, type CodeRun, idleBits, isRestless, settledPulses } from "./trigger-codes.ts";

export interface TriggerOptions {
  /** Default: the channel that combines the trigger lines. */
  channel?: string;
  /** The bits that count. Default: all (of BioSemi's Status, the low 16) but those that are high throughout. */
  mask?: number;
  /** A value that lasts no longer, on the way to another code, is no event. Default: 1 ms, at least one sample. */
  settleSamples?: number;
  /** Reads the channel as analogue, in its unit: each excursion across this level is an event with the code 1. */
  threshold?: number;
}

export interface Triggers {
  /** Each has its decimal code as its label, and lasts as long as the code does. */
  events: RecordingEvent[];
  /** What was assumed or left out, each a full sentence. */
  notes: string[];
}

/** Channels that hold all lines as one number, the likeliest first. */
const COMPOSITE_NAMES = [/^STI ?101$/i, /^STI ?014$/i, /^status$/i, /^UPPT0*1$/i, /^(trig(gers?)?|stim|markers?)$/i];
const BLOCK_SAMPLES = 2 ** 16;

/** The channels that `findTriggers` reads: the named one, or else the composite one, or else every trigger line. */
export function triggerChannels(header: RecordingHeader, name?: string): number[] {
  const names = header.channels.map((channel) => channel.name);
  const lines = allChannels(header).filter((index) => header.channels[index].type === "stim");
  if (name === undefined) {
    // The mean of codes over trials is no code.
    if (header.trials?.averaged) return [];
    const composites = COMPOSITE_NAMES.flatMap((pattern) => lines.filter((index) => pattern.test(names[index])));
    return composites.length ? [composites[0]] : lines;
  }
  if (names.includes(name)) return [names.indexOf(name)];
  const choices = lines.length ? lines.map((index) => names[index]) : names;
  throw new InputError(`There is no channel "${name}" to read triggers from. Choose from ${nameList(choices, 400)}.`);
}

/** A channel at the rate at which it was stored, so that no pulse is lost to resampling. */
interface Line {
  name: string;
  rate: number;
  /** How far from a whole number a stored code may lie. */
  slack: number;
  segments: { onset: number; start: number; stop: number }[];
  blocks(): Generator<{ samples: Float64Array; start: number; segment: number }>;
}

function lineOf(recording: Recording, index: number, onProgress: OnProgress): Line {
  const { header } = recording;
  const { name, nativeRate, resolution = 0 } = header.channels[index];
  const readNative = nativeRate ? recording.readNative?.bind(recording) : undefined;
  const rate = (readNative && nativeRate) ?? header.samplingRate;
  const ratio = rate / header.samplingRate;
  const segments = segmentRanges(header).map((range) => {
    const { start, stop } = nativeRange(range, ratio);
    return { start, stop, onset: range.onset + (start / ratio - range.start) / header.samplingRate };
  });
  function* blocks(): ReturnType<Line["blocks"]> {
    for (const [segment, range] of segments.entries()) {
      for (const { start, stop } of blocksOf(range, BLOCK_SAMPLES)) {
        onProgress({ stage: "Finding triggers", fraction: start / ratio / header.sampleCount });
        yield { samples: readNative?.(index, start, stop) ?? recording.read(start, stop, [index])[0], start, segment };
      }
    }
  }
  return { name, rate, slack: Math.max(1e-3, resolution), segments, blocks };
}

/** Splits a line into runs of one code. `codeOf` gives NaN for a value that is no code, which ends the search. */
function findRuns(line: Line, codeOf: (value: number, standing: number) => number): CodeRun[] | undefined {
  const runs: CodeRun[] = [];
  let run: CodeRun | undefined;
  for (const { samples, start, segment } of line.blocks()) {
    for (let i = 0; i < samples.length; i++) {
      const code = Number.isFinite(samples[i]) ? codeOf(samples[i], run?.code ?? 0) : 0;
      if (run?.code === code && run.segment === segment) run.stop++;
      else if (Number.isNaN(code) || runs.length > 2 * LIMITS.events.most) return undefined;
      else runs.push((run = { start: start + i, stop: start + i + 1, code, segment }));
    }
  }
  return runs;
}

function digitalRuns(line: Line, mask: number | undefined, notes: string[]): CodeRun[] | undefined {
  // The upper byte of BioSemi's Status holds the amplifier's state.
  const bits = mask ?? (/^status$/i.test(line.name) ? 0xffff : -1);
  const runs = findRuns(line, (value) => {
    const word = Math.round(value);
    if (Math.abs(value - word) > line.slack) return NaN;
    // A 16-bit word with its top line high is stored as a negative number.
    return ((word < 0 && word >= -0x8000 ? word + 0x10000 : word) & bits) >>> 0;
  });
  if (!runs || isRestless(runs)) return undefined;
  const idle = runs.length > line.segments.length ? idleBits(runs) : 0;
  if (idle === 0) return runs;
  const finding = `On ${line.name}, these bits (counted from 0) are high throughout: ${bitNumbers(idle).join(", ")}.`;
  if (mask !== undefined) {
    notes.push(`${finding} They add ${idle} to every code; the mask ${(mask & ~idle) >>> 0} leaves them out.`);
    return runs;
  }
  notes.push(`${finding} They were taken for unused lines and left out of the codes. Give a mask to choose the bits.`);
  return runs.map((run) => ({ ...run, code: (run.code & ~idle) >>> 0 }));
}

/** Halfway between a line's two levels, or undefined where it is noise and spends its time between its extremes. */
function midLevel(line: Line): { threshold: number; hysteresis: number } | undefined {
  let low = Infinity;
  let high = -Infinity;
  for (const { samples } of line.blocks()) {
    for (const value of samples) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  const threshold = (low + high) / 2;
  const hysteresis = (high - low) / 6;
  let between = 0;
  let count = 0;
  for (const { samples } of line.blocks()) {
    count += samples.length;
    for (const value of samples) if (Math.abs(value - threshold) <= hysteresis) between++;
  }
  return between < 0.05 * count ? { threshold, hysteresis } : undefined;
}

function analogueRuns(line: Line, chosen: number | undefined, notes: string[]): CodeRun[] | undefined {
  const level = chosen === undefined ? midLevel(line) : { threshold: chosen, hysteresis: 0 };
  if (!level) return undefined;
  const { threshold, hysteresis } = level;
  const runs = findRuns(line, (value, high) => Number(value > threshold - (high ? hysteresis : 0)));
  if (!runs) return undefined;
  if (chosen === undefined) {
    notes.push(`${line.name} is analogue; it was read with a threshold of ${Number(threshold.toPrecision(3))}.`);
  }
  const excess = runs.reduce((sum, { start, stop, code }) => sum + (code ? stop - start : start - stop), 0);
  if (excess <= 0) return runs;
  notes.push(`${line.name} rests above its threshold, so its falls were taken as the events.`);
  return runs.map((run) => ({ ...run, code: 1 - run.code }));
}

function triggersOfLine(line: Line, { mask, settleSamples, threshold }: TriggerOptions): Triggers {
  const notes: string[] = [];
  const runs = (threshold === undefined && digitalRuns(line, mask, notes)) || analogueRuns(line, threshold, notes);
  if (!runs?.length) {
    return { events: [], notes: [`${line.name} holds neither codes nor clear pulses, so it gave no events.`] };
  }
  if (runs[0].code !== 0) {
    notes.push(`${line.name} is at ${runs[0].code} from its first sample. That has no onset, so it is no event.`);
  }
  const pulses = settledPulses(runs, settleSamples ?? Math.max(1, Math.floor(line.rate / 1000)));
  const events = pulses.map(({ start, stop, code, segment }) => ({
    onset: line.segments[segment].onset + (start - line.segments[segment].start) / line.rate,
    duration: (stop - start) / line.rate,
    label: String(code),
  }));
  return { events, notes };
}

/** Reads the codes on a trigger channel as events. Of several lines without a composite, labels are "line/code". */
export function findTriggers(
  recording: Recording,
  options: TriggerOptions = {},
  onProgress: OnProgress = ignoreProgress,
): Triggers {
  const { mask } = options;
  if (mask !== undefined && !(Number.isInteger(mask) && mask > 0 && mask < 2 ** 32)) {
    throw new InputError(`The trigger mask is ${mask}. Give a whole number from 1 to ${2 ** 32 - 1}, such as 255.`);
  }
  const lines = triggerChannels(recording.header, options.channel).map((index) => lineOf(recording, index, onProgress));
  const found = lines.map((line) => triggersOfLine(line, options));
  const events = found.flatMap(({ events }, index) =>
    lines.length === 1 ? events : events.map((event) => ({ ...event, label: `${lines[index].name}/${event.label}` })),
  );
  return { events: events.sort((a, b) => a.onset - b.onset), notes: found.flatMap(({ notes }) => notes) };
}

/** A header's events, and those triggers that it does not hold already, to a sample, as "5" or "Stimulus/S  5". */
export function mergeEvents({ events, samplingRate }: RecordingHeader, triggers: RecordingEvent[]): RecordingEvent[] {
  const reach = 1.001 / samplingRate;
  const matched = new Set<number>();
  const unseen = triggers.filter(({ onset, label }) => {
    const first = countBefore(events, (event) => event.onset < onset - reach);
    for (let i = first; i < events.length && events[i].onset <= onset + reach; i++) {
      const code = /(?:^|\D)0*(\d{1,10})$/.exec(events[i].label.slice(-24))?.[1];
      if (matched.has(i) || (events[i].label !== label && code !== label)) continue;
      matched.add(i);
      return false;
    }
    return true;
  });
  return [...events, ...unseen].sort((a, b) => a.onset - b.onset);
}
