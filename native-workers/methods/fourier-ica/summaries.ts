import type { FourierIcaDetails } from "../../../common/details/fourier-ica.ts";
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
