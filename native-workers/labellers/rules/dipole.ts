import { percent } from "../../../common/text/format.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { Vec3 } from "../../../common/model/recording.ts";
import { sketchDipoles } from "../../head/dipole-fit.ts";
import { norm, times } from "../../../common/math/vec3.ts";
import type { LabelInput } from "../input.ts";
import { ramp } from "./verdict.ts";

export interface DipoleSigns {
  residualVariance: number;
  /** From the head's centre, in radii of the brain. */
  place: Vec3;
  /** From 0 to 1: how surely the map is that of a patch of cortex. */
  cortical: number;
}

/** What lies outside the skull pulls its dipole against the brain's surface, or if it is far, into the base. */
export function insideBrain(place: Vec3): number {
  return Math.min(ramp(norm(place), 0.99, 0.93), ramp(place[2], -0.5, -0.3));
}

/** Nothing where the sensors allow no fit. */
export function dipoleSigns({ head, mixing }: LabelInput, onProgress: OnProgress): DipoleSigns[] | undefined {
  return (
    head &&
    sketchDipoles(head, mixing, onProgress)?.map(({ offset, misfit }) => {
      const place = times(offset, 1 / head.brainRadius);
      const cortical = Math.min(ramp(misfit, 0.2, 0.1), insideBrain(place), ramp(norm(place), 0.25, 0.4));
      return { residualVariance: misfit, place, cortical };
    })
  );
}

export function describeDipole({ residualVariance, place }: DipoleSigns): string {
  const share = `about ${percent(Math.min(0.99, 1 - residualVariance))} of the map`;
  if (residualVariance > 0.2) return `one dipole explains only ${share}`;
  return `a dipole ${insideBrain(place) >= 0.5 ? "inside" : "at the edge of"} the brain explains ${share}`;
}
