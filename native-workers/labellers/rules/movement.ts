// A few seconds of gross movement hold more power than all the rest of a recording, and would decide every sign.
import { median } from "../../../common/math/statistics.ts";
import { blocksOf, type SampleRange, totalLength } from "../../../common/model/timeline.ts";
import type { Spectra } from "../../signal/welch.ts";
import { createRealFourier } from "../../signal/real-fourier.ts";
import type { ChannelSignal, LabelInput } from "../input.ts";

const BLOCK_SECONDS = 0.5;
/** In gross movement, most sources at once have this many times their usual power. A blink raises only a few. */
const GROSS_POWER = 50;
/** What fills more of the time than this, as burst suppression does, is the recording's own character. */
const MOST_SHARE = 0.25;
/** Enough for a steady spectrum. */
const MOST_WINDOWS = 300;

/** The stretches without gross movement, each a block away from it. Undefined where there is none to leave out. */
function calmRanges(sources: Float32Array[], samplingRate: number): SampleRange[] | undefined {
  const { length } = sources[0];
  const blocks = [...blocksOf({ start: 0, stop: length }, Math.ceil(BLOCK_SECONDS * samplingRate))];
  const relativePowers = sources.map((source) => {
    const powers = blocks.map(({ start, stop }) => {
      let sum = 0;
      for (let t = start; t < stop; t++) sum += source[t] * source[t];
      return sum / (stop - start);
    });
    const usual = median(powers);
    return powers.map((power) => power / usual || 0);
  });
  const isGross = blocks.map((_, k) => median(relativePowers.map((own) => own[k])) > GROSS_POWER);
  const ranges: SampleRange[] = [];
  blocks.forEach((block, k) => {
    if (isGross[k - 1] || isGross[k] || isGross[k + 1]) return;
    const last = ranges.at(-1);
    if (last?.stop === block.start) last.stop = block.stop;
    else ranges.push({ ...block });
  });
  const share = 1 - totalLength(ranges) / length;
  return share > 0 && share <= MOST_SHARE ? ranges : undefined;
}

function joined(signal: Float32Array, ranges: SampleRange[]): Float32Array {
  const kept = new Float32Array(totalLength(ranges));
  let filled = 0;
  for (const { start, stop } of ranges) {
    kept.set(signal.subarray(start, stop), filled);
    filled += stop - start;
  }
  return kept;
}

/** Welch's spectra within the ranges, with the bins of `whole` and up to a factor. `whole` itself if no window fits. */
function spectraWithin(sources: Float32Array[], ranges: SampleRange[], whole: Spectra, samplingRate: number): Spectra {
  const size = Math.round(samplingRate / whole.binHz);
  const hop = Math.max(size / 2, Math.floor(totalLength(ranges) / MOST_WINDOWS));
  const starts = ranges.flatMap(({ start, stop }) =>
    Array.from({ length: Math.floor((stop - start - size) / hop) + 1 }, (_, k) => start + k * hop),
  );
  if (starts.length === 0) return whole;
  const fourier = createRealFourier(size);
  const taper = Float64Array.from({ length: size }, (_, t) => Math.sin((Math.PI * t) / size) ** 2);
  const window = new Float64Array(size);
  const power = sources.map((source) => {
    const sums = new Float64Array(size / 2 + 1);
    for (const start of starts) {
      let level = 0;
      for (let t = 0; t < size; t++) level += source[start + t] / size;
      for (let t = 0; t < size; t++) window[t] = taper[t] * (source[start + t] - level);
      const bins = fourier.analyse(window);
      for (let bin = 0; bin < sums.length; bin++) sums[bin] += bins[bin];
    }
    return sums;
  });
  return { binHz: whole.binHz, power };
}

/** The input less its stretches of gross movement, and how many seconds those were. */
export function withoutMovement(input: LabelInput): { calm: LabelInput; movementSeconds: number } {
  const { courses, samplingRate } = input;
  // Among very few sources, the eyes alone may be most of them.
  const ranges = courses && courses.sources.length >= 6 ? calmRanges(courses.sources, samplingRate) : undefined;
  if (!courses || !ranges) return { calm: input, movementSeconds: 0 };
  const cutSources = (sources: Float32Array[], by: SampleRange[]): Float32Array[] => sources.map((x) => joined(x, by));
  const cutChannels = (channels: ChannelSignal[], by: SampleRange[]): ChannelSignal[] =>
    channels.map(({ name, signal }) => ({ name, signal: joined(signal, by) }));
  const { sources, eog, frontal, pulse } = courses;
  const ofPulse = calmRanges(pulse.sources, samplingRate);
  return {
    calm: {
      ...input,
      spectra: spectraWithin(sources, ranges, input.spectra, samplingRate),
      courses: {
        sources: cutSources(sources, ranges),
        eog: cutChannels(eog, ranges),
        frontal: cutChannels(frontal, ranges),
        pulse: ofPulse
          ? { ...pulse, sources: cutSources(pulse.sources, ofPulse), ecg: cutChannels(pulse.ecg, ofPulse) }
          : pulse,
      },
    },
    movementSeconds: (sources[0].length - totalLength(ranges)) / samplingRate,
  };
}
