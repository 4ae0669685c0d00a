import { besselI0 } from "../../../common/math/bessel.ts";
import { type Channel, isBrainType, type Recording, type RecordingHeader } from "../../../common/model/recording.ts";
import { blocksOf, type SampleRange, segmentOfSample } from "../../../common/model/timeline.ts";

/** A Kaiser-windowed sinc: about 80 dB down in the stop band, with a transition a fifth of the band wide. */
const ZERO_CROSSINGS = 24;
const KAISER_BETA = 8;
const STEPS_PER_CROSSING = 1024;
/** On the way down, this puts the whole transition below the new Nyquist frequency. */
const DOWNSAMPLING_CUTOFF = 0.9;
const NATIVE_BLOCK = 2 ** 18;

let kernelTable: Float64Array | undefined;

function kernel(): Float64Array {
  return (kernelTable ??= Float64Array.from({ length: ZERO_CROSSINGS * STEPS_PER_CROSSING + 2 }, (_, step) => {
    const x = step / STEPS_PER_CROSSING;
    if (x >= ZERO_CROSSINGS || Number.isInteger(x)) return x === 0 ? 1 : 0;
    const window = besselI0(KAISER_BETA * Math.sqrt(1 - (x / ZERO_CROSSINGS) ** 2)) / besselI0(KAISER_BETA);
    return (window * Math.sin(Math.PI * x)) / (Math.PI * x);
  }));
}

/** The rate of a recording whose channels have these rates: the highest among EEG and MEG, or else among all. */
export function commonRate(channels: Pick<Channel, "type">[], rates: number[]): number {
  const brainRates = rates.filter((_, index) => isBrainType(channels[index].type));
  return Math.max(...(brainRates.length ? brainRates : rates));
}

/** The native samples that lie within a range of the recording's samples. `ratio` is native rate / recording's rate. */
export function nativeRange({ start, stop }: SampleRange, ratio: number): SampleRange {
  const firstFrom = (sample: number): number => Math.max(0, Math.ceil(sample * ratio - 1e-6));
  return { start: firstFrom(start), stop: firstFrom(stop) };
}

/** One channel's native samples from number `first` on. */
interface Stretch {
  samples: Float64Array;
  first: number;
  ratio: number;
}

function interpolate({ samples, first, ratio }: Stretch, cutoff: number, start: number, out: Float64Array): void {
  const table = kernel();
  const reach = ZERO_CROSSINGS / cutoff;
  const last = samples.length - 1;
  for (let i = 0; i < out.length; i++) {
    const position = (start + i) * ratio;
    let sum = 0;
    let weights = 0;
    for (let k = Math.ceil(position - reach); k <= position + reach; k++) {
      const step = Math.abs(k - position) * cutoff * STEPS_PER_CROSSING;
      const below = Math.floor(step);
      const weight = table[below] + (step - below) * (table[below + 1] - table[below]);
      sum += weight * samples[Math.max(0, Math.min(last, k - first))];
      weights += weight;
    }
    out[i] = sum / weights;
  }
}

/** Codes must not ring: each sample takes the largest code within its interval, or else the one that stands. */
function holdCodes({ samples, first, ratio }: Stretch, start: number, out: Float64Array): void {
  const at = (k: number): number => samples[Math.max(0, Math.min(samples.length - 1, k - first))];
  for (let i = 0; i < out.length; i++) {
    const from = Math.floor((start + i) * ratio + 1e-6);
    const to = Math.floor((start + i + 1) * ratio + 1e-6);
    let code = at(from);
    for (let k = from + 1; k < to; k++) code = Math.max(code, at(k));
    out[i] = code;
  }
}

/**
 * Samples [start, stop) of a channel with a `nativeRate`, at the recording's rate, by band-limited interpolation.
 * Native sample k lies at the recording's sample k / ratio. A segment's end values continue beyond it, so that
 * nothing crosses a gap, and a value does not depend on the range that was asked for.
 */
export function readAtCommonRate(
  header: RecordingHeader,
  readNative: NonNullable<Recording["readNative"]>,
  channel: number,
  start: number,
  stop: number,
): Float64Array {
  const { type, nativeRate = header.samplingRate } = header.channels[channel];
  const ratio = nativeRate / header.samplingRate;
  const cutoff = ratio > 1 ? DOWNSAMPLING_CUTOFF / ratio : 1;
  const margin = Math.ceil(ZERO_CROSSINGS / cutoff) + 1;
  const out = new Float64Array(stop - start);

  for (let from = start; from < stop;) {
    const segment = segmentOfSample(header, from);
    const held = nativeRange(segment, ratio);
    const part = { start: from, stop: Math.min(stop, segment.stop) };
    if (part.stop <= from) throw new RangeError(`Sample ${from} lies beyond the recording.`);
    for (const block of blocksOf(part, Math.ceil(NATIVE_BLOCK / ratio))) {
      const wanted = nativeRange(block, ratio);
      // A segment too short for a sample of its own takes the one before it.
      const first = Math.min(held.stop - 1, Math.max(held.start, wanted.start - margin));
      const stretch = { samples: readNative(channel, first, Math.min(held.stop, wanted.stop + margin)), first, ratio };
      const target = out.subarray(block.start - start, block.stop - start);
      if (type === "stim") holdCodes(stretch, block.start, target);
      else interpolate(stretch, cutoff, block.start, target);
    }
    from = part.stop;
  }
  return out;
}
