import type { Recording } from "../../../common/model/recording.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import { evenParts } from "../../recording/even-parts.ts";
import { spreadPieces } from "../../recording/ranges.ts";
import { holdOverMissing } from "../../signal/gaps.ts";

/** A recording may have been resampled from one of these rates, and then holds the aliases of that rate. */
const USUAL_RATES = [250, 256, 500, 512];
const HIGHEST_HARMONIC = 9;
const PIECE_SECONDS = 60;
const MOST_SECONDS = 600;
const WINDOW_SECONDS = 1;
/** The least locking, from 0 to 1, of an alias to its harmonic of the fundamental's phase. */
const LEAST_LOCKING = 0.6;
/** Phases from fewer windows than this agree by chance. */
const LEAST_WINDOWS = 30;

export interface Alias {
  harmonic: number;
  /** The multiple of a sampling rate that was taken off the harmonic. */
  shiftHz: number;
}

/** Negative where the folding has reversed the direction of the phase. */
export function signedHz({ harmonic, shiftHz }: Alias, fundamentalHz: number): number {
  return harmonic * fundamentalHz - shiftHz;
}

/** Every place to which sampling may have folded a harmonic; those of the recording's own rate come first. */
export function possibleAliases(fundamentalHz: number, samplingRate: number): Alias[] {
  return [samplingRate, ...USUAL_RATES.filter((rate) => rate > samplingRate)]
    .flatMap((rate) =>
      Array.from({ length: HIGHEST_HARMONIC - 1 }, (_, k) => ({
        harmonic: k + 2,
        shiftHz: rate * Math.round(((k + 2) * fundamentalHz) / rate),
      })),
    )
    .filter((alias) => alias.shiftHz > 0 && Math.abs(signedHz(alias, fundamentalHz)) <= samplingRate / 2);
}

/** The phase of a signal against a steady sinusoid, in Hann windows that overlap by half. */
function phasesOf(samples: Float64Array, cyclesPerSample: number, hop: number): number[] {
  return Array.from({ length: Math.floor((samples.length - 1) / hop) - 1 }, (_, window) => {
    let [real, imaginary] = [0, 0];
    for (let k = 0, t = window * hop; k < 2 * hop; k++, t++) {
      const value = Math.sin((Math.PI * k) / (2 * hop)) ** 2 * (samples[t + 1] - samples[t]);
      real += value * Math.cos(2 * Math.PI * cyclesPerSample * t);
      imaginary -= value * Math.sin(2 * Math.PI * cyclesPerSample * t);
    }
    return Math.atan2(imaginary, real);
  });
}

/** The length of the sum of unit vectors at these angles. */
function resultant(angles: number[]): number {
  const sumOf = (part: (angle: number) => number): number => angles.reduce((sum, angle) => sum + part(angle), 0);
  return Math.hypot(sumOf(Math.cos), sumOf(Math.sin));
}

/**
 * Whether a line keeps step with the fundamental, and clearly better than with a clock at the nearest whole
 * frequency. A response to flashes or tones keeps step with such a clock.
 * @param channels where the fundamental and the line are strongest
 */
export function followsFundamental(
  recording: Recording,
  ranges: SampleRange[],
  channels: [fundamental: number, line: number],
  fundamentalHz: number,
  alias: Alias,
): boolean {
  const { samplingRate } = recording.header;
  const hop = Math.round((WINDOW_SECONDS * samplingRate) / 2);
  const hz = signedHz(alias, fundamentalHz);
  const turnPerWindow = (2 * Math.PI * (Math.round(hz) - hz) * hop) / samplingRate;
  const pieces = spreadPieces(ranges, MOST_SECONDS * samplingRate, PIECE_SECONDS * samplingRate)
    .flatMap((range) => evenParts(range, PIECE_SECONDS * samplingRate))
    .filter(({ start, stop }) => stop - start > LEAST_WINDOWS * hop);
  let [withMains, withClock, count] = [0, 0, 0];
  for (const { start, stop } of pieces) {
    const [mains, line] = channels.map((channel) => holdOverMissing(recording.read(start, stop, [channel])[0]));
    const mainsPhases = phasesOf(mains, fundamentalHz / samplingRate, hop);
    const phases = phasesOf(line, hz / samplingRate, hop);
    withMains += resultant(phases.map((phase, k) => phase - alias.harmonic * mainsPhases[k]));
    withClock += resultant(phases.map((phase, k) => phase - turnPerWindow * k));
    count += phases.length;
  }
  return withMains > LEAST_LOCKING * count && count - withMains < 0.5 * (count - withClock);
}
