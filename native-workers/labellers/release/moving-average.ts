/** The centred mean over about `width` samples. The first and last values stand for those beyond the ends. */
export function movingAverage(signal: ArrayLike<number>, width: number): Float32Array {
  const half = Math.floor(width / 2);
  const last = signal.length - 1;
  const result = new Float32Array(signal.length);
  const weight = 1 / (2 * half + 1);
  let sum = 0;
  for (let t = -half; t <= half; t++) sum += signal[Math.max(0, Math.min(last, t))];
  for (let t = 0; t <= last; t++) {
    result[t] = sum * weight;
    sum += signal[t + half < last ? t + half + 1 : last] - signal[t > half ? t - half : 0];
  }
  return result;
}

/** The mean of each whole block of `width` samples. */
export function blockMeans(signal: Float32Array, width: number): Float32Array {
  const means = new Float32Array(Math.floor(signal.length / width));
  for (let block = 0; block < means.length; block++) {
    let sum = 0;
    for (let t = block * width; t < (block + 1) * width; t++) sum += signal[t];
    means[block] = sum / width;
  }
  return means;
}
