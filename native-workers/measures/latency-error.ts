import { mean } from "../../common/math/statistics.ts";

/**
 * The root mean square error of estimated latencies once their common shift is taken off, since a waveform and its
 * latencies can trade one (Kohl 2013, 5.6.4). Trials with NaN on either side do not count; with fewer than 2 it is NaN.
 */
export function latencyError(estimated: ArrayLike<number>, truth: ArrayLike<number>): number {
  const errors = Array.from(estimated, (latency, j) => latency - truth[j]).filter(Number.isFinite);
  const common = mean(errors);
  return errors.length < 2 ? NaN : Math.sqrt(mean(errors.map((error) => (error - common) ** 2)));
}
