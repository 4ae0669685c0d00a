import { InputError } from "../../../common/errors.ts";
import { identity, type Matrix, matrixOf, zeros } from "../../../common/math/matrix.ts";
import { type SampleRange, totalLength } from "../../../common/model/timeline.ts";
import { congruence } from "../../linalg/congruence.ts";
import { symmetricEigen } from "../../linalg/dense.ts";
import { gatherCovariances } from "../../signal/spectral-covariances.ts";
import { degreesOfFreedom, type SpectralPlan } from "../../signal/spectral-plan.ts";
import type { FitInput, FitStream } from "../method.ts";
import { scaleCovariance } from "../whiten.ts";
import { type Problem, projectorOn } from "./model.ts";

type Span = Pick<Problem, "basis" | "lost">;

/** What the recording, its halves and an empty room share, so that their covariances can be compared. */
export interface Layout extends Span {
  plan: SpectralPlan;
}

/** With fewer degrees of freedom in a band, a sensor's noise there is known to worse than a third. */
const LEAST_FREEDOM = 20;

/** The directions in which the scaled channels vary, and those in which they do not. */
export function spanOf({ covariance, scales, rank }: Pick<FitInput, "covariance" | "scales" | "rank">): Span {
  const p = covariance.rows;
  if (rank === p) return { basis: identity(p), lost: zeros(0, p) };
  const { vectors } = symmetricEigen(scaleCovariance(covariance, scales));
  const rows = (first: number, count: number): Matrix => matrixOf(count, p, (k, i) => vectors.data[i * p + first + k]);
  return { basis: rows(0, rank), lost: rows(rank, p - rank) };
}

/**
 * The covariances of the scaled channels in each band, as densities per Hz.
 * @param name what the pieces are, for a message
 */
export function measureProblem(
  { team, scales, onProgress }: Pick<FitInput, "team" | "scales" | "onProgress">,
  { plan, ...span }: Layout,
  {
    stream,
    pieces,
    name,
    sourceCount,
  }: { stream: FitStream; pieces: SampleRange[]; name: string; sourceCount: number },
): Problem {
  const counts = degreesOfFreedom(plan, pieces);
  const needed = Math.max(LEAST_FREEDOM, sourceCount);
  const least = Math.min(...counts);
  if (least < needed) {
    const seconds = totalLength(pieces) / stream.samplingRate;
    const bands = Math.floor((0.8 * counts.length * least) / needed);
    const remedies = [
      "more data",
      bands >= 2 && `${bands} bands or fewer`,
      least >= LEAST_FREEDOM && `${Math.floor(least)} components or fewer`,
    ];
    throw new InputError(
      `There is too little data for ${counts.length} bands: the ${+seconds.toFixed(1)} s of ${name} give a band ${Math.floor(least)} ` +
        `independent values, and it needs ${needed}. Use ${remedies.filter(Boolean).join(", or ")}.`,
    );
  }
  const projector = span.lost.rows ? projectorOn(span.basis) : undefined;
  const covariances = gatherCovariances(team, stream, pieces, plan, onProgress).map((covariance) => {
    onProgress({ stage: "Measuring spectra", fraction: 1 });
    const scaled = scaleCovariance(covariance, scales);
    return projector ? congruence(team, projector, scaled) : scaled;
  });
  return { ...span, covariances, counts };
}
