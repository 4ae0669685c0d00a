// How Welch's windows and bins are laid over stretches of data and bands of frequency.
import { InputError } from "../../common/errors.ts";
import type { SampleRange } from "../../common/model/timeline.ts";
import { dot } from "../linalg/vectors.ts";

export interface BandOptions {
  /** Rising, one more than there are bands. A band holds the bins from its lower edge up to, not including, its upper. */
  edgesHz: number[];
  /** The longest window to use. By default, one that gives the narrowest band three bins. */
  windowSeconds?: number;
}

export interface SpectralPlan {
  /** A Hann window of even length. Windows overlap by half. */
  taper: Float64Array;
  /** Of the transform: a power of two. */
  size: number;
  /** The first bin of each band, and the end of the last. Neither 0 Hz nor the Nyquist frequency is among them. */
  firstBins: number[];
}

const LEAST_WINDOW = 8;
const MOST_WINDOW = 2 ** 17;
/** Bins further apart than this many times the resolution are as good as uncorrelated. */
const CORRELATED_BINS = 5;

export function evenEdges(lowHz: number, highHz: number, bands: number): number[] {
  return Array.from({ length: bands + 1 }, (_, band) => lowHz + ((highHz - lowHz) * band) / bands);
}

export function windowsIn({ start, stop }: SampleRange, { taper }: SpectralPlan): number {
  return Math.max(0, Math.floor((2 * (stop - start)) / taper.length) - 1);
}

function powerOfTwoFrom(least: number): number {
  return 2 ** Math.ceil(Math.log2(least) - 1e-9);
}

/** Nine tenths of all samples lie in pieces of at least this length. */
export function usualLength(pieces: SampleRange[]): number {
  const lengths = pieces.map(({ start, stop }) => stop - start).sort((a, b) => b - a);
  let left = 0.9 * lengths.reduce((sum, length) => sum + length, 0);
  return lengths.find((length) => (left -= length) <= 0) ?? 0;
}

/** The wanted length, but shortened for short pieces such as trials, so that their windows reach to the end. */
function fittingLength(wanted: number, pieces: SampleRange[]): number {
  const usual = usualLength(pieces);
  if (usual < LEAST_WINDOW) {
    throw new InputError(
      `Stretches of ${usual} samples are too short for a spectrum, which needs ${LEAST_WINDOW}. Use longer trials or intervals, or fewer bad spans.`,
    );
  }
  const hops = Math.max(2, Math.ceil((2 * usual) / wanted));
  return Math.max(LEAST_WINDOW, 2 * Math.floor(hops > 16 ? wanted / 2 : usual / hops));
}

export function planSpectra(
  samplingRate: number,
  pieces: SampleRange[],
  { edgesHz, windowSeconds }: BandOptions,
): SpectralPlan {
  const narrowestHz = Math.min(...edgesHz.slice(1).map((edge, band) => edge - edgesHz[band]));
  if (!(narrowestHz > 0 && edgesHz[0] >= 0 && edgesHz[edgesHz.length - 1] <= (samplingRate / 2) * (1 + 1e-12))) {
    throw new InputError(
      `Bands must rise from 0 Hz or more to at most ${samplingRate / 2} Hz, half the sampling rate, not from ${edgesHz[0]} to ${edgesHz.at(-1)} Hz.`,
    );
  }
  if ((2 * samplingRate) / narrowestHz > MOST_WINDOW) {
    throw new InputError(
      `Bands of ${narrowestHz.toPrecision(2)} Hz are too narrow at a sampling rate of ${samplingRate} Hz. Use fewer or wider bands, or resample.`,
    );
  }
  const wanted = windowSeconds
    ? Math.round(windowSeconds * samplingRate)
    : powerOfTwoFrom(Math.max(64, (3 * samplingRate) / narrowestHz));
  const length = fittingLength(Math.min(wanted, MOST_WINDOW), pieces);
  const taper = Float64Array.from({ length }, (_, t) => Math.sin((Math.PI * t) / length) ** 2);
  // Padding gives every band a bin, however short the window.
  for (let size = powerOfTwoFrom(length); ; size *= 2) {
    const firstBins = edgesHz.map((hz) =>
      Math.min(size / 2, Math.max(1, Math.ceil((hz * size) / samplingRate - 1e-9))),
    );
    if (firstBins.slice(1).every((bin, band) => bin > firstBins[band])) return { taper, size, firstBins };
  }
}

/** For white noise, the squared correlation of coefficients `shift` samples and 0, 1, 2 ... bins apart. */
function squaredCorrelations({ taper, size }: SpectralPlan, shift: number): number[] {
  const energy = dot(taper, taper);
  return Array.from({ length: Math.ceil((CORRELATED_BINS * size) / taper.length) }, (_, apart) => {
    let [real, imaginary] = [0, 0];
    for (let t = shift; t < taper.length; t++) {
      real += taper[t] * taper[t - shift] * Math.cos((2 * Math.PI * apart * t) / size);
      imaginary += taper[t] * taper[t - shift] * Math.sin((2 * Math.PI * apart * t) / size);
    }
    return (real ** 2 + imaginary ** 2) / energy ** 2;
  });
}

/**
 * For each band, the number of independent real samples that would give a covariance as steady: 2 mean² / variance
 * of its power for white noise, so a little under 2 x seconds x bandwidth.
 */
export function degreesOfFreedom(plan: SpectralPlan, pieces: SampleRange[]): number[] {
  const counts = pieces.map((piece) => windowsIn(piece, plan)).filter(Boolean);
  const windows = counts.reduce((sum, count) => sum + count, 0);
  const [within, between] = [0, plan.taper.length / 2].map((shift) => squaredCorrelations(plan, shift));
  return plan.firstBins.slice(1).map((end, band) => {
    const bins = end - plan.firstBins[band];
    const overPairs = (squares: number[]): number =>
      squares.slice(0, bins).reduce((sum, square, apart) => sum + (apart ? 2 : 1) * (bins - apart) * square, 0);
    const variance = windows * overPairs(within) + 2 * (windows - counts.length) * overPairs(between);
    return windows && (2 * (windows * bins) ** 2) / variance;
  });
}
