import { InputError } from "../../../common/errors.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { allChannels, type Channel, type Recording, type RecordingEvent } from "../../../common/model/recording.ts";
import { blockLength, blocksOf } from "../../../common/model/timeline.ts";
import { displayUnit } from "../../../common/model/units.ts";
import { nativeRange } from "../samples/mixed-rates.ts";

/** Twice the relative error of rounding to float32. */
const FLOAT32_TOLERANCE = 2 ** -23;

/**
 * The samples are computed a second time for the check, maybe in other blocks, and a filter's rounding depends on those.
 * It is far below a billionth of the largest sample, or, where the filter has left nothing, a millionth of a µV or fT.
 */
function roundingOf({ type, unit }: Channel, samples: Float64Array): number {
  if (type === "stim") return 0;
  const largest = samples.reduce((most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most), 0);
  const { factor } = displayUnit(unit);
  return Math.max(1e-9 * largest, factor > 1 ? 1e-6 / factor : 0);
}

export interface WrittenCheck {
  /** The error that a sample may have, given its channel's index, in that channel's unit. */
  absolute?: (channel: number) => number;
  /** The error that it may have besides, as a share of its value. Default: that of float32. */
  relative?: number;
  /** The relative error that the sampling rate may have. Default: that of float32. */
  rate?: number;
  /** Where given, the events must come back with their labels, and with times within this many seconds. */
  eventSeconds?: number;
}

function mismatch(what: string, written: unknown, meant: unknown): InputError {
  return new InputError(
    `The export was read back and failed its check, so it was not kept: ${what} is ${written} in place of ${meant}. ` +
      `Try another format or another drive.`,
  );
}

function checkEvents(meant: RecordingEvent[], written: RecordingEvent[], seconds: number): void {
  if (written.length !== meant.length) throw mismatch("the number of events", written.length, meant.length);
  const byLabel = (a: RecordingEvent, b: RecordingEvent): number =>
    a.label === b.label ? a.onset - b.onset : a.label < b.label ? -1 : 1;
  const found = written.toSorted(byLabel);
  meant.toSorted(byLabel).forEach(({ label, onset }, index) => {
    if (found[index].label === label && Math.abs(found[index].onset - onset) <= seconds) return;
    throw mismatch("an event", `"${found[index].label}" at ${found[index].onset} s`, `"${label}" at ${onset} s`);
  });
}

/**
 * Throws unless `written` has the channels, rate and samples of `meant`. Channels that both hold at the same native
 * rate are compared at that rate. A sample that is not finite must come back as one that is not.
 */
export function checkWritten(meant: Recording, written: Recording, check: WrittenCheck, onProgress: OnProgress): void {
  const { absolute = () => 0, relative = FLOAT32_TOLERANCE, rate = FLOAT32_TOLERANCE, eventSeconds } = check;
  const { channels, sampleCount, samplingRate, events } = meant.header;
  const found = written.header;
  if (found.channels.length !== channels.length) {
    throw mismatch("the number of channels", found.channels.length, channels.length);
  }
  if (found.sampleCount !== sampleCount) throw mismatch("the number of samples", found.sampleCount, sampleCount);
  if (!(Math.abs(found.samplingRate / samplingRate - 1) <= rate)) {
    throw mismatch("the sampling rate", found.samplingRate, samplingRate);
  }
  if (eventSeconds !== undefined) checkEvents(events, found.events, eventSeconds);

  function compare(channel: number, start: number, wanted: Float64Array, got: Float64Array): void {
    const allowed = absolute(channel);
    let rounding: number | undefined;
    for (let i = 0; i < wanted.length; i++) {
      // NaN where a sample is not finite.
      const excess = Math.abs(got[i] - wanted[i]) - (allowed + relative * Math.abs(wanted[i]));
      if (excess <= 0 || (!Number.isFinite(wanted[i]) && !Number.isFinite(got[i]))) continue;
      if (excess <= (rounding ??= roundingOf(channels[channel], wanted))) continue;
      throw mismatch(`sample ${start + i} of ${channels[channel].name}`, got[i], wanted[i]);
    }
  }

  const isNative = (index: number): boolean => Boolean(meant.readNative && found.channels[index].nativeRate);
  const native = allChannels(meant.header).filter(isNative);
  const common = allChannels(meant.header).filter((index) => !isNative(index));
  for (const block of blocksOf({ start: 0, stop: sampleCount }, blockLength(channels.length))) {
    onProgress({ stage: "Checking the export", fraction: block.start / sampleCount });
    const got = written.read(block.start, block.stop, common);
    meant.read(block.start, block.stop, common).forEach((row, i) => compare(common[i], block.start, row, got[i]));
    if (!meant.readNative || !written.readNative) continue;
    for (const channel of native) {
      const { start, stop } = nativeRange(block, (channels[channel].nativeRate ?? samplingRate) / samplingRate);
      compare(channel, start, meant.readNative(channel, start, stop), written.readNative(channel, start, stop));
    }
  }
}
