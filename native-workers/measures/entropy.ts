/** Samples sorted into the bins of a histogram. */
export interface Binned {
  /** The bin of each sample. */
  bins: Uint16Array;
  /** In the signal's unit. All are 0 for a constant signal. */
  widths: Float64Array;
}

/**
 * The bins span the samples and are equally wide in asinh((x - mean) / mean absolute deviation): nearly even in the
 * bulk and wider in the tails. With even bins, one electrode pop would squeeze all other samples into a single bin.
 */
export function binSamples(samples: ArrayLike<number>, binCount: number): Binned {
  const count = samples.length;
  let sum = 0;
  let least = Infinity;
  let most = -Infinity;
  for (let t = 0; t < count; t++) {
    sum += samples[t];
    if (samples[t] < least) least = samples[t];
    if (samples[t] > most) most = samples[t];
  }
  const mean = sum / count;
  if (!Number.isFinite(mean)) throw new Error("A histogram needs samples, all of them finite.");
  const bins = new Uint16Array(count);
  if (least === most) return { bins, widths: new Float64Array(binCount) };

  let deviations = 0;
  for (let t = 0; t < count; t++) deviations += Math.abs(samples[t] - mean);
  const scale = deviations / count;
  const start = Math.asinh((least - mean) / scale);
  const step = (Math.asinh((most - mean) / scale) - start) / binCount;
  for (let t = 0; t < count; t++) {
    bins[t] = Math.min(binCount - 1, (Math.asinh((samples[t] - mean) / scale) - start) / step);
  }
  const edge = (bin: number): number => scale * Math.sinh(start + bin * step);
  return { bins, widths: Float64Array.from({ length: binCount }, (_, bin) => edge(bin + 1) - edge(bin)) };
}

export function countBins({ bins, widths }: Binned): Uint32Array {
  const counts = new Uint32Array(widths.length);
  for (let t = 0; t < bins.length; t++) counts[bins[t]]++;
  return counts;
}

/** -Σ p log2 p of a histogram, plus the Miller-Madow term (occupied bins - 1) / 2N for the bias of a finite sample. */
export function discreteEntropy(counts: Uint32Array): number {
  let total = 0;
  let occupied = 0;
  let sum = 0;
  for (const count of counts) {
    if (count === 0) continue;
    total += count;
    occupied++;
    sum += count * Math.log(count);
  }
  return occupied === 1 ? 0 : (Math.log(total) - sum / total + (occupied - 1) / (2 * total)) / Math.LN2;
}

/** In bits, from a histogram of √N bins. Doubling a signal adds one bit; a constant has -Infinity. */
export function differentialEntropy(samples: ArrayLike<number>): number {
  const binned = binSamples(samples, Math.ceil(Math.sqrt(samples.length)));
  const counts = countBins(binned);
  const logWidths = counts.reduce((sum, count, bin) => sum + (count && count * Math.log2(binned.widths[bin])), 0);
  return discreteEntropy(counts) + logWidths / samples.length;
}
