import { expect, test } from "vitest";
import { identity, matrixOf, multiply, transpose } from "../../../common/math/matrix.ts";
import { logAbsDeterminant } from "../../../native-workers/linalg/dense.ts";
import { innerProducts, invertInPlace, products, stackOf, unstack } from "../../../native-workers/linalg/stack.ts";
import { gaussianMatrix, largestDifference } from "../../support/known-mixture.ts";
import { testTeam } from "../../support/team.ts";

test("stacks multiply pair by pair, and a single matrix goes with each", () => {
  const team = testTeam();
  const left = [1, 2, 3].map((seed) => gaussianMatrix(5, 7, seed));
  const right = gaussianMatrix(7, 3, 4);
  const plain = unstack(products(team, stackOf(team, left), stackOf(team, [right])));
  const inner = unstack(innerProducts(team, stackOf(team, left), stackOf(team, left)));
  left.forEach((a, k) => {
    expect(largestDifference(plain[k], multiply(a, right))).toBeLessThan(1e-13);
    expect(largestDifference(inner[k], multiply(transpose(a), a))).toBeLessThan(1e-13);
  });
});

test.each([1, 2, 3, 4, 5, 6, 7, 8, 13, 34])("positive matrices of size %i are inverted and whitened", (size) => {
  const team = testTeam(1);
  const matrices = [1, 2].map((seed) => gaussianMatrix(size, size + 3, seed)).map((a) => multiply(a, transpose(a)));
  const [inverses, whiteners] = [stackOf(team, matrices), stackOf(team, matrices)];
  const logDeterminants = invertInPlace(team, inverses);
  invertInPlace(team, whiteners, "whitener");
  matrices.forEach((matrix, k) => {
    const whitener = unstack(whiteners)[k];
    expect(logDeterminants[k]).toBeCloseTo(logAbsDeterminant(matrix), 9);
    expect(largestDifference(multiply(unstack(inverses)[k], matrix), identity(size))).toBeLessThan(1e-10);
    expect(largestDifference(multiply(multiply(whitener, matrix), transpose(whitener)), identity(size))).toBeLessThan(
      1e-10,
    );
  });
});

test("a matrix that is not positive has no log determinant, and leaves the others alone", () => {
  const team = testTeam(1);
  const stack = stackOf(team, [identity(3), matrixOf(3, 3, (i, j) => (i === j ? 1 : 2)), identity(3)]);
  expect([...invertInPlace(team, stack)]).toEqual([0, NaN, 0]);
});
