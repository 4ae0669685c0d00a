import { besselI0 } from "../../common/math/bessel.ts";
import { weighWindows } from "../backend/kernels/resample.ts";
import { shareChannels } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";

// A Kaiser-windowed sinc, measured in samples of the lower rate. It is flat to 0.4 of that rate and stops, by 80 dB,
// all from 0.5 on, so nothing is aliased.
const CUTOFF = 0.45;
const REACH = 26;
const KAISER_BETA = 8;
const STEPS_PER_SAMPLE = 2048;

/** The share of the lower rate up to which resampling leaves a signal as it is. */
export const RESAMPLING_PASSBAND = 0.4;

let pulse: Float64Array | undefined;

function tabulatePulse(): Float64Array {
  return Float64Array.from({ length: REACH * STEPS_PER_SAMPLE + 1 }, (_, step) => {
    const t = step / STEPS_PER_SAMPLE;
    const phase = 2 * Math.PI * CUTOFF * t;
    return (step ? Math.sin(phase) / phase : 1) * besselI0(KAISER_BETA * Math.sqrt(1 - (t / REACH) ** 2));
  });
}

/** How many input samples on either side an output depends on. `step` is input samples per output sample. */
export function resamplingReach(step: number): number {
  return Math.ceil(REACH * Math.max(1, step));
}

/**
 * Outputs `first` to `first + count` of signals whose output j lies at input sample j x step.
 * @param offset the number of the first sample of `signals`, which must cover `resamplingReach` beyond those outputs
 */
export function resampleSignals(
  team: Team,
  signals: Float64Array[],
  offset: number,
  step: number,
  first: number,
  count: number,
): Float64Array[] {
  const table = (pulse ??= tabulatePulse());
  const reach = resamplingReach(step);
  const taps = 2 * reach;
  const stretch = STEPS_PER_SAMPLE / Math.max(1, step);
  return team.scope(() => {
    const firsts = team.float64(count);
    const weights = team.float64(count * taps);
    for (let j = 0; j < count; j++) {
      const position = (first + j) * step;
      const start = Math.floor(position) - reach + 1;
      firsts[j] = start - offset;
      const row = weights.subarray(j * taps, (j + 1) * taps);
      let sum = 0;
      for (let k = 0; k < taps; k++) {
        const place = Math.abs(start + k - position) * stretch;
        const below = Math.floor(place);
        if (below < table.length - 1)
          sum += row[k] = table[below] + (place - below) * (table[below + 1] - table[below]);
      }
      // With weights that add up to 1 at every phase, a large offset leaves no ripple.
      for (let k = 0; k < taps; k++) row[k] /= sum;
    }
    const channels = shareChannels(team, signals);
    const output = weighWindows(team, { channels, outputCount: count, tapCount: taps, firsts, weights });
    return signals.map((_, index) => output.channel(index).slice());
  });
}
