import { expect, test } from "vitest";
import { fromRows, transpose } from "../../common/math/matrix.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { angularDeviation } from "../../native-workers/measures/angular-deviation.ts";
import { solveCp } from "../../native-workers/methods/trial-models/cp.ts";
import { cpExample, factorRows } from "../support/cp-example.ts";
import { testTeam } from "../support/team.ts";
import { askPeer } from "./peer.ts";

const CASES = [
  { dimensions: 2, length: 60, trialCount: 40, rank: 2, alike: 0 },
  { dimensions: 9, length: 51, trialCount: 25, rank: 3, alike: 0.5 },
  { dimensions: 5, length: 40, trialCount: 31, rank: 5, alike: 0.3 },
];

test("CP ends at TensorLy's loss and factors", () => {
  const examples = CASES.map(cpExample);
  const peers = askPeer(
    "cp.py",
    examples.map(({ trials, start }) => ({
      tensor: trials.map((signals) => signals.map((signal) => [...signal])),
      start: factorRows(start),
    })),
  );
  examples.forEach(({ trials, start }, k) => {
    const [{ model, loss }] = solveCp(
      testTeam(),
      trials,
      [start],
      { tolerance: 1e-13, maxIterations: 5000 },
      ignoreProgress,
    );
    expect(loss / peers[k].loss).toBeCloseTo(1, 8);
    factorRows(model).forEach((rows, mode) => {
      const [ours, theirs] = [rows, peers[k].factors[mode]].map((factor) => transpose(fromRows(factor)));
      expect(angularDeviation(ours, theirs).meanDistance).toBeLessThan(0.01);
    });
  });
});
