import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fromRows } from "../../../common/math/matrix.ts";
import { resolveParameters } from "../../../common/model/methods.ts";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { mean } from "../../../common/math/statistics.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { fourierIca } from "../../../native-workers/methods/fourier-ica/method.ts";
import { simulateClinicalEeg } from "../../../native-workers/simulate/clinical.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { RATE, travellingWaves } from "../../support/travelling-waves.ts";
import { THREADS, timePeer } from "../peer.ts";

const [CHANNELS, SECONDS, RHYTHMS] = process.env.QUICK ? [6, 30, 1] : [64, 600, 5];
/** Plain FastICA may never settle among nearly Gaussian sources, so both programs have a limit. */
const STOPPING = { tolerance: 1e-6, maxIterations: process.env.QUICK ? 20 : 500 };

function rowsFor(team, path, name, signals, samplingRate) {
  const channelCount = signals.length;
  const dimensions = Math.min(25, channelCount);
  const read = (start, stop) => signals.map((samples) => samples.slice(start, stop));
  const stream = { samplingRate, channelCount, pieces: [{ start: 0, stop: signals[0].length }], read };
  const input = { team, stream, onProgress: ignoreProgress, rank: channelCount, componentCount: dimensions };
  function ours(parameters) {
    const resolved = resolveParameters(fourierIca, { ...STOPPING, ...parameters });
    const began = performance.now();
    const solution = fourierIca.fit({ ...input, random: createRandom(1), scales: signals.map(() => 1e-5) }, resolved);
    return { ...solution, seconds: (performance.now() - began) / 1000, objective: solution.details.objective };
  }
  writeFileSync(path, fromRows(signals).data);
  const runs = {
    Unweave: ours({}),
    "Unweave, without quasi-Newton steps": ours({ fixedPointSteps: STOPPING.maxIterations }),
    NumPy: timePeer("fourier_ica.py", { path, channelCount, samplingRate, dimensions, ...STOPPING }),
  };
  return Object.entries(runs).map(([program, { seconds, iterations, converged, objective }]) => [
    `${name}, ${channelCount} x ${signals[0].length}`,
    program,
    seconds.toFixed(2),
    (seconds / runs.Unweave.seconds).toFixed(1),
    converged ? iterations : `${iterations}, not converged`,
    mean(objective).toFixed(5),
  ]);
}

export default function run() {
  const team = createTeam(THREADS);
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  try {
    const path = join(folder, "samples.f64");
    const frequencies = [7, 10, 13, 20, 26];
    const waves = travellingWaves(1, { channelCount: CHANNELS, count: RHYTHMS, frequencies, seconds: SECONDS });
    const { header, read } = simulateClinicalEeg(1).recording;
    const eeg = header.channels.flatMap(({ type }, index) => (type === "eeg" ? [index] : []));
    return {
      title: `Fourier-ICA from samples to ranked maps, same tolerance, ${THREADS} threads`,
      columns: ["Data", "Program", "Seconds", "Times ours", "Iterations", "Mean objective (higher is better)"],
      rows: [
        ...rowsFor(team, path, `${waves.rhythms.length} travelling rhythms`, waves.signals, RATE),
        ...rowsFor(team, path, "Simulated clinical EEG", read(0, header.sampleCount, eeg), header.samplingRate),
      ],
    };
  } finally {
    team.close();
    rmSync(folder, { recursive: true });
  }
}
