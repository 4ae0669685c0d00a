import { percent } from "../../../common/text/format.ts";
import { describeDipole } from "./dipole.ts";
import { describeTilt, type Signs } from "./signs.ts";
import { NO_SIGN, ramp, type Verdict, verdict } from "./verdict.ts";

/** Power that does not fall with frequency, from a small patch at the rim of the head that no cortex would give. */
export function judgeMuscle({ tilt, extent, height, peak, dipole }: Signs): Verdict {
  if (!tilt) return NO_SIGN;
  const atRim = height === undefined ? 1 : 0.6 + 0.4 * ramp(height, 0.75, 0.5);
  return verdict(
    Math.min(
      ramp(tilt.decibels, -8, 3),
      ramp(extent, 0.45, 0.25),
      atRim,
      1 - 0.4 * (dipole?.cortical ?? 0) * ramp(tilt.decibels, 7, 3),
    ),
    describeTilt(tilt),
    `the map is strongest at ${peak}${atRim > 0.8 && height !== undefined ? ", at the rim of the head," : ""} and fills ${percent(extent)} of the channels`,
    dipole && describeDipole(dipole),
  );
}

export function judgeLine({ mains }: Signs): Verdict {
  if (!mains) return NO_SIGN;
  return verdict(
    ramp(mains.share, 0.15, 0.55),
    `${percent(Math.min(1, mains.share))} of its power lies at ${mains.hz} Hz and its harmonics`,
  );
}

/** Whatever passes through the skull reaches several sensors. Every sensor has some noise, but a bad one little else. */
export function judgeChannel({ peak, runnerUp, dominance, dipole }: Signs): Verdict {
  return verdict(
    Math.min(ramp(runnerUp, 0.4, 0.1), 0.6 + 0.4 * ramp(dominance, 0.4, 0.8), 1 - 0.6 * (dipole?.cortical ?? 0)),
    `the map is confined to ${peak}: no other channel has more than ${percent(runnerUp)} of its size there`,
    `it makes ${percent(dominance)} of that channel's variance`,
  );
}
