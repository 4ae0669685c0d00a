import { toRows } from "../../../common/math/matrix.ts";
import { randomRotation } from "../../../native-workers/linalg/dense.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { contrast } from "../race/quality.ts";
import { fitByPeer, fitByUs, race } from "../race/race.ts";

/** The peer's defaults. In float32 it can fail to reach a much smaller tolerance, which would flatter us. */
const STOPPING = { tolerance: 1e-4, maxIterations: 200 };

/** The solver alone. The notes add the whitening, which for the peer is a few lines of NumPy. */
const solverAlone = (run) => ({ ...run, seconds: run.seconds - run.whiteningSeconds, secondsInAll: run.seconds });

export default () =>
  race({
    title:
      "Symmetric FastICA with tanh to 1e-4 from the same white samples and start, edition 1 / edition 2 / scikit-learn",
    ours: (input, seed) => solverAlone(fitByUs(input, "fastica", STOPPING, seed)),
    theirs(input, seed) {
      const start = toRows(randomRotation(input.components, createRandom(seed)));
      return ["float32", "float64"].map((precision) => ({
        ...solverAlone(fitByPeer(input, { solver: "fastica", seed, start, precision, ...STOPPING })),
        way: precision,
      }));
    },
    peerRuns: {},
    quality: contrast,
    qualityName: "Contrast",
    digits: 4,
  });
