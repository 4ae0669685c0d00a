import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fromRows, multiply, toRows } from "../../../common/matrix.ts";
import { ignoreProgress } from "../../../common/progress.ts";
import { randomRotation } from "../../../native-workers/linalg/dense.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { solveFastIca } from "../../../native-workers/methods/fastica/solve.ts";
import { createTeam } from "../../../native-workers/threads/team.ts";
import { knownMixture, whitenData } from "../../support/known-mixture.ts";
import { THREADS, timePeer } from "../peer.ts";

const [CHANNELS, SAMPLES] = process.env.QUICK ? [6, 3000] : [64, 150_000];
const VARIANTS = [
  ["symmetric", "tanh"],
  ["symmetric", "cube"],
  ["deflation", "tanh"],
];

export default function run() {
  const team = createTeam(THREADS);
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  try {
    const { data, mixing } = knownMixture(CHANNELS, SAMPLES, 1);
    const { whitened, whitening } = whitenData(team, data);
    const start = randomRotation(CHANNELS, createRandom(2));
    const input = { path: join(folder, "whitened.f32"), width: whitened.width, start: toRows(start) };
    writeFileSync(input.path, whitened.data);
    const amari = (unmixing) => amariIndex(multiply(unmixing, whitening.whitener), mixing).toFixed(4);

    const rows = VARIANTS.flatMap(([approach, contrast]) => {
      // The peer's default tolerance. In float32 it can fail to reach a much smaller one, which would flatter us.
      const options = { approach, contrast, tolerance: 1e-4, maxIterations: 200 };
      const began = performance.now();
      const ours = solveFastIca(team, whitened, start, options, ignoreProgress);
      const ourSeconds = (performance.now() - began) / 1000;
      const row = (program, { seconds, iterations, unmixing }) => [
        `${approach}, ${contrast}`,
        program,
        seconds.toFixed(2),
        (seconds / ourSeconds).toFixed(1),
        iterations,
        amari(unmixing),
      ];
      const peerRows = ["float64", "float32"].map((precision) => {
        const peer = timePeer("fastica.py", { ...input, ...options, precision });
        return row(`scikit-learn, ${precision}`, { ...peer, unmixing: fromRows(peer.unmixing) });
      });
      return [row("Unweave", { ...ours, seconds: ourSeconds }), ...peerRows];
    });
    return {
      title: `FastICA, ${CHANNELS} x ${SAMPLES} white samples, same start, ${THREADS} threads`,
      columns: ["Variant", "Program", "Seconds", "Times ours", "Iterations", "Amari index"],
      rows,
    };
  } finally {
    team.close();
    rmSync(folder, { recursive: true });
  }
}
