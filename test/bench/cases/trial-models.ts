import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { powerOf } from "../../../native-workers/methods/evoked-ica/ica.ts";
import { solveCp } from "../../../native-workers/methods/trial-models/cp.ts";
import { simulateKohl } from "../../../native-workers/simulate/kohl.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { cpExample, factorRows } from "../../support/cp-example.ts";
import { prepareKohlRun } from "../../support/kohl-runs.ts";
import { THREADS, timePeer } from "../peer.ts";

const TENSORS = [
  { dimensions: 3, length: 200, trialCount: 100, rank: 3, alike: 0.8 },
  { dimensions: 8, length: 400, trialCount: 200, rank: 8, alike: 0.5 },
  { dimensions: 93, length: 200, trialCount: 100, rank: 3, alike: 0.8 },
].slice(0, process.env.QUICK ? 1 : undefined);
const REPEATS = 3;
/** Ours is a share of the squared residual. The peer's is a change in the relative residual, which is 0.1 or less here. */
const TOLERANCE = { ours: 1e-8, peer: 1e-9 };
/** The seconds that the thesis reports (5.6.3), on eight cores of its day. */
const ORDERS = [
  [1, 165],
  [10, 712],
  [100, 3243],
];

function timed(work) {
  const began = performance.now();
  return { ...work(), seconds: (performance.now() - began) / 1000 };
}

function raceCp(team, folder) {
  const rows = TENSORS.flatMap((shape) => {
    const { trials, start } = cpExample(shape);
    const path = join(folder, "tensor.f64");
    writeFileSync(path, Buffer.concat(trials.flat().map(({ buffer }) => Buffer.from(buffer))));
    const stopping = { tolerance: TOLERANCE.ours, maxIterations: 2500 };
    const [ours] = Array.from({ length: REPEATS }, () =>
      timed(() => solveCp(team, trials, [start], stopping, ignoreProgress)[0]),
    ).sort((a, b) => a.seconds - b.seconds);
    const peers = timePeer("cp.py", { path, start: factorRows(start), tolerance: TOLERANCE.peer, repeats: REPEATS });
    const row = (program, { seconds, sweeps, loss }) => [
      `${shape.dimensions} x ${shape.length} x ${shape.trialCount}, rank ${shape.rank}`,
      program,
      seconds.toFixed(3),
      (seconds / ours.seconds).toFixed(1),
      sweeps,
      (loss / powerOf(trials.flat())).toPrecision(7),
    ];
    return [
      row("Unweave", { ...ours, sweeps: 2 * ours.history.length }),
      row("TensorLy", peers[0]),
      row("TensorLy, line search", peers[1]),
    ];
  });
  return {
    title: `CP from the same start, best of ${REPEATS}, ${THREADS} threads`,
    columns: ["Dimensions x samples x trials", "Program", "Seconds", "Times ours", "Sweeps", "Share unexplained"],
    rows,
  };
}

async function timeOrders(team) {
  const { fit } = await prepareKohlRun(team, simulateKohl(1, 1, { sourceCount: 3, maxShiftSeconds: 0.005 }));
  const row = (name, thesis, ...choices) => {
    const { seconds, error, latencyErrors } = timed(() => fit(...choices));
    return [name, seconds.toFixed(2), thesis, error.toFixed(3), (1000 * Math.max(...latencyErrors)).toFixed(2)];
  };
  return {
    title: `Three sources, 93 channels, 100 trials, shifts up to 5 ms: NAPCA and six starts, ${THREADS} threads`,
    columns: ["Method", "Seconds", "Seconds in the thesis", "Unmixing error", "Worst latency error (ms)"],
    rows: [
      ...ORDERS.map(([order, thesis]) => row(`TDSFA, order ${order}`, thesis, "tdsfa", { order })),
      row("FDSFA", "", "fdsfa"),
    ],
  };
}

export default async function run() {
  const team = createTeam(THREADS);
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  try {
    return [raceCp(team, folder), await timeOrders(team)];
  } finally {
    team.close();
    rmSync(folder, { recursive: true });
  }
}
