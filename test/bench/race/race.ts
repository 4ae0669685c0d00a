import { resolve } from "node:path";
import { fromRows } from "../../../common/matrix.ts";
import { median } from "../../../common/statistics.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import { createTeam } from "../../../native-workers/threads/team.ts";
import { measureProcess, peerCommand, THREADS } from "../peer.ts";
import { inputOf, SIZES } from "./inputs.ts";
import { loadSamples } from "./samples.ts";

/** The columns are those of edition 2 of the numerics, but for one. */
const DEFAULT_RUNS = { motor: 3, eeg64: 3, eeg128: 1, meg: 3, quick: 1 };

const fits = new Map();

function solveIn(command, request) {
  const { output, megabytes } = measureProcess(command, JSON.stringify(request));
  const answer = JSON.parse(output);
  return { ...answer, unmixing: fromRows(answer.unmixing), megabytes };
}

/** Two tables that need the same fit share it. */
export function fitByUs(input, method, parameters, seed) {
  const request = { ...input, method, parameters, seed, threads: THREADS };
  const key = JSON.stringify(request);
  if (!fits.has(key)) fits.set(key, solveIn([process.execPath, resolve(import.meta.dirname, "ours.ts")], request));
  return fits.get(key);
}

export const fitByPeer = (input, request) => solveIn(peerCommand("solvers.py"), { ...input, ...request });

/** Its own limit is 500. At the largest size it is cut short unless `FULL` is set, which gives a lower bound. */
export const picardLimit = ({ id }) => (id === "eeg128" && !process.env.FULL ? 40 : 500);

let quickest;

/** python-picard is tried once with and without numexpr. On float32 samples it takes far longer to converge. */
export function quickestPicard(input) {
  const trial = { solver: "picard", seed: 0, maxIterations: 8, firstSamples: 40_000 };
  return (quickest ??= [false, true]
    .map((numexpr) => ({ numexpr }))
    .map((variant) => ({ variant, seconds: fitByPeer(input, { ...trial, ...variant }).seconds }))
    .sort((a, b) => a.seconds - b.seconds)[0].variant);
}

/**
 * A row for each size. `ours(input, seed)` gives a run, and `theirs(input, seed, size)` one for each way of running
 * the peer; its quickest way counts. A run has `seconds`, `megabytes` and `unmixing`.
 */
export async function race({ title, ours, theirs, peerRuns, quality, qualityName, digits = 3 }) {
  const team = createTeam(THREADS);
  const rows = [];
  for (const size of SIZES) {
    const { input, mixing } = await inputOf(team, size);
    const [own, byDefault, ways] = [[], [], []];
    for (let seed = 0; seed < size.seeds; seed++) {
      own.push(ours({ ...input, edition: 2 }, seed, size));
      if (seed < DEFAULT_RUNS[size.id]) byDefault.push(ours({ ...input, edition: 1 }, seed, size));
      if (seed < (peerRuns[size.id] ?? 1)) theirs(input, seed, size).forEach((run, k) => (ways[k] ??= []).push(run));
    }
    const middle = (runs, field) => median(runs.map(field));
    const seconds = (runs) => middle(runs, (run) => run.seconds);
    const [peer] = ways.sort((a, b) => seconds(a) - seconds(b));
    const both = (field, places) => [own, peer].map((runs) => middle(runs, field).toFixed(places)).join(" / ");
    const fitInput = await loadSamples(team, input, findMethod("picard"), 0);
    const qualities = team.scope(() => {
      const fitted = fitInput();
      return both((run) => quality(fitted, run.unmixing), digits);
    });
    const stopped = (runs, name) => {
      const count = runs.filter(({ converged }) => !converged).length;
      return count ? [`${name} stopped at the limit in ${count} of ${runs.length}`] : [];
    };
    rows.push([
      `${size.name}, ${input.channelCount} x ${input.sampleCount}`,
      `${own.length} / ${peer.length}`,
      both((run) => run.seconds, 2),
      `${peer.every(({ converged }) => converged) ? "" : "over "}${(seconds(peer) / seconds(own)).toFixed(1)}x`,
      `${(seconds(peer) / seconds(byDefault)).toFixed(1)}x`,
      both((run) => run.megabytes, 0),
      qualities,
      mixing ? both((run) => amariIndex(run.unmixing, mixing), 4) : "",
      [
        peer[0].way,
        own[0].secondsInAll && `with whitening ${both((run) => run.secondsInAll, 2)} s`,
        ...stopped(own, "Unweave"),
        ...stopped(peer, "peer"),
      ]
        .filter(Boolean)
        .join("; "),
    ]);
    console.error(`  ${rows.at(-1).join(" | ")}`);
  }
  team.close();
  const columns = ["Data", "Runs", "Seconds", "Speed", "In edition 1", "Peak MB", qualityName, "Amari index", "Notes"];
  return { title, columns, rows };
}
