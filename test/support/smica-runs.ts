import { pipelineSchema } from "../../common/model/pipeline.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { createAnalyser } from "../../main/pipeline/analysis.ts";
import { chooseFitData, fitChannels } from "../../main/pipeline/fit/fit-data.ts";
import { fitInputOf, measure } from "../../main/pipeline/fit/fit-input.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { solveEm } from "../../native-workers/methods/smica/em.ts";
import { solveFast } from "../../native-workers/methods/smica/solve.ts";
import { informedStart, randomStart } from "../../native-workers/methods/smica/start.ts";
import { problemOf } from "./noisy-mixture.ts";

/** Gives `work` a file under a pipeline, outside a test. */
export async function withAnalysis(team, path, choices, work) {
  const analyser = createAnalyser();
  try {
    return await work(
      await analyser.analyse({ team, onProgress: ignoreProgress }, path, pipelineSchema.parse(choices)),
    );
  } finally {
    analyser.close();
  }
}

/** What the pipeline would give a method, for a fit without the labels and checks that follow it. */
export function inputOf(analysis, streams) {
  const measured = measure(analysis, chooseFitData(analysis, fitChannels(analysis), 1), streams);
  return fitInputOf(analysis, measured, Infinity, undefined, []);
}

/** The 40 covariances that SMICA fits to a file by default. */
export const problemOfFile = (team, path, separate) =>
  withAnalysis(team, path, { separate }, (analysis) => problemOf(inputOf(analysis, true), 40));

/** Runs a solver, and notes the seconds, its start included, at which each iteration ended. */
function timedFit(clock, solve) {
  const began = clock();
  const seconds = [];
  const fitted = solve(({ iteration }) => {
    if (iteration !== undefined) seconds[iteration] ??= clock() - began;
  });
  return { ...fitted, seconds, total: clock() - began };
}

/** Plain EM from two starts, and how soon the fast solver, on its defaults, is below the loss that each ends with. */
export function raceWithEm(team, problem, sourceCount, emIterations, clock) {
  const fast = timedFit(clock, (report) =>
    solveFast(team, problem, sourceCount, report, { tolerance: 1e-6, maxIterations: 3000 }),
  );
  const best = fast.losses.at(-1);
  const starts = {
    "a random start": () => randomStart(team, problem, sourceCount, createRandom(0)),
    "the fast solver's start": () => informedStart(team, problem, sourceCount, ignoreProgress),
  };
  const rows = Object.entries(starts).map(([name, start]) => {
    const em = timedFit(clock, (report) =>
      solveEm(team, problem, start(), { tolerance: 0, maxIterations: emIterations }, report),
    );
    const passed = fast.losses.findIndex((loss) => loss <= em.losses.at(-1));
    const reached =
      passed < 0
        ? ["never", ""]
        : [`${fast.seconds[passed].toFixed(2)} (${passed})`, (em.total / fast.seconds[passed]).toFixed(0)];
    return [`EM from ${name}`, em.iterations, em.total.toFixed(1), (em.losses.at(-1) - best).toFixed(4), ...reached];
  });
  return {
    columns: [
      "Solver",
      "Iterations",
      "Seconds",
      "Loss above the fast solver's",
      "Fast solver there after: seconds (iterations)",
      "Times sooner",
    ],
    rows: [
      [`Fast solver${fast.converged ? "" : ", not converged"}`, fast.iterations, fast.total.toFixed(2), "0", "", ""],
      ...rows,
    ],
  };
}
