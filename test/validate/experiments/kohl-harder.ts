// TDSFA in Kohl's virtual experiments, with spoilt trials and with more noise.
import { median } from "../../../common/math/statistics.ts";
import { simulateKohl } from "../../../native-workers/simulate/kohl.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { KOHL_THRESHOLD, prepareKohlRun } from "../../support/kohl-runs.ts";

const RUNS = process.env.QUICK ? 1 : 20;
/** The middle of the range that the thesis gives for its experiment on NAPCA (5.1.2). */
const NOISY_DB = -12.5;
/** Without selection, spoilt trials leave a fit with nothing to converge to, which this cuts short. */
const UNSELECTED = { maxIterations: 60 };

async function runsOf(team, experiment, options, measure) {
  const results = [];
  for (let seed = 1; seed <= RUNS; seed++) {
    const simulation = simulateKohl(seed, experiment, options);
    results.push(measure(await prepareKohlRun(team, simulation), simulation.truth));
  }
  return results;
}

function summaryOf(fits) {
  return [
    median(fits.map(({ error }) => error)).toFixed(3),
    fits.filter(({ error }) => error < KOHL_THRESHOLD).length,
    (1000 * median(fits.flatMap(({ latencyErrors }) => latencyErrors))).toFixed(2),
  ];
}

/** With selection, and how many of the spoilt and of the sound trials it leaves out. */
function select({ fit }, { spoiltTrials = [] }) {
  const { solution, ...scores } = fit("tdsfa", { selection: true });
  const leftOut = solution.trialModel.trials.flatMap(({ leftOut }, j) => (leftOut ? [j] : []));
  const spoilt = leftOut.filter((j) => spoiltTrials.includes(j)).length;
  const sound = leftOut.length - spoilt;
  return {
    ...scores,
    counts: [spoilt, spoiltTrials.length, sound, solution.trialModel.trials.length - spoiltTrials.length],
  };
}

function leftOutOf(fits) {
  const [spoilt, allSpoilt, sound, allSound] = [0, 1, 2, 3].map((k) =>
    fits.reduce((sum, { counts }) => sum + counts[k], 0),
  );
  return [`${spoilt} of ${allSpoilt}`, `${sound} of ${allSound}`];
}

export default async function run() {
  const team = createTeam(1);
  const rows = [];
  for (const experiment of [1, 2]) {
    const spoilt = await runsOf(team, experiment, { spoiltShare: 0.2 }, (prepared, truth) => [
      prepared.fit("tdsfa", UNSELECTED, true),
      select(prepared, truth),
    ]);
    const [plain, selected] = [0, 1].map((k) => spoilt.map((pair) => pair[k]));
    const noisy = await runsOf(team, experiment, { snrDb: NOISY_DB }, ({ fit }) => fit("tdsfa"));
    rows.push(
      [experiment, "a fifth spoilt", ...summaryOf(plain), "", ""],
      [experiment, "a fifth spoilt, with selection", ...summaryOf(selected), ...leftOutOf(selected)],
      [experiment, `none spoilt, at ${NOISY_DB} dB`, ...summaryOf(noisy), "", ""],
    );
  }
  team.close();
  return {
    title: `TDSFA with spoilt trials and with more noise, ${RUNS} runs each`,
    columns: [
      "Experiment",
      "Trials",
      "Median unmixing error",
      `Runs below ${KOHL_THRESHOLD}`,
      "Median latency error (ms)",
      "Spoilt trials left out",
      "Sound trials left out",
    ],
    rows,
  };
}
