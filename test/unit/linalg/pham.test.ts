import { expect, test } from "vitest";
import { matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { diagonalisePham } from "../../../native-workers/linalg/pham.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { gaussianMatrix } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

const sandwich = (b, c) => multiply(multiply(b, c), transpose(b));
const gram = (a) => multiply(a, transpose(a));
const solve = (team, matrices, options) =>
  diagonalisePham(team, matrices, { tolerance: 1e-10, maxIterations: 500, ...options }, ignoreProgress);

/** A D A' for random diagonal D; with `samples`, as estimated from that many. */
function mixedSet(size, count, samples) {
  const mixing = gaussianMatrix(size, size, 1);
  const logs = gaussianMatrix(count, size, 2);
  const matrices = Array.from({ length: count }, (_, m) => {
    const draws = samples && gaussianMatrix(size, samples, 10 + m);
    const draw = (i, t) => (draws ? draws.data[i * samples + t] : Number(i === t));
    return gram(
      multiply(
        mixing,
        matrixOf(size, samples ?? size, (i, t) => Math.exp(logs.data[m * size + i]) * draw(i, t)),
      ),
    );
  });
  return { mixing, matrices };
}

test.each([1, 2, 7, 18])("a mixing of size %i that is not orthogonal is undone exactly", (size) => {
  const { mixing, matrices } = mixedSet(size, 6);
  const { unmixing, converged } = solve(testTeam(), matrices);
  expect(converged).toBe(true);
  if (size > 1) expect(amariIndex(unmixing, mixing)).toBeLessThan(1e-7);
  expect(matrices.reduce((sum, c) => sum + sandwich(unmixing, c).data[0] / 6, 0)).toBeCloseTo(1, 9);
});

test("the weighted gradient vanishes on a set that cannot be made diagonal", () => {
  const { matrices } = mixedSet(9, 5, 40);
  const weights = [1, 5, 2, 0.5, 3];
  const { unmixing } = solve(testTeam(), matrices, { weights });
  const outputs = matrices.map((c) => sandwich(unmixing, c).data);
  const gradient = matrixOf(9, 9, (a, b) =>
    a === b ? 0 : outputs.reduce((sum, d, m) => sum + (weights[m] * d[9 * a + b]) / d[10 * a], 0),
  );
  expect(Math.max(...gradient.data.map(Math.abs))).toBeLessThan(1e-6);
});

test("a zero weight drops a matrix, a double weight repeats it, and a matrix's scale is of no account", () => {
  const team = testTeam();
  const { matrices } = mixedSet(6, 5, 200);
  const [a, b, c, d] = matrices;
  const weighted = solve(team, matrices, { weights: [2, 1, 1, 1, 0] }).unmixing;
  const louder = { ...b, data: b.data.map((value) => 50 * value) };
  expect(amariIndex(solve(team, [a, a, louder, c, d]).unmixing, invert(weighted))).toBeLessThan(1e-7);
  expect(amariIndex(solve(team, matrices).unmixing, invert(weighted))).toBeGreaterThan(1e-3);
});

test("channels in volts and in tesla separate alike", () => {
  const { mixing, matrices } = mixedSet(6, 5);
  const units = matrixOf(6, 6, (i, j) => (i === j ? [1e-5, 1e-13][i % 2] : 0));
  const { unmixing } = solve(
    testTeam(),
    matrices.map((c) => sandwich(units, c)),
  );
  expect(amariIndex(multiply(unmixing, units), mixing)).toBeLessThan(1e-7);
});

test("a start at the solution takes no step, and a fit that is cut short says so", () => {
  const team = testTeam();
  const { matrices } = mixedSet(8, 5, 100);
  const start = solve(team, matrices).unmixing;
  expect(solve(team, matrices, { start, tolerance: 1e-8 })).toMatchObject({ converged: true, iterations: 0 });
  expect(solve(team, matrices, { maxIterations: 2 })).toMatchObject({ converged: false, iterations: 2 });
});

test("a source that is silent in one matrix is found all the same", () => {
  const { mixing, matrices } = mixedSet(5, 4);
  const silent = sandwich(
    mixing,
    matrixOf(5, 5, (i, j) => (i === j ? i : 0)),
  );
  const { unmixing, converged } = solve(testTeam(), [...matrices, silent], { tolerance: 1e-5 });
  expect(converged).toBe(true);
  expect(amariIndex(unmixing, mixing)).toBeLessThan(1e-4);
});

test("the result has the same bits on any number of threads", () => {
  const { matrices } = mixedSet(21, 6, 100);
  expect(solve(testTeam(3), matrices)).toEqual(solve(testTeam(1), matrices));
});
