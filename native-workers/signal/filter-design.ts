import { InputError } from "../../common/errors.ts";
import type { Filters } from "../../common/model/filters.ts";

/** A Hamming window needs 3.3 / (transition width in Hz) seconds, for 0.02 dB of ripple and 53 dB of attenuation. */
const HAMMING_SECONDS_HZ = 3.3;
const MOST_TAPS = 2 ** 21;

/** A windowed sinc with gain 1 at 0 Hz and 1/2 at `cutoff`, whose transition is `width` Hz wide. */
function lowpassTaps(cutoff: number, width: number, samplingRate: number): Float64Array {
  const length = Math.round((HAMMING_SECONDS_HZ * samplingRate) / width) | 1;
  if (!(length > 0 && (HAMMING_SECONDS_HZ * samplingRate) / width <= MOST_TAPS)) {
    throw new InputError(
      `A filter with a transition of ${+width.toPrecision(3)} Hz would be longer than ${MOST_TAPS} samples. ` +
        `Choose an edge further from 0 Hz and from half the sampling rate.`,
    );
  }
  const half = (length - 1) / 2;
  const taps = Float64Array.from({ length }, (_, index) => {
    const t = index - half;
    const phase = (2 * Math.PI * cutoff * t) / samplingRate;
    return t === 0 ? 1 : (Math.sin(phase) / phase) * (0.54 + 0.46 * Math.cos((Math.PI * t) / half));
  });
  const sum = taps.reduce((total, tap) => total + tap);
  return taps.map((tap) => tap / sum);
}

function checkBelowNyquist(name: string, hz: number, limit: number, samplingRate: number): void {
  if (hz < limit) return;
  throw new InputError(
    `A ${name} at ${hz} Hz needs a higher sampling rate than ${+samplingRate.toFixed(3)} Hz. ` +
      `Choose less than ${+limit.toFixed(2)} Hz, or leave it out.`,
  );
}

/** The mains frequency and its harmonics that the filter has to stop. */
export function notchFrequencies(notch: number, samplingRate: number, lowpass: number | null = null): number[] {
  const limit = Math.min(samplingRate / 2 - 2, lowpass ? lowpass + Math.max(0.25 * lowpass, 2) + 2 : Infinity);
  return Array.from({ length: Math.max(0, Math.ceil(limit / notch) - 1) }, (_, index) => (index + 1) * notch);
}

/**
 * One symmetric FIR filter for all edges, or undefined where there is none. Edges are those of the pass band, and
 * transitions are a quarter of the edge, at least 2 Hz where there is room: the defaults of MNE-Python.
 */
export function designFilter({ highpass, lowpass, notch }: Filters, samplingRate: number): Float64Array | undefined {
  const nyquist = samplingRate / 2;
  if (highpass && lowpass && highpass >= lowpass) {
    throw new InputError(`The high-pass edge (${highpass} Hz) must lie below the low-pass edge (${lowpass} Hz).`);
  }
  // The response is a sum of steps, each a low-pass with a sign.
  const steps: [sign: number, taps: Float64Array][] = [];
  if (highpass) {
    checkBelowNyquist("high-pass", highpass, nyquist, samplingRate);
    const width = Math.min(Math.max(0.25 * highpass, 2), highpass);
    steps.push([-1, lowpassTaps(highpass - width / 2, width, samplingRate)]);
  }
  if (lowpass) {
    checkBelowNyquist("low-pass", lowpass, nyquist, samplingRate);
    const width = Math.min(Math.max(0.25 * lowpass, 2), nyquist - lowpass);
    steps.push([1, lowpassTaps(lowpass + width / 2, width, samplingRate)]);
  } else {
    steps.push([1, Float64Array.of(1)]);
  }
  const band = sumCentred(steps);
  if (notch) checkBelowNyquist("notch", notch, nyquist - 2, samplingRate);
  const notches = notch ? notchFrequencies(notch, samplingRate, lowpass) : [];
  if (notches.length) return cascade(band, notchTaps(notches, samplingRate));
  return band.length > 1 ? band : undefined;
}

/** Stop bands of 1/200 of their frequency (2 Hz at most), with transitions of 0.5 Hz. */
function notchTaps(frequencies: number[], samplingRate: number): Float64Array {
  const steps = frequencies.flatMap((hz): [number, Float64Array][] => {
    const reach = Math.min(hz / 400, 1) + 0.25;
    return [
      [1, lowpassTaps(hz - reach, 0.5, samplingRate)],
      [-1, lowpassTaps(hz + reach, 0.5, samplingRate)],
    ];
  });
  return sumCentred([[1, Float64Array.of(1)], ...steps]);
}

function sumCentred(parts: [sign: number, taps: Float64Array][]): Float64Array {
  const sum = new Float64Array(Math.max(...parts.map(([, taps]) => taps.length)));
  for (const [sign, taps] of parts) taps.forEach((tap, t) => (sum[(sum.length - taps.length) / 2 + t] += sign * tap));
  return sum;
}

/** The filter that does what two do in turn. */
function cascade(first: Float64Array, second: Float64Array): Float64Array {
  const taps = new Float64Array(first.length + second.length - 1);
  const middle = (taps.length - 1) / 2;
  for (let t = 0; t <= middle; t++) {
    let sum = 0;
    for (let i = Math.max(0, t - second.length + 1); i <= Math.min(t, first.length - 1); i++)
      sum += first[i] * second[t - i];
    taps[t] = taps[taps.length - 1 - t] = sum;
  }
  return taps;
}

/** The gain of a symmetric filter at one frequency. */
export function filterGain(taps: Float64Array, hz: number, samplingRate: number): number {
  const half = (taps.length - 1) / 2;
  let gain = taps[half];
  for (let t = 1; t <= half; t++) gain += 2 * taps[half + t] * Math.cos((2 * Math.PI * hz * t) / samplingRate);
  return gain;
}
