// ICASSO (Himberg, Hyvärinen and Esposito 2004), with complete linkage as in Hyvärinen et al. 2010.
import type { Parameters } from "../../../common/model/methods.ts";
import type { Reliability } from "../../../common/model/pipeline.ts";
import { entryIndex } from "../../backend/layouts.ts";
import { createRandom } from "../../linalg/random.ts";
import type { FitInput, Method, Solution } from "../method.ts";
import { completeLinkage } from "./linkage.ts";
import { analysisSecondsOf, type Repeat } from "./repeat.ts";
import { LEAST_WINDOWS, windowsOf } from "./resample.ts";
import { repeatSideBySide } from "./side-by-side.ts";
import { type Estimates, estimatesOf, similarities } from "./similarity.ts";

/** Components of all runs together. Their similarities take 400 MB while they are clustered. */
const MOST_ESTIMATES = 10_000;
/** Sources that correlate less than this are not versions of one another, however many clusters that leaves. */
const UNRELATED = 0.1;

/**
 * For each component of the first run: the mean similarity within its cluster less the mean similarity to all other
 * estimates, times the share of the other runs that the cluster has a member of.
 */
export function stabilityIndices(
  { team, onProgress }: Pick<FitInput, "team" | "onProgress">,
  runs: Estimates[],
): number[] {
  const report = (): void => onProgress({ stage: "Reliability, clustering" });
  const runOf = runs.flatMap(({ componentCount }, run) => Array<number>(componentCount).fill(run));
  const size = runOf.length;
  const firsts = runs.map((_, run) => runOf.indexOf(run));
  const table = new Float32Array(entryIndex(size, 0));
  runs.forEach((later, r) => {
    runs.slice(0, r + 1).forEach((earlier, s) => {
      report();
      const { rows, cols, data } = similarities(team, later, earlier);
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < cols; j++) table[entryIndex(firsts[r] + i, firsts[s] + j)] = data[i * cols + j];
      }
    });
  });

  const clusterCount = runs[0].componentCount;
  const clusters = completeLinkage(table, size, { clusterCount, floor: UNRELATED }, report);
  return clusters.slice(0, clusterCount).map((own) => {
    report();
    const members = [...clusters.keys()].filter((item) => clusters[item] === own);
    let [within, without] = [0, 0];
    for (const member of members) {
      for (let other = 0; other < size; other++) {
        if (clusters[other] !== own) without += table[entryIndex(member, other)];
        else if (other !== member) within += table[entryIndex(member, other)];
      }
    }
    const count = members.length;
    const quality = within / (count * (count - 1) || 1) - without / (count * (size - count) || 1);
    const presence = (new Set(members.map((member) => runOf[member])).size - 1) / (runs.length - 1);
    return Math.max(0, quality * presence);
  });
}

/**
 * Repeats a fit, and gives each component of its `solution` a stability from 0 to 1. That fit counts as the first run.
 * `seed` is the first fit's.
 */
export function measureStability(
  method: Method,
  input: FitInput,
  parameters: Parameters,
  solution: Solution,
  { runs: wanted, vary, seed }: Reliability & { seed: number },
): { stability: number[]; warnings: string[] } {
  const { team, covariance } = input;
  const varies = (way: "starts" | "samples"): boolean =>
    (vary === "both" || vary === way) && (method.repeats?.includes(way) ?? false);
  const runs = [estimatesOf(team, solution, covariance)];
  const { componentCount } = runs[0];
  const runCount = Math.max(2, Math.min(wanted, Math.floor(MOST_ESTIMATES / componentCount)));
  const warnings: string[] = [];
  if (runCount < wanted)
    warnings.push(
      `To bound memory, reliability rests on ${runCount} runs of ${componentCount} components, not ${wanted}.`,
    );
  const windowCount = windowsOf(input, input.stream.pieces, analysisSecondsOf(parameters)).length;
  if (varies("samples") && windowCount < LEAST_WINDOWS) {
    const shortage = `Resampling needs ${LEAST_WINDOWS} ${input.trials ? "trials" : "windows"}, and these data hold ${windowCount}`;
    return {
      stability: [],
      warnings: [`Reliability was not measured. ${shortage}. Use more data, or vary only the starts.`],
    };
  }

  const seeds = createRandom(~seed);
  const repeats = Array.from({ length: runCount - 1 }, (): Repeat => {
    const [startSeed, sampleSeed] = [0, 1].map(() => Math.floor(seeds.uniform() * 2 ** 32));
    return { startSeed: varies("starts") ? startSeed : seed, sampleSeed: varies("samples") ? sampleSeed : undefined };
  });
  const outcomes = repeatSideBySide(method, input, parameters, repeats);
  const failures = outcomes.flatMap((outcome) => ("failure" in outcome ? [outcome.failure] : []));
  const fitted = outcomes.filter((outcome) => "estimates" in outcome);
  const unconverged = fitted.filter(({ converged }) => !converged).length;
  runs.push(...fitted.map(({ estimates }) => estimates));
  const ofRepeats = (count: number): string => `${count} of the ${runCount - 1} repeated fits`;
  if (unconverged) warnings.push(`${ofRepeats(unconverged)} did not converge, which can lower the stability.`);
  if (failures.length) warnings.push(`${ofRepeats(failures.length)} failed, and count for nothing. ${failures[0]}`);
  return { stability: runs.length > 1 ? stabilityIndices(input, runs) : [], warnings };
}
