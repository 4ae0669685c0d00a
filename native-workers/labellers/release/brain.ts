import { percent } from "../../../common/text/format.ts";
import { describeDipole, insideBrain } from "./dipole.ts";
import { describeRhythm, describeTilt, type Signs } from "./signs.ts";
import { NO_SIGN, ramp, type Verdict, verdict } from "./verdict.ts";

/** A rhythm that holds a good part of the power. It keeps a component from being taken for any artifact. */
export function rhythmGuard({ rhythm }: Signs): Verdict {
  if (!rhythm) return NO_SIGN;
  return verdict(Math.min(ramp(rhythm.decibels, 3, 6), ramp(rhythm.share, 0.08, 0.25)), describeRhythm(rhythm));
}

/** Peaks that may be epileptic discharges. With a map that fits the cortex, even low ones count in full. */
export function spikeGuard({ spikes, dipole }: Signs): Verdict {
  if (!spikes) return NO_SIGN;
  const { count, seconds, height } = spikes;
  return verdict(
    Math.max(ramp(height, 4.5, 7), dipole?.cortical ?? 0),
    `it has ${count} spike-like peaks, ${(1000 * seconds).toFixed(0)} ms wide and ${height.toFixed(0)} times its usual level`,
  );
}

/** A dipolar map, a rhythm or spikes, and a falling spectrum each add to the score. What is unknown counts half. */
export function judgeBrain(signs: Signs): Verdict {
  const { dipole, rhythm, tilt, imaginary, runnerUp, extent } = signs;
  const dipolar = dipole ? ramp(dipole.residualVariance, 0.25, 0.04) : 0.5;
  const rhythmic = ramp(rhythm?.decibels ?? 0, 1, 5);
  const falling = tilt ? ramp(tilt.decibels, -2, -8) : 0.5;
  // Healthy rhythms and evoked responses have lesser peaks, which are not worth a word.
  const spiky = (signs.spikes?.height ?? 0) >= 7.5 ? spikeGuard(signs) : NO_SIGN;
  const sum = 0.4 * dipolar + 0.4 * Math.max(rhythmic, spiky.score * dipolar) + 0.2 * falling;
  // A small patch whose dipole is pressed against the skull more likely lies outside it.
  const within = dipole
    ? Math.max(insideBrain(dipole.place), ramp(extent, 0.3, 0.45), spiky.score * ramp(extent, 0.35, 0.25))
    : ramp(extent, 0.06, 0.12) * ramp(runnerUp, 0.1, 0.3);
  return verdict(
    sum * (0.45 + 0.55 * within),
    ...spiky.evidence,
    dipole && describeDipole(dipole),
    rhythm && rhythmic > 0.25 ? describeRhythm(rhythm) : "no rhythm stands out",
    tilt && describeTilt(tilt),
    imaginary >= 0.1 && `${percent(imaginary)} of the map is out of phase, as in a travelling wave`,
  );
}
