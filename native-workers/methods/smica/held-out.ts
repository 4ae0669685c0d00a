import type { HeldOutCurve } from "../../../common/model/details/smica.ts";
import type { Matrix } from "../../../common/math/matrix.ts";
import { blocksOf, type SampleRange } from "../../../common/model/timeline.ts";
import type { FitInput } from "../method.ts";
import { likelihoodOf } from "./likelihood.ts";
import { type Layout, measureProblem } from "./problem.ts";
import { solveFast } from "./solve.ts";

/** Blocks are short enough for both halves to see each state of the subject, and long enough to waste few windows. */
const WINDOWS_PER_BLOCK = 5;

/** Alternate blocks, which share no sample. */
function halvesOf(pieces: SampleRange[], windowLength: number): SampleRange[][] {
  const blocks = pieces
    .flatMap((piece) => [...blocksOf(piece, WINDOWS_PER_BLOCK * windowLength)])
    .filter(({ start, stop }) => stop - start >= windowLength);
  return [0, 1].map((half) => blocks.filter((_, k) => k % 2 === half));
}

/** Fits each number of sources to each half of the data, and scores it on the other. */
export function heldOutCurve(
  input: Pick<FitInput, "team" | "scales" | "onProgress" | "stream">,
  layout: Layout,
  sourceCounts: number[],
  fixedNoise?: Matrix[],
): HeldOutCurve {
  const { team, onProgress, stream } = input;
  const about = { stream, name: "each half of the held-out curve", sourceCount: Math.max(...sourceCounts) };
  const halves = halvesOf(stream.pieces, layout.plan.taper.length).map((pieces) => ({
    ...measureProblem(input, layout, { ...about, pieces }),
    fixedNoise,
  }));
  const scores = sourceCounts.map((sourceCount, place) => {
    const score = { fitted: 0, heldOut: 0 };
    halves.forEach((half, k) => {
      const fraction = (place + k / 2) / sourceCounts.length;
      const { model, losses } = solveFast(team, half, sourceCount, () =>
        onProgress({ stage: "Held-out likelihood", fraction }),
      );
      score.fitted -= losses[losses.length - 1] / 2;
      score.heldOut -= team.scope(() => likelihoodOf(team, halves[1 - k], sourceCount)(model).loss) / 2;
    });
    return score;
  });
  const best = Math.max(...scores.map(({ heldOut }) => heldOut));
  return {
    sourceCounts,
    fitted: scores.map(({ fitted }) => fitted - best),
    heldOut: scores.map(({ heldOut }) => heldOut - best),
  };
}
