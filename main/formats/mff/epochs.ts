import { InputError } from "../../../common/errors.ts";
import type { RecordingEvent, Segment, TrialInfo } from "../../../common/model/recording.ts";
import { countBefore } from "../../../common/model/timeline.ts";
import { findAll, numberAt, textAt, type XmlElement } from "../../io/xml.ts";
import type { MffFolder } from "./folder.ts";
import type { Signal } from "./signal.ts";

/** A stretch between pauses, or a trial. `begin` is in seconds from the folder's record time. */
interface Epoch {
  begin: number;
  sampleCount: number;
}

export interface MffTimeline {
  segments: Segment[];
  trials?: TrialInfo;
  /** One at each trial's event. */
  trialEvents: RecordingEvent[];
  /** Of the EEG, from 0: those that are marked bad in every trial. */
  badChannels: number[];
  /** The unit of the folder's times and durations. */
  secondsPerTick: number;
  /** Seconds from the record time to the first sample. */
  firstSample: number;
  /** From seconds after the record time to the recording's clock. */
  onsetOf(seconds: number): number;
}

/** Ticks are microseconds, but nanoseconds in the oldest files. The length of the first epoch tells which. */
function readEpochs(
  folder: MffFolder,
  { blocks, samplingRate }: Signal,
  warnings: string[],
): { epochs: Epoch[]; secondsPerTick: number } {
  const listed = findAll(folder.xml("epochs.xml"), "epoch");
  if (listed.length === 0) {
    warnings.push(`${folder.name} has no list of epochs, so pauses in the recording cannot be found.`);
    return { epochs: [{ begin: 0, sampleCount: blocks[blocks.length - 1].stop }], secondsPerTick: 1e-6 };
  }
  const epochs: Epoch[] = [];
  let secondsPerTick = 0;
  let nextBlock = 1;
  let end = -Infinity;
  for (const [index, entry] of listed.entries()) {
    const [begin, finish, first, last] = ["beginTime", "endTime", "firstBlock", "lastBlock"].map((name) =>
      numberAt(entry, name),
    );
    const refuse = (cause: string): InputError =>
      new InputError(
        `Epoch ${index + 1} in epochs.xml of ${folder.name} ${cause}. Export the recording again from Net Station.`,
      );
    if (![begin, finish, last].every(Number.isSafeInteger) || first !== nextBlock || last < first)
      throw refuse("has no valid times or blocks");
    nextBlock = last + 1;
    if (first > blocks.length) continue;
    const sampleCount = blocks[Math.min(last, blocks.length) - 1].stop - blocks[first - 1].start;
    const seconds = sampleCount / samplingRate;
    const isWhole = last <= blocks.length;
    secondsPerTick ||= (
      isWhole ? (finish - begin) / seconds > 3e7 : numberAt(folder.xml("info.xml"), "mffVersion") === 0
    )
      ? 1e-9
      : 1e-6;
    if (begin * secondsPerTick < end - 0.4 / samplingRate) throw refuse("begins before the one before it ends");
    if (isWhole && Math.abs((finish - begin) * secondsPerTick - seconds) > 1.5 / samplingRate) {
      warnings.push(
        `Epoch ${index + 1} should last ${(finish - begin) * secondsPerTick} s, but holds ${seconds} s of samples.`,
      );
    }
    end = begin * secondsPerTick + seconds;
    if (sampleCount > 0) epochs.push({ begin: begin * secondsPerTick, sampleCount });
  }
  if (epochs.length === 0)
    throw new InputError(`${folder.name} has no samples. Export the recording again from Net Station.`);
  if (nextBlock - 1 !== blocks.length) {
    warnings.push(
      `epochs.xml lists ${nextBlock - 1} blocks of samples, but the signal holds ${blocks.length}. Only those in both are read.`,
    );
  }
  return { epochs, secondsPerTick };
}

function badChannelsOf(segment: XmlElement): number[] {
  return findAll(segment, "channelStatus", "channels")
    .filter(({ attributes }) => attributes.get("signalBin") === "1" && attributes.get("exclusion") === "badChannels")
    .flatMap(({ text }) => text.split(/\s+/).map((number) => Number(number) - 1));
}

function averagedCount(segment: XmlElement): number {
  return numberAt(
    findAll(segment, "keys", "key").find((key) => textAt(key, "keyCode") === "#seg"),
    "data",
  );
}

/** Segmented and averaged recordings list in categories.xml the condition of each epoch and the time of its event. */
export function readTimeline(folder: MffFolder, signal: Signal, warnings: string[]): MffTimeline {
  const { samplingRate } = signal;
  const { epochs, secondsPerTick } = readEpochs(folder, signal, warnings);
  const listed = findAll(folder.xml("categories.xml"), "cat").flatMap((category) =>
    findAll(category, "segments", "seg").map((segment) => {
      const [begin, event] = ["beginTime", "evtBegin"].map((name) => numberAt(segment, name) * secondsPerTick);
      return { segment, condition: textAt(category, "name"), begin, delay: event - begin };
    }),
  );
  const byBegin = new Map(listed.map((entry) => [entry.begin, entry]));
  const cuts = epochs.flatMap(({ begin }) => byBegin.get(begin) ?? []).filter(({ delay }) => Number.isFinite(delay));
  const isCut = cuts.length === epochs.length;
  // An event may fall anywhere within its sample.
  const isAlike =
    isCut &&
    epochs.every(
      ({ sampleCount }, index) =>
        sampleCount === epochs[0].sampleCount && Math.abs(cuts[index].delay - cuts[0].delay) < 1 / samplingRate,
    );
  if (listed.length > 0 && !isAlike)
    warnings.push(
      "The segments in categories.xml are not trials of one length and timing, and are read as plain segments.",
    );
  const rejected = cuts.filter(({ segment }) => segment.attributes.get("status") === "bad").length;
  if (rejected > 0)
    warnings.push(`Net Station marked ${rejected} of the ${cuts.length} segments as bad. They are read with the rest.`);

  const segments = epochs.map(({ begin, sampleCount }, index) => ({
    onset: isAlike ? (index * sampleCount) / samplingRate : Number((begin - epochs[0].begin).toFixed(9)),
    sampleCount,
  }));
  function onsetOf(seconds: number): number {
    const index = Math.max(0, countBefore(epochs, ({ begin }) => begin <= seconds + 1e-9) - 1);
    return Number((segments[index].onset + seconds - epochs[index].begin).toFixed(9));
  }
  const averaged = cuts.map(({ segment }) => averagedCount(segment));
  const trials = isAlike && {
    tmin: 0 - Math.round(cuts[0].delay * samplingRate) / samplingRate,
    conditions: cuts.map(({ condition }) => condition),
    ...(averaged.every((count) => count > 0) && { averaged }),
  };
  const badLists = isCut ? cuts.map(({ segment }) => badChannelsOf(segment)) : [[]];
  return {
    segments,
    ...(trials && { trials }),
    trialEvents: cuts.map(({ begin, delay, condition }) => ({
      onset: onsetOf(begin + delay),
      duration: 0,
      label: condition,
    })),
    badChannels: badLists[0].filter((channel) => badLists.every((list) => list.includes(channel))),
    secondsPerTick,
    firstSample: epochs[0].begin,
    onsetOf,
  };
}
