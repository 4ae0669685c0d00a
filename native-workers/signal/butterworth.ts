/** The edges of a pass band in Hz. An edge that is missing, or not below half the sampling rate, is left open. */
export interface PassBand {
  low?: number;
  high?: number;
}

/** y[t] = b0 x[t] + b1 x[t-1] + b2 x[t-2] - a1 y[t-1] - a2 y[t-2] */
type Section = [b0: number, b1: number, b2: number, a1: number, a2: number];

/** The second-order sections of one edge, by the bilinear transform. `order` is even. */
function edgeSections(kind: "high-pass" | "low-pass", hz: number, samplingRate: number, order: number): Section[] {
  const warped = Math.tan((Math.PI * hz) / samplingRate);
  return Array.from({ length: order / 2 }, (_, pole): Section => {
    const damping = 2 * Math.sin((Math.PI * (2 * pole + 1)) / (2 * order)) * warped;
    const scale = 1 / (1 + damping + warped ** 2);
    const gain = kind === "low-pass" ? scale * warped ** 2 : scale;
    const middle = kind === "low-pass" ? 2 * gain : -2 * gain;
    return [gain, middle, gain, 2 * (warped ** 2 - 1) * scale, (1 - damping + warped ** 2) * scale];
  });
}

/** Filters in place, starting as if the first value had lasted for ever, so that an offset causes no ringing. */
function runSection(samples: Float64Array, [b0, b1, b2, a1, a2]: Section, step: 1 | -1): void {
  let at = step > 0 ? 0 : samples.length - 1;
  const settled = (samples[at] * (b0 + b1 + b2)) / (1 + a1 + a2);
  let first = settled - b0 * samples[at];
  let second = b2 * samples[at] - a2 * settled;
  for (let left = samples.length; left > 0; left--, at += step) {
    const input = samples[at];
    const output = b0 * input + first;
    first = b1 * input - a1 * output + second;
    second = b2 * input - a2 * output;
    samples[at] = output;
  }
}

/**
 * A copy of a signal through a Butterworth high-pass and low-pass, forwards and backwards, so without a shift in time.
 * The ends are mirrored for three periods of the lowest edge. One missing sample (NaN) spoils the whole result.
 * @param order of each edge in each direction; even
 */
export function butterworth(
  signal: ArrayLike<number>,
  samplingRate: number,
  { low, high }: PassBand,
  order = 2,
): Float64Array {
  const isSet = (hz: number | undefined): hz is number => hz !== undefined && hz > 0 && hz < samplingRate / 2;
  const sections = [
    ...(isSet(low) ? edgeSections("high-pass", low, samplingRate, order) : []),
    ...(isSet(high) ? edgeSections("low-pass", high, samplingRate, order) : []),
  ];
  const { length } = signal;
  if (sections.length === 0 || length === 0) return Float64Array.from(signal);
  const margin = Math.min(length - 1, Math.ceil((3 * samplingRate) / (isSet(low) ? low : high!)));
  const padded = new Float64Array(length + 2 * margin);
  padded.set(signal, margin);
  for (let t = 1; t <= margin; t++) {
    padded[margin - t] = signal[t];
    padded[margin + length - 1 + t] = signal[length - 1 - t];
  }
  for (const step of [1, -1] as const) for (const section of sections) runSection(padded, section, step);
  return padded.slice(margin, margin + length);
}
