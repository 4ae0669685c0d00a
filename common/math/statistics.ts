/** The value below which this share of the values lies. NaN for none. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const place = share * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return place % 1 ? below + (place % 1) * (sorted[Math.ceil(place)] - below) : (below ?? NaN);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** The median, but of an even count the upper of the middle two. NaN for none. */
export function upperMedian(values: ArrayLike<number>): number {
  return Float64Array.from(values).sort()[values.length >> 1] ?? NaN;
}

export function sumOver(indices: number[], term: (index: number) => number): number {
  return indices.reduce((sum, index) => sum + term(index), 0);
}

export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

/** Of a sample: NaN for fewer than two values. */
export function standardDeviation(values: ArrayLike<number>): number {
  const centre = mean(values);
  const squares = Array.from(values, (value) => (value - centre) ** 2);
  return Math.sqrt((mean(squares) * values.length) / (values.length - 1));
}

/** The median, and the spread about it that equals the standard deviation of Gaussian values. Long signals are thinned to `most` values. */
export function robustSpread(values: ArrayLike<number>, most = 8191): { centre: number; spread: number } {
  const step = Math.ceil(values.length / most) || 1;
  const some = Float64Array.from({ length: Math.ceil(values.length / step) }, (_, i) => values[i * step]);
  const centre = median(some);
  return { centre, spread: 1.4826 * median(some.map((value) => Math.abs(value - centre))) };
}

export function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  let ab = 0;
  let aa = 0;
  let bb = 0;
  for (let i = 0; i < a.length; i++) {
    const x = a[i] - meanA;
    const y = b[i] - meanB;
    ab += x * y;
    aa += x * x;
    bb += y * y;
  }
  return aa && bb ? ab / Math.sqrt(aa) / Math.sqrt(bb) : 0;
}

/** Both are NaN if any value is. */
export function extremes(
  values: ArrayLike<number>,
  start = 0,
  stop = values.length,
): [least: number, greatest: number] {
  let least = Infinity;
  let greatest = -Infinity;
  for (let i = start; i < stop; i++) {
    const value = values[i];
    if (value !== value) return [NaN, NaN];
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  return [least, greatest];
}

export function peakToPeak(values: ArrayLike<number>, start = 0, stop = values.length): number {
  const [least, greatest] = extremes(values, start, stop);
  return greatest - least;
}

/** The least-squares line y = intercept + slope x. */
export function fitLine(x: ArrayLike<number>, y: ArrayLike<number>): { intercept: number; slope: number } {
  const [meanX, meanY] = [mean(x), mean(y)];
  let xy = 0;
  let xx = 0;
  for (let i = 0; i < x.length; i++) {
    xy += (x[i] - meanX) * (y[i] - meanY);
    xx += (x[i] - meanX) ** 2;
  }
  const slope = xx ? xy / xx : 0;
  return { intercept: meanY - slope * meanX, slope };
}
