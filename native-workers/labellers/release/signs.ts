import { percent } from "../../../common/text/format.ts";
import type { DipoleSigns } from "./dipole.ts";
import type { MapSigns } from "./map.ts";
import type { SpectrumSigns } from "./spectrum.ts";
import type { PeakTrain } from "./peak-trains.ts";
import { hertz } from "./verdict.ts";

/** What is measured of every component. A sign is absent where it could not be measured, or does not show. */
export interface Signs extends MapSigns, SpectrumSigns {
  dipole?: DipoleSigns;
  spikes?: PeakTrain;
  blinks?: PeakTrain;
}

export function describeTilt({ low, high, decibels }: NonNullable<Signs["tilt"]>): string {
  const way = `${Math.abs(decibels).toFixed(0)} dB ${decibels < 0 ? "lower" : "higher"}`;
  return `its spectrum is ${Math.abs(decibels) < 0.5 ? "as high" : way} at ${low.toFixed(0)}-${hertz(high)} ${Math.abs(decibels) < 0.5 ? "as" : "than"} at 5-15 Hz`;
}

export function describeRhythm({ hz, decibels, share }: NonNullable<Signs["rhythm"]>): string {
  return `a rhythm at ${hertz(hz)} stands ${decibels.toFixed(0)} dB out and holds ${percent(share)} of its power`;
}
