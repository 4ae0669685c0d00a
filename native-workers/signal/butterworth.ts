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

/** The state of a section whose input has had one value for ever, so that an offset causes no ringing. */
function settledState([b0, b1, b2, a1, a2]: Section, input: number): [first: number, second: number] {
  const settled = (input * (b0 + b1 + b2)) / (1 + a1 + a2);
  return [settled - b0 * input, b2 * input - a2 * settled];
}

/** Passes its input on unchanged. */
const IDLE_SECTION: Section = [1, 0, 0, 0, 0];

/**
 * Filters in place by one section and then another. Each sample of a section waits for the one before it, so the
 * processor runs two sections in one loop in about the time of one.
 */
function runSections(samples: Float64Array, early: Section, late: Section, step: 1 | -1): void {
  const [b0, b1, b2, a1, a2] = early;
  const [d0, d1, d2, c1, c2] = late;
  let at = step > 0 ? 0 : samples.length - 1;
  const earlyState = settledState(early, samples[at]);
  const lateState = settledState(late, b0 * samples[at] + earlyState[0]);
  // The unary plus lets the compiler keep these in registers as plain numbers.
  let earlyFirst = +earlyState[0];
  let earlySecond = +earlyState[1];
  let lateFirst = +lateState[0];
  let lateSecond = +lateState[1];
  for (let left = samples.length; left > 0; left--, at += step) {
    const input = samples[at];
    const middle = b0 * input + earlyFirst;
    earlyFirst = b1 * input - a1 * middle + earlySecond;
    earlySecond = b2 * input - a2 * middle;
    const output = d0 * middle + lateFirst;
    lateFirst = d1 * middle - c1 * output + lateSecond;
    lateSecond = d2 * middle - c2 * output;
    samples[at] = output;
  }
}

/** Serves one call after another, for all but very long signals: 1 MB. */
const workspace = new Float64Array(2 ** 17);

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
  const paddedLength = length + 2 * margin;
  const padded =
    paddedLength <= workspace.length ? workspace.subarray(0, paddedLength) : new Float64Array(paddedLength);
  padded.set(signal, margin);
  const last = margin + length - 1;
  for (let t = 1; t <= margin; t++) {
    padded[margin - t] = padded[margin + t];
    padded[last + t] = padded[last - t];
  }
  for (const step of [1, -1] as const) {
    for (let k = 0; k < sections.length; k += 2)
      runSections(padded, sections[k], sections[k + 1] ?? IDLE_SECTION, step);
  }
  return padded.slice(margin, margin + length);
}
