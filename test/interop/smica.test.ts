import { expect, test } from "vitest";
import { fromRows, identity, toRows, zeros } from "../../common/math/matrix.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { matrixAt } from "../../native-workers/linalg/stack.ts";
import { covariancesOf } from "../../native-workers/methods/smica/model.ts";
import { solveFast } from "../../native-workers/methods/smica/solve.ts";
import { centred, largestDifference, meanProducts } from "../support/known-mixture.ts";
import { noisyMixture } from "../support/noisy-mixture.ts";
import { testTeam } from "../support/team.ts";
import { askPeer } from "./peer.ts";

test("with one band, SMICA's solver finds the optimum of scikit-learn's factor analysis", () => {
  const volts = noisyMixture(1, { sourceCount: 3, sensorCount: 16, noisyCount: 4, seconds: 10 }).data;
  const data = centred({ ...volts, data: volts.data.map((value) => 1e5 * value) });
  const peer = askPeer("factor_analysis.py", { data: toRows(data), sourceCount: 3 });

  const team = testTeam(1);
  const problem = { covariances: [meanProducts(data)], counts: [data.cols], basis: identity(16), lost: zeros(0, 16) };
  const { model, losses } = solveFast(team, problem, 3, ignoreProgress, { tolerance: 1e-12, maxIterations: 1000 });
  expect(-(losses.at(-1) + 16 * Math.log(2 * Math.PI)) / 2).toBeCloseTo(peer.logLikelihood, 7);
  peer.noise.forEach((noise, i) => expect(model.noise.data[i] / noise).toBeCloseTo(1, 3));
  const common = matrixAt(covariancesOf(team, model.mixing, model.powers), 0);
  expect(largestDifference(common, fromRows(peer.common))).toBeLessThan(1e-3);
});
