import { resolve } from "node:path";
import { fromRows } from "../../../common/math/matrix.ts";
import { median } from "../../../common/math/statistics.ts";
import { amariIndex } from "../../../native-workers/measures/amari.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { measureProcess, peerCommand, THREADS } from "../peer.ts";
import { inputOf, SIZES } from "./inputs.ts";
import { loadSamples } from "./samples.ts";

/** The iterations that MNE-Python allows Picard and Infomax. */
export const PEER_LIMIT = 500;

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

let quickest;

/** python-picard is tried in turn with and without numexpr. On float32 samples it takes far longer to converge. */
export function quickestPicard(input) {
  const trial = { solver: "picard", seed: 0, maxIterations: 20, firstSamples: 40_000 };
  return (quickest ??= [false, true, false, true, false, true]
    .map((numexpr) => ({ numexpr }))
    .map((variant) => ({ variant, seconds: fitByPeer(input, { ...trial, ...variant }).seconds }))
    .sort((a, b) => a.seconds - b.seconds)[0].variant);
}

/**
 * A row for each size. `ours(input, seed)` gives a run, and `theirs(input, seed, size)` one for each way of running the peer;
 * its quickest way counts. A run has `seconds`, `megabytes` and `unmixing`. `peerRuns` limits the peer's runs by size.
 * `remark(input, peer, qualityOf)` may add a note, given the peer's runs.
 */
export async function race({
  title,
  ours,
  theirs,
  editions = [1, 2],
  peerRuns = { motor: 3, eeg64: 3, eeg128: 1, meg: 3 },
  quality,
  qualityName,
  digits = 3,
  remark,
}) {
  const team = createTeam(THREADS);
  const rows = [];
  for (const size of SIZES) {
    const { input, mixing } = await inputOf(team, size);
    const [own, ways] = [editions.map(() => []), []];
    for (let seed = 0; seed < size.seeds; seed++) {
      editions.forEach((edition, k) => own[k].push(ours({ ...input, edition }, seed)));
      if (seed < (peerRuns[size.id] ?? Infinity))
        theirs(input, seed, size).forEach((run, k) => (ways[k] ??= []).push(run));
    }
    const seconds = (runs) => median(runs.map((run) => run.seconds));
    const [peer, ...slower] = ways.sort((a, b) => seconds(a) - seconds(b));
    const each = (field, places) => [...own, peer].map((runs) => median(runs.map(field)).toFixed(places)).join(" / ");
    const speeds = (other) => own.map((runs) => `${(seconds(other) / seconds(runs)).toFixed(1)}x`).join(" / ");
    const fitInput = await loadSamples(team, input, findMethod("picard"), 0);
    const [qualities, remarked] = team.scope(() => {
      const fitted = fitInput();
      const qualityOf = (run) => quality(fitted, run.unmixing);
      return [each(qualityOf, digits), remark?.(input, peer, qualityOf)];
    });
    const unconverged = [...own, peer].map((runs) => runs.filter(({ converged }) => !converged).length);
    rows.push([
      `${size.name}, ${input.channelCount} x ${input.sampleCount}`,
      `${size.seeds} / ${peer.length}`,
      each((run) => run.seconds, 2),
      speeds(peer),
      each((run) => run.megabytes, 0),
      qualities,
      mixing ? each((run) => amariIndex(run.unmixing, mixing), 4) : "",
      [
        peer[0].way,
        remarked,
        ...slower.map((runs) => `${runs[0].way}: ${speeds(runs)}`),
        own[0][0].secondsInAll && `with whitening ${each((run) => run.secondsInAll, 2)} s`,
        unconverged.some(Boolean) && `runs that met the limit: ${unconverged.join(" / ")}`,
      ]
        .filter(Boolean)
        .join("; "),
    ]);
    console.error(`  ${rows.at(-1).join(" | ")}`);
  }
  team.close();
  const columns = ["Data", "Runs, ours / peer's", "Seconds", "Speed", "Peak MB", qualityName, "Amari index", "Notes"];
  return { title, columns, rows };
}
