import { expect, test } from "vitest";
import { toRows } from "../../common/math/matrix.ts";
import { optimalAssignment } from "../../native-workers/linalg/assignment.ts";
import { differentialEntropy } from "../../native-workers/measures/entropy.ts";
import { gaussianMatrix, knownMixture } from "../support/known-mixture.ts";
import { askPeer } from "./peer.ts";

test("entropies and assignments agree with SciPy", () => {
  const mixed = toRows(knownMixture(3, 30_000, 1).data);
  const withBlinks = mixed[0].map((value, t) => value + 3e-4 * Math.exp(-(((t % 601) - 300) ** 2) / 200));
  const signals = [...mixed, withBlinks];
  const costs = [gaussianMatrix(120, 120, 2), gaussianMatrix(40, 90, 3)];
  const { entropies, columns } = askPeer("measures.py", { signals, costs: costs.map(toRows) });
  signals.forEach((signal, k) => expect(Math.abs(differentialEntropy(signal) - entropies[k])).toBeLessThan(0.03));
  expect(costs.map(optimalAssignment)).toEqual(columns);
});
