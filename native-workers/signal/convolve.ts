import { convolve, flagMissing } from "../backend/kernels/fourier.ts";
import { shareChannels, unshare } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";

/** The power of two that needs the fewest operations, given that one transform filters four blocks of samples. */
function transformSize(taps: number, outputs: number): number {
  const smallest = 2 ** Math.ceil(Math.log2(Math.max(64, taps + 1)));
  const cost = (size: number): number => Math.ceil(outputs / (4 * (size - taps + 1))) * size * (Math.log2(size) + 6);
  return [1, 2, 4, 8]
    .map((factor) => smallest * factor)
    .reduce((best, size) => (cost(size) < cost(best) ? size : best));
}

/** Sets samples that are not finite to 0, and returns where they were. */
function blankMissing(samples: Float64Array): number[] {
  const missing = [];
  for (let t = 0; t < samples.length; t++) {
    if (Number.isFinite(samples[t])) continue;
    missing.push(t);
    samples[t] = 0;
  }
  return missing;
}

/**
 * Filters signals of equal length by a symmetric filter of odd length. Only outputs whose inputs all exist are
 * returned, so each result is shorter by `taps.length - 1`. An output is NaN exactly where one of its inputs is.
 */
export function convolveValid(team: Team, signals: Float64Array[], taps: Float64Array): Float64Array[] {
  const count = signals[0]?.length ?? 0;
  const outputs = count - taps.length + 1;
  if (outputs <= 0) return signals.map(() => new Float64Array(0));
  const size = transformSize(taps.length, outputs);
  return team.scope(() => {
    const channels = shareChannels(team, signals);
    const missing = flagMissing(team, { channels }).map((hasMissing, index) =>
      hasMissing ? blankMissing(channels.channel(index)) : [],
    );
    convolve(team, { channels, taps, size });
    return missing.map((places, index) => {
      const filtered = unshare(channels.channel(index).subarray(0, outputs));
      places.forEach((t, k) => filtered.fill(NaN, Math.max(t - taps.length, places[k - 1] ?? -1) + 1, t + 1));
      return filtered;
    });
  });
}
