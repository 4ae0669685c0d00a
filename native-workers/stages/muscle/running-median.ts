/** The median of a few values, which are sorted in place. Of an even count, the mean of the middle two. */
export function medianOfFew(values: Float64Array): number {
  for (let i = 1; i < values.length; i++) {
    const value = values[i];
    let at = i;
    for (; at > 0 && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
  return (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2;
}

/** Each value's median with its neighbours, `width` (odd) in all. The ends are mirrored. */
export function runningMedian(values: Float64Array, width: number): Float64Array {
  const last = values.length - 1;
  const window = new Float64Array(width);
  const medians = new Float64Array(values.length);
  for (let centre = 0; centre <= last; centre++) {
    for (let k = 0; k < width; k++) {
      const at = Math.abs(centre + k - (width >> 1));
      window[k] = values[Math.max(0, at > last ? 2 * last - at : at)];
    }
    medians[centre] = medianOfFew(window);
  }
  return medians;
}
