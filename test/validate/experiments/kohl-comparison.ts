// The comparison of Kohl 2013, 5.7.1: every method at its defaults, on NAPCA's two dimensions.
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { rowOf } from "../../../common/math/matrix.ts";
import { median, quantile } from "../../../common/math/statistics.ts";
import { latencyError } from "../../../native-workers/measures/latency-error.ts";
import { singleChannelLatencies } from "../../../native-workers/methods/evoked-ica/single-channel-latency.ts";
import { mixTrial } from "../../../native-workers/methods/trial-models/model.ts";
import { correctTrial } from "../../../native-workers/signal/trial-correction.ts";
import { simulateKohl } from "../../../native-workers/simulate/kohl.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { boxPlot } from "../../support/box-plot.ts";
import { KOHL_THRESHOLD, prepareKohlRun } from "../../support/kohl-runs.ts";

const RUNS = process.env.QUICK ? 1 : 100;
const FIGURE = resolve(import.meta.dirname, "../../../docs/images/kohl-comparison.svg");
/** How far the single-channel baseline seeks a latency: twice the largest true one, which favours it. */
const SOUGHT_SECONDS = 0.01;
/** Name, id, parameters, and whether the method is handed NAPCA's signals in place of the sensors'. */
const METHODS = [
  ["PCA", "pca", {}, false],
  ["NAPCA", "napca", {}, true],
  ["FastICA", "fastica", {}, true],
  ["Infomax (Picard)", "picard", {}, true],
  ["JADE", "jade", {}, true],
  ["SOBI", "sobi", {}, true],
  ["Subband ICA, by agreement", "subband-ica", { choice: "agreement" }, true],
  ["Subband ICA, by information", "subband-ica", { choice: "information" }, true],
  ["High-pass ICA", "highpass-ica", {}, true],
  ["Innovation ICA", "innovation-ica", {}, true],
  ["Spatial ICA", "spatial-ica", {}, false],
  ["CP", "cp", {}, true],
  ["FDSFA", "fdsfa", {}, false],
  ["TDSFA", "tdsfa", {}, false],
];

/** For each source, the error at the sensor where its true map is largest: as recorded, and with NAPCA's subspace alone. */
function singleChannelErrors({ input, subspaceOf, reducedInput, trueLatencies }, truth) {
  const errorOf = (signals, k) => {
    for (const signal of signals) correctTrial(signal, input.trials.correction);
    return latencyError(
      singleChannelLatencies(input, signals, input.samplingRate, SOUGHT_SECONDS).latencies,
      trueLatencies[k],
    );
  };
  const sensors = truth.sources.map((_, k) => {
    const sizes = truth.mixing.map((row) => Math.abs(row[k]));
    return sizes.indexOf(Math.max(...sizes));
  });
  const trialsOf = ({ stream }) => stream.pieces.map(({ start, stop }) => stream.read(start, stop));
  const [recorded, reduced] = [trialsOf(input), trialsOf(reducedInput())];
  const mapAt = (sensor) => ({ rows: 1, cols: sensors.length, data: rowOf(subspaceOf().maps, sensor) });
  return {
    "Single channel": sensors.map((sensor, k) =>
      errorOf(
        recorded.map((signals) => signals[sensor].slice()),
        k,
      ),
    ),
    "Single channel after NAPCA": sensors.map((sensor, k) =>
      errorOf(
        reduced.map((signals) => mixTrial(mapAt(sensor), signals)[0]),
        k,
      ),
    ),
  };
}

export async function measureRun(team, experiment, seed) {
  const simulation = simulateKohl(seed, experiment);
  const run = await prepareKohlRun(team, simulation);
  const result = { errors: {}, latencyErrors: singleChannelErrors(run, simulation.truth), unconverged: [] };
  for (const [name, ...choices] of METHODS) {
    const { error, latencyErrors, solution } = run.fit(...choices);
    result.errors[name] = error;
    if (latencyErrors) result.latencyErrors[name] = latencyErrors;
    if (!solution.converged) result.unconverged.push(name);
  }
  return { ...result, suggested: run.subspaceOf().spectrum.suggestedDimension };
}

/** Writes the figure, and returns the tables. */
export function present(experiments) {
  const names = METHODS.map(([name]) => name);
  const errorsOf = (runs, name) => runs.map(({ errors }) => errors[name]);
  const count = (runs, holds) => runs.filter(holds).length;
  const panels = experiments.map((runs, k) => ({
    title: `Experiment ${k + 1}`,
    samples: names.map((name) => errorsOf(runs, name)),
  }));
  if (!process.env.QUICK)
    writeFileSync(
      FIGURE,
      boxPlot({ names, panels, axis: "Unmixing error", ticks: [0.001, 0.01, 0.1, 1], threshold: KOHL_THRESHOLD }),
    );
  const forBoth = (...columns) => [1, 2].flatMap((number) => columns.map((column) => `${number}: ${column}`));
  return [
    {
      title: `Unmixing error in Kohl's virtual experiments 1 and 2, ${RUNS} runs each`,
      columns: ["Method", ...forBoth("median (quartiles)", `runs below ${KOHL_THRESHOLD}`), "Not converged"],
      rows: names.map((name) => [
        name,
        ...experiments.flatMap((runs) => {
          const [low, middle, high] = [0.25, 0.5, 0.75].map((share) =>
            quantile(errorsOf(runs, name), share).toFixed(3),
          );
          return [`${middle} (${low}, ${high})`, count(runs, ({ errors }) => errors[name] < KOHL_THRESHOLD)];
        }),
        count(experiments.flat(), ({ unconverged }) => unconverged.includes(name)),
      ]),
    },
    {
      title: "Latency error in ms: the root mean square over the trials, for each source of each run",
      columns: ["Method", ...forBoth("median", "90th percentile")],
      rows: Object.keys(experiments[0][0].latencyErrors).map((name) => [
        name,
        ...experiments.flatMap((runs) => {
          const errors = runs.flatMap(({ latencyErrors }) => latencyErrors[name]);
          return [median(errors), quantile(errors, 0.9)].map((seconds) => (1000 * seconds).toFixed(2));
        }),
      ]),
    },
    {
      title: "Runs in which NAPCA suggests the true dimension",
      columns: ["Experiment 1", "Experiment 2"],
      rows: [experiments.map((runs) => count(runs, ({ suggested }) => suggested === 2))],
    },
  ];
}

export default async function run() {
  const team = createTeam(1);
  const experiments = [[], []];
  for (let seed = 1; seed <= RUNS; seed++)
    for (const [k, runs] of experiments.entries()) runs.push(await measureRun(team, k + 1, seed));
  team.close();
  return present(experiments);
}
