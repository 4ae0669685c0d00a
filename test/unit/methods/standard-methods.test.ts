import { describe, expect, test } from "vitest";
import { InputError } from "../../../common/errors.ts";
import { fromRows, identity, matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { randomRotation } from "../../../native-workers/linalg/dense.ts";
import { entryIndex } from "../../../native-workers/backend/layouts.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { allocateTable } from "../../../native-workers/linalg/sample-table.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { angularDeviation } from "../../../native-workers/measures/angular-deviation.ts";
import { decorrelate } from "../../../native-workers/methods/fastica/decorrelate.ts";
import { fastica } from "../../../native-workers/methods/fastica/method.ts";
import { checkCumulantsFit, cumulantMatrices } from "../../../native-workers/methods/jade/cumulants.ts";
import { jade } from "../../../native-workers/methods/jade/method.ts";
import { pca } from "../../../native-workers/methods/pca/method.ts";
import {
  centred,
  fitData,
  knownMixture,
  largestDifference,
  meanProducts,
  signalsOf,
  whitenData,
} from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

const variants = ["symmetric", "deflation"].flatMap((approach) =>
  ["tanh", "cube"].map((contrast) => ({ approach, contrast })),
);
const iterative = [...variants.map((variant) => ["fastica", variant, fastica]), ["jade", {}, jade]];
const { data } = knownMixture(7, 10_001, 1);
const sourcesOf = (fit) => multiply(fit.unmixing, centred(data));

/** cum(x_i, x_j, x_k, x_l) of centred signals, from its definition. */
function cumulantsOf(signals) {
  const x = signalsOf(signals);
  const covariance = meanProducts(signals);
  const c = (i, j) => covariance.data[i * signals.rows + j];
  return (i, j, k, l) =>
    x[i].reduce((sum, value, t) => sum + value * x[j][t] * x[k][t] * x[l][t], 0) / signals.cols -
    (c(i, j) * c(k, l) + c(i, k) * c(j, l) + c(i, l) * c(j, k));
}

describe.each(iterative)("%s %o", (_, parameters, method) => {
  test.each([1, 2, 5, 8])("recovers %i peaked and flat sources from 9 channels", (count) => {
    const known = knownMixture(count, 20_000, count, 9);
    const fit = fitData(testTeam(1), method, known.data, parameters, count);
    expect(fit.converged).toBe(true);
    expect(amariIndex(fit.unmixing, known.mixing)).toBeLessThan(0.04);
    expect(angularDeviation(known.mixing, fit.mixing).meanDistance).toBeLessThan(4);
    expect(largestDifference(multiply(fit.unmixing, fit.mixing), identity(count))).toBeLessThan(1e-10);
  });

  test("gives uncorrelated sources, with the same bits on one and two threads", async () => {
    const [one, two] = [testTeam(1), testTeam(2)];
    // The second thread joins only once it has started.
    await new Promise((resolve) => setTimeout(resolve, 400));
    const fit = fitData(one, method, data, parameters);
    expect(fitData(two, method, data, parameters)).toEqual(fit);
    expect(largestDifference(meanProducts(sourcesOf(fit)), identity(7))).toBeLessThan(1e-5);
  });

  test("says that it has not converged when the iterations run out", () => {
    const fit = fitData(testTeam(1), method, data, { ...parameters, maxIterations: 1, tolerance: 1e-6 });
    expect(fit).toMatchObject({ converged: false, iterations: 1 });
    expect(fit.history).toHaveLength(2);
    expect(fit.history[1]).toBeGreaterThan(1e-6);
  });
});

describe("FastICA", () => {
  test.each(variants)("$approach with $contrast ends at a stationary point", (variant) => {
    const y = sourcesOf(fitData(testTeam(1), fastica, data, { ...variant, tolerance: 1e-11 }));
    const g = variant.contrast === "tanh" ? Math.tanh : (value) => value ** 3;
    const cross = meanProducts({ ...y, data: y.data.map(g) }, y).data;
    const slope = (value) => (g(value + 1e-5) - g(value - 1e-5)) / 2e-5;
    const signs = signalsOf(y).map((row, i) =>
      Math.sign(cross[i * 8] - row.reduce((sum, value) => sum + slope(value), 0) / y.cols),
    );
    for (let i = 0; i < 7; i++) {
      for (let j = i + 1; j < 7; j++) {
        // Under deflation only the earlier of two components has a say in their rotation.
        const reply = variant.approach === "symmetric" ? signs[j] * cross[j * 7 + i] : 0;
        expect(Math.abs(signs[i] * cross[i * 7 + j] - reply)).toBeLessThan(5e-5);
      }
    }
  });

  test("decorrelation finds the nearest rotation of a matrix with a condition number of 1e9", () => {
    const [u, v] = [1, 2].map((seed) => randomRotation(19, createRandom(seed)));
    const stretch = matrixOf(19, 19, (i, j) => (i === j ? 10 ** (3 - i / 2) : 0));
    const nearest = decorrelate(testTeam(1), multiply(multiply(u, stretch), v));
    expect(largestDifference(nearest, multiply(u, v))).toBeLessThan(1e-7);
    expect(largestDifference(multiply(nearest, transpose(nearest)), identity(19))).toBeLessThan(1e-13);
  });

  test("decorrelation has no answer for a singular matrix", () => {
    const singular = matrixOf(2, 2, (i, j) => Number(i + j === 0));
    expect(decorrelate(testTeam(1), singular)).toBeUndefined();
  });
});

describe("JADE", () => {
  test.each([7, 23])("the cumulant matrices of %i signals follow their definition", (n) => {
    const team = testTeam();
    const { whitened } = whitenData(team, knownMixture(n, 2500, 3).data);
    const stack = cumulantMatrices(team, whitened, ignoreProgress);
    const cumulant = cumulantsOf(matrixOf(n, 2500, (i, t) => whitened.data[t * whitened.width + i]));
    const random = createRandom(4);
    const drawn = Array.from({ length: 2000 }, () => [0, 0, 0, 0].map(() => Math.floor(random.uniform() * n)));
    for (const [i, j, k, l] of [...drawn, [0, 0, 0, 0], [n - 1, n - 1, n - 1, n - 1]]) {
      const stored = stack.data[entryIndex(i, j) * stack.stride + entryIndex(k, l)];
      expect(stored / (k === l ? 1 : Math.SQRT2)).toBeCloseTo(cumulant(i, j, k, l), 5);
    }
  });

  test("ends where no rotation raises the sum of the squared cumulants (i, i, k, l)", () => {
    const cumulant = cumulantsOf(sourcesOf(fitData(testTeam(1), jade, data, { tolerance: 1e-8 })));
    for (const [p, q] of [
      [0, 1],
      [2, 6],
      [3, 5],
      [4, 6],
    ]) {
      let slope = 0;
      for (let k = 0; k < 7; k++) {
        for (let l = 0; l < 7; l++) slope += cumulant(p, q, k, l) * (cumulant(p, p, k, l) - cumulant(q, q, k, l));
      }
      expect(Math.abs(slope)).toBeLessThan(1e-5);
    }
  });

  test("refuses cumulants that would not fit, and names the most components that would", () => {
    const team = testTeam(1);
    const fit = () => jade.fit({ team, whitened: allocateTable(team, 306, 10), onProgress: ignoreProgress }, {});
    expect(fit).toThrow(InputError);
    expect(fit).toThrow(/306 components would take 16\.5 GB.*151 components or fewer/);
    expect(() => checkCumulantsFit(151)).not.toThrow();
    expect(() => checkCumulantsFit(152)).toThrow(InputError);
  });
});

describe("PCA", () => {
  test("recovers orthogonal maps in the order of their power", () => {
    const maps = multiply(
      randomRotation(3, createRandom(5)),
      fromRows([
        [1, 0, 0],
        [0, 9, 0],
        [0, 0, 3],
      ]),
    );
    const fit = fitData(testTeam(1), pca, multiply(maps, knownMixture(3, 20_000, 6).sources));
    const { pairs, meanDistance } = angularDeviation(maps, fit.mixing);
    expect(pairs.map(({ column }) => column)).toEqual([2, 0, 1]);
    expect(meanDistance).toBeLessThan(1);
  });

  test("its maps are eigenvectors of the covariance, with the same bits on one and two threads", () => {
    const fit = fitData(testTeam(1), pca, data, {}, 4);
    expect(fitData(testTeam(2), pca, data, {}, 4)).toEqual(fit);
    const images = multiply(meanProducts(centred(data)), fit.mixing);
    expect(angularDeviation(images, fit.mixing).meanDistance).toBeLessThan(1e-4);
    expect(largestDifference(meanProducts(sourcesOf(fit)), identity(4))).toBeLessThan(1e-6);
  });
});
