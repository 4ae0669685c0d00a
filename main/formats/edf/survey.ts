/** What one pass over a channel finds. */
export interface Survey {
  min: number;
  max: number;
  nonFinite: number;
  allIntegers: boolean;
  /** How many short windows have a standard deviation in each quarter of an octave. Flat ones do not count. */
  spreads: Map<number, number>;
}

const WINDOW_SAMPLES = 256;
const BINS_PER_OCTAVE = 4;

export function emptySurvey(): Survey {
  return { min: Infinity, max: -Infinity, nonFinite: 0, allIntegers: true, spreads: new Map() };
}

export function addToSurvey(survey: Survey, samples: Float64Array): void {
  let { min, max, allIntegers } = survey;
  // Short recordings get shorter windows, so that one burst cannot be in most of them.
  const window = Math.max(16, Math.min(WINDOW_SAMPLES, samples.length >> 3));
  for (let start = 0; start < samples.length; start += window) {
    const count = Math.min(window, samples.length - start);
    const first = samples[start];
    let sum = 0;
    let squares = 0;
    for (let i = start; i < start + count; i++) {
      const value = samples[i];
      if (!Number.isFinite(value)) survey.nonFinite++;
      if (value < min) min = value;
      if (value > max) max = value;
      allIntegers &&= Number.isInteger(value);
      sum += value - first;
      squares += (value - first) * (value - first);
    }
    const variance = squares / count - (sum / count) ** 2;
    if (!(variance > 0)) continue;
    const bin = Math.round((BINS_PER_OCTAVE * Math.log2(variance)) / 2);
    survey.spreads.set(bin, (survey.spreads.get(bin) ?? 0) + 1);
  }
  Object.assign(survey, { min, max, allIntegers });
}

/** The median standard deviation of short windows, which bursts and drift do not move. Undefined if all are flat. */
export function typicalAmplitude({ spreads }: Survey): number | undefined {
  const bins = [...spreads].sort(([a], [b]) => a - b);
  let remaining = bins.reduce((sum, [, count]) => sum + count, 0) / 2;
  const middle = bins.find(([, count]) => (remaining -= count) <= 0);
  return middle && 2 ** (middle[0] / BINS_PER_OCTAVE);
}
