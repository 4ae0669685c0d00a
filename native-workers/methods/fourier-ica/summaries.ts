import type { FourierIcaDetails } from "../../../common/model/details/fourier-ica.ts";
import type { SampleTable } from "../../linalg/sample-table.ts";
import type { WindowCoefficients } from "./coefficients.ts";

const MOST_COLUMNS = 1200;

/** The power of complex sources of unit variance, summed over windows for the spectra and over bins for the envelopes. */
export function summariseSources(
  { data, width, channelCount, sampleCount }: SampleTable,
  { plan, starts }: WindowCoefficients,
): Pick<FourierIcaDetails, "spectra" | "envelopes" | "seconds"> {
  const bins = plan.frequencies.length;
  const first = starts.reduce((least, start) => Math.min(least, start));
  const span = starts.reduce((most, start) => Math.max(most, start)) - first;
  const step = Math.max(plan.hop, Math.ceil(span / (MOST_COLUMNS - 1)));
  const columns = starts.map((start) => Math.round((start - first) / step));
  const counts = new Float64Array(Math.round(span / step) + 1);
  for (const column of columns) counts[column] += bins;

  const byBin = Array.from({ length: channelCount / 2 }, () => new Float64Array(bins));
  const byColumn = byBin.map(() => new Float64Array(counts.length));
  for (let row = 0; row < sampleCount; row++) {
    const bin = row % bins;
    const column = columns[(row - bin) / bins];
    for (let k = 0, at = row * width; k < byBin.length; k++, at += 2) {
      const power = data[at] * data[at] + data[at + 1] * data[at + 1];
      byBin[k][bin] += power;
      byColumn[k][column] += power;
    }
  }
  return {
    spectra: byBin.map((sums) => Float32Array.from(sums, (sum) => sum / sampleCount)),
    envelopes: byColumn.map((sums) => Float32Array.from(sums, (sum, column) => Math.sqrt(sum / counts[column]))),
    seconds: Float32Array.from(counts, (_, k) => (first + k * step + plan.windowLength / 2) / plan.samplingRate),
  };
}

/** Eq. 3 of Hyvärinen et al. 2010 with the mean power at each frequency for |s|², so that brief events gain nothing. */
export function spectralSparseness(shares: Float32Array): number {
  return -shares.reduce((sum, share) => sum + Math.log1p(share * shares.length), 0) / shares.length;
}

/** A rhythm has most of its power within so many Hz of its peak, or within one bin if that is more. */
const RHYTHM_REACH_HZ = 1.5;

/** The frequency of a source's rhythm, if it has one. A spectrum that is highest at an edge is a slope, not a peak. */
function rhythmHz(shares: Float32Array, frequencies: number[]): number | undefined {
  const peak = shares.reduce((best, share, bin) => (share > shares[best] ? bin : best), 0);
  if (peak === 0 || peak === shares.length - 1) return undefined;
  const reach = Math.max(1, Math.floor(RHYTHM_REACH_HZ / (frequencies[1] - frequencies[0])));
  const near = shares.subarray(Math.max(0, peak - reach), peak + reach + 1);
  // Halfway from the share that a flat spectrum has there to all of it.
  const least = (1 + near.length / shares.length) / 2;
  return near.reduce((sum, share) => sum + share) > least ? frequencies[peak] : undefined;
}

/**
 * Eq. 3 rewards power that is rare in time as much as power that is rare in frequency, so a clean artifact can beat a
 * rhythm. This says so where a component without a rhythm leads all rhythms, or takes the place of one.
 * @param spectra of all sources, best first, of which `returned` are components
 */
export function outrankedRhythms(spectra: Float32Array[], frequencies: number[], returned: number): string[] {
  const peaks = spectra.map((shares) => rhythmHz(shares, frequencies));
  const rhythms = [...peaks.keys()].filter((k) => peaks[k] !== undefined);
  const lost = rhythms.find((k) => k >= returned);
  const rhythm = lost ?? rhythms.at(0) ?? 0;
  const ids = peaks.slice(0, Math.min(rhythm, returned)).flatMap((hz, k) => (hz === undefined ? [k + 1] : []));
  if (ids.length === 0) return [];
  const subject =
    ids.length > 1
      ? `Components ${ids.join(", ")} have no clear rhythm but rank`
      : `Component ${ids[0]} has no clear rhythm but ranks`;
  return [
    `${subject} above one at ${+peaks[rhythm]!.toFixed(1)} Hz${lost === undefined ? "" : ", which is left out"}. Brief artifacts do that. To put rhythms first, set ranking to spectrum.`,
  ];
}
