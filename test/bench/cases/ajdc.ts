import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fromRows } from "../../../common/matrix.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { ajdc } from "../../../native-workers/methods/ajdc/method.ts";
import { createTeam } from "../../../native-workers/threads/team.ts";
import { fitSignals, gaussianMixture, RATE, worstCosine } from "../../support/gaussian-sources.ts";
import { THREADS, timePeer } from "../peer.ts";

const SIZES = process.env.QUICK
  ? [[6, 30]]
  : [
      [19, 240],
      [64, 1200],
    ];
/** The peer's set: one cospectrum for each bin from 2 to 40 Hz, in each of two conditions. */
const SET = { low: 1.5, high: 40.5, bands: 39, window: 1, conditions: "first,second" };

function compare(team, path, count, seconds) {
  const hz = (k) => 3 + (35 * k) / count;
  const gain = (k, time) => (time < 0.5 ? 1 : 0.5 + (k % 4) / 2);
  const { mixing, signals } = gaussianMixture(team, 1, { count, seconds, hz, gain });
  writeFileSync(path, fromRows(signals).data);
  const began = performance.now();
  const ours = fitSignals(team, ajdc, signals, SET);
  const ourSeconds = (performance.now() - began) / 1000;
  const row = (program, { seconds: taken, unmixing, stopped }) => [
    `${count} x ${seconds * RATE}`,
    stopped ? `${program} (not converged)` : program,
    taken.toFixed(2),
    (taken / ourSeconds).toFixed(1),
    amariIndex(unmixing, mixing).toFixed(4),
    worstCosine(ours.mixing, invert(unmixing)).toFixed(5),
  ];
  return [
    row("Unweave", { unmixing: ours.unmixing, seconds: ourSeconds, stopped: !ours.converged }),
    ...Object.entries(timePeer("ajdc.py", { path, channels: count, rate: RATE })).map(([program, peer]) =>
      row(program, { ...peer, unmixing: fromRows(peer.unmixing) }),
    ),
  ];
}

export default function run() {
  const team = createTeam(THREADS);
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  try {
    return {
      title: `AJDC from samples to filters, 39 frequencies x 2 conditions, each program's own tolerance, ${THREADS} threads`,
      columns: ["Channels x samples", "Program", "Seconds", "Times ours", "Amari index", "Least map cosine with ours"],
      rows: SIZES.flatMap(([count, seconds]) => compare(team, join(folder, "samples.f64"), count, seconds)),
    };
  } finally {
    team.close();
    rmSync(folder, { recursive: true });
  }
}
