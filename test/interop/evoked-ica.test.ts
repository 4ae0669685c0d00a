import { expect, test } from "vitest";
import { fromRows } from "../../common/math/matrix.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { amariIndex } from "../../native-workers/measures/amari.ts";
import { innovationIca } from "../../native-workers/methods/evoked-ica/innovation.ts";
import { butterworthHighpass, chebyshevBandpass } from "../../native-workers/methods/evoked-ica/trial-filter.ts";
import { largestGap } from "../support/in-memory.ts";
import { testTeam } from "../support/team.ts";
import { askPeer } from "./peer.ts";

test("the filters' gains match SciPy, and innovation ICA matches NumPy with python-picard", () => {
  const random = createRandom(1);
  const shock = () => Math.log(random.uniform() / random.uniform());
  const trials = Array.from({ length: 30 }, () => {
    const [a, b, c] = [0, 1, 2].map(() => new Float64Array(100));
    for (let t = 2; t < 100; t++) {
      a[t] = 0.9 * a[t - 1] + shock();
      b[t] = 0.5 * b[t - 1] + 0.6 * a[t - 2] + shock() + 0.5 * (a[t] - 0.9 * a[t - 1]);
      c[t] = -0.4 * c[t - 2] + 0.3 * b[t] + shock();
    }
    return [a, b, c];
  });
  const frequencies = Array.from({ length: 499 }, (_, k) => (k + 1) / 1000);
  const request = {
    frequencies,
    band: [0.08, 0.1],
    lags: 5,
    trials: trials.map((trial) => trial.map((signal) => [...signal])),
  };
  const { butterworth, chebyshev, mixing } = askPeer("evoked_ica.py", request);

  const ours = [butterworthHighpass(0.1), chebyshevBandpass(0.08, 0.1)].map((gain) => frequencies.map(gain));
  expect(largestGap(ours, [butterworth, chebyshev])).toBeLessThan(1e-8);
  const { unmixing } = innovationIca({ team: testTeam(1), random, onProgress: ignoreProgress }, trials);
  expect(amariIndex(unmixing, fromRows(mixing))).toBeLessThan(1e-3);
});
