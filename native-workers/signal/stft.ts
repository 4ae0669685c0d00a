import { dot } from "../linalg/vectors.ts";
import { type Coefficients, shortTimeTransform } from "../backend/kernels/stft.ts";
import { share, shareChannels } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";

export interface StftOptions {
  samplingRate: number;
  /** In samples, any number of them. */
  windowLength: number;
  /** Samples from one frame to the next. */
  hop: number;
  /** In Hz. They need not be multiples of samplingRate / windowLength. */
  frequencies: number[];
  taper: "hann" | "none";
  /** Takes each window's tapered mean out first, so that an offset reaches no bin. */
  removeMean: boolean;
}

export type { Coefficients };

/** The windows that lie wholly within so many samples. Frame k starts at sample k * hop. */
export function frameCountOf(
  sampleCount: number,
  { windowLength, hop }: Pick<StftOptions, "windowLength" | "hop">,
): number {
  return Math.max(0, Math.floor((sampleCount - windowLength) / hop) + 1);
}

/** The first halves of the tapered cosines and negative sines, bins x ceil(windowLength / 2). */
export function foldedBases({
  samplingRate,
  windowLength,
  frequencies,
  taper,
  removeMean,
}: StftOptions): Float64Array[] {
  const half = Math.ceil(windowLength / 2);
  const heights = Float64Array.from({ length: windowLength }, (_, t) =>
    taper === "hann" ? Math.sin((Math.PI * (t + 0.5)) / windowLength) ** 2 : 1,
  );
  const norm = Math.sqrt(dot(heights, heights));
  // Folding counts the middle sample of an odd window twice.
  const weights = heights.slice(0, half).map((height, t) => height / (2 * t === windowLength - 1 ? 2 * norm : norm));
  const total = weights.reduce((sum, weight) => sum + weight);
  const cosines = new Float64Array(frequencies.length * half);
  const sines = new Float64Array(frequencies.length * half);
  frequencies.forEach((hz, bin) => {
    const angles = weights.map((_, t) => (2 * Math.PI * hz * (t - (windowLength - 1) / 2)) / samplingRate);
    const level = removeMean ? dot(weights, angles.map(Math.cos)) / total : 0;
    angles.forEach((angle, t) => {
      cosines[bin * half + t] = weights[t] * (Math.cos(angle) - level);
      sines[bin * half + t] = -weights[t] * Math.sin(angle);
    });
  });
  return [cosines, sines];
}

/**
 * The short-time Fourier transform X(f) = Σ h(τ) x(T + τ) exp(-2πi f τ), with T the centre of a window and Σ h² = 1.
 * So white noise keeps its variance, and a channel that lags has a negative phase. Each bin is a direct sum, which
 * beats a fast transform for up to about a hundred bins.
 */
export function createStft(team: Team, options: StftOptions): (signals: Float64Array[]) => Coefficients {
  const { windowLength, hop, frequencies } = options;
  const bases = foldedBases(options);
  const binCount = frequencies.length;
  return (signals) =>
    team.scope(() => {
      const frameCount = frameCountOf(signals[0].length, options);
      const channels = shareChannels(team, signals);
      const [cosines, sines] = bases.map((basis) => share(team, basis));
      return shortTimeTransform(team, { channels, frameCount, hop, windowLength, binCount, cosines, sines });
    });
}
