import { zeros } from "../../../common/math/matrix.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import { solvePositive } from "../../linalg/cholesky.ts";

/** The terms of the model: two for the trend, and for each line a cosine, a sine and the change of both. */
const TREND_TERMS = 2;
const LINE_TERMS = 4;
/** Keeps the fit solvable where terms coincide, as they do for a line at half the sampling rate. */
const RIDGE = 1e-9;

/**
 * Makes a function that fills gaps in a signal with the sinusoids that it holds beside them. A strong line that
 * stopped short at a gap, or at the end of a segment, would spread over the whole spectrum.
 * @param cyclesPerSample the frequency of each line
 * @param fitted how many samples beside a gap are fitted
 */
export function createGapFiller(
  cyclesPerSample: number[],
  fitted: number,
): (samples: Float64Array, gaps: SampleRange[]) => void {
  const termCount = TREND_TERMS + LINE_TERMS * cyclesPerSample.length;

  /** The terms at `t` samples into the gap. Those of change fade, so that no slope is carried far. */
  function termsAt(t: number): Float64Array {
    const along = t / fitted;
    const change = t > 0 ? along * Math.exp(-(along ** 2)) : along;
    const waves = cyclesPerSample.flatMap((cycles) => {
      const [cosine, sine] = [Math.cos(2 * Math.PI * cycles * t), Math.sin(2 * Math.PI * cycles * t)];
      return [cosine, sine, change * cosine, change * sine];
    });
    return Float64Array.from([t > 0 ? 0 : t, t > 0 ? 0 : t * along, ...waves]);
  }

  // Differences of neighbouring samples are fitted, which keeps offsets and slow waves out of the lines.
  const steps = Array.from({ length: fitted }, (_, back) => {
    const earlier = termsAt(-back - 1);
    return termsAt(-back).map((term, k) => term - earlier[k]);
  });
  const weights = steps.map((_, back) => Math.cos((Math.PI * back) / (2 * fitted)) ** 2);
  const ahead: Float64Array[] = [];

  /** The signal at `edge` and the `length` samples that follow it in `direction`. */
  function continuation(samples: Float64Array, edge: number, direction: 1 | -1, length: number): Float64Array {
    const normal = zeros(termCount, termCount);
    const projections = zeros(termCount, 1);
    let used = 0;
    for (let back = 0; back < fitted; back++) {
      const step = samples[edge - direction * back] - samples[edge - direction * (back + 1)];
      if (Number.isNaN(step)) continue;
      used++;
      const terms = steps[back];
      for (let i = 0; i < termCount; i++) {
        const weighted = weights[back] * terms[i];
        projections.data[i] += weighted * step;
        for (let j = 0; j <= i; j++) normal.data[i * termCount + j] += weighted * terms[j];
      }
    }
    const values = new Float64Array(length + 1).fill(samples[edge]);
    if (used < Math.max(termCount, fitted / 4)) return values;
    for (let i = 0; i < termCount; i++) normal.data[i * (termCount + 1)] += RIDGE * fitted;
    const sizes = solvePositive(normal, projections).data;
    for (let t = 0; t <= length; t++) {
      const terms = (ahead[t] ??= termsAt(t));
      for (let k = TREND_TERMS; k < termCount; k++) values[t] += sizes[k] * (terms[k] - ahead[0][k]);
    }
    return values;
  }

  return (samples, gaps) => {
    for (const { start, stop } of gaps) samples.fill(NaN, start, stop);
    const fillings = gaps.map(({ start, stop }) => {
      const length = stop - start;
      const forwards = start > 0 ? continuation(samples, start - 1, 1, length) : undefined;
      const backwards = stop < samples.length ? continuation(samples, stop, -1, length).reverse() : undefined;
      if (!forwards || !backwards) return forwards?.subarray(1) ?? backwards?.subarray(0, length);
      return backwards.subarray(0, length).map((value, t) => {
        const share = Math.sin((Math.PI * (t + 1)) / (2 * (length + 1))) ** 2;
        return share * value + (1 - share) * forwards[t + 1];
      });
    });
    gaps.forEach(({ start, stop }, k) => samples.set(fillings[k] ?? new Float64Array(stop - start), start));
  };
}
