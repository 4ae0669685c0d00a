import { expect, test } from "vitest";
import { fromRows, matrixOf, toRows } from "../../common/math/matrix.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { randomRotation } from "../../native-workers/linalg/dense.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { dot, scaled } from "../../native-workers/linalg/vectors.ts";
import { solveFastIca } from "../../native-workers/methods/fastica/solve.ts";
import { knownMixture, largestDifference, signalsOf, whitenData } from "../support/known-mixture.ts";
import { testTeam } from "../support/team.ts";
import { askPeer } from "./peer.ts";

test("all four variants match scikit-learn from the same start, after two steps and at the end", () => {
  const team = testTeam();
  const { whitened } = whitenData(team, knownMixture(10, 10_000, 1).data);
  const start = randomRotation(10, createRandom(2));
  const runs = ["symmetric", "deflation"].flatMap((approach) =>
    ["tanh", "cube"].flatMap((contrast) =>
      [2, 500].map((maxIterations) => ({ approach, contrast, maxIterations, tolerance: 1e-11 })),
    ),
  );
  const samples = toRows(matrixOf(10_000, 10, (t, i) => whitened.data[t * whitened.width + i]));
  const answers = askPeer("fastica.py", { samples, start: toRows(start), runs });

  runs.forEach((options, run) => {
    const { unmixing, converged } = solveFastIca(team, whitened, start, options, ignoreProgress);
    // The sign of a filter may flip with each step.
    const theirs = signalsOf(unmixing).map((row, k) => scaled(answers[run][k], Math.sign(dot(row, answers[run][k]))));
    expect(converged, JSON.stringify(options)).toBe(options.maxIterations > 2);
    expect(largestDifference(unmixing, fromRows(theirs)), JSON.stringify(options)).toBeLessThan(1e-4);
  });
});
