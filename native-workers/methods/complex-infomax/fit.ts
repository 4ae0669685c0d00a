import type { ComplexInfomaxDetails, Residuals } from "../../../common/model/details/complex-infomax.ts";
import { type Matrix, matrixOf, multiply } from "../../../common/math/matrix.ts";
import { median } from "../../../common/math/statistics.ts";
import { randomRotation } from "../../linalg/dense.ts";
import { createRandom } from "../../linalg/random.ts";
import { columnNorms } from "../../measures/inner-products.ts";
import type { FitInput, Solution } from "../method.ts";
import { solvePicard } from "../picard/solve.ts";
import { arrangeBands } from "./arrange.ts";
import { clusterSources, defaultListedCount, matchBands, meanDistances, MOST_LISTED, notableCount } from "./cluster.ts";
import type { Dependence } from "./dependence.ts";
import { type BandFit, fitBands, type FitOptions } from "./fit-bands.ts";
import { planBands, type PlanOptions } from "./plan.ts";
import { worstHistory } from "./solve.ts";
import { trialImages } from "./trial-images.ts";

export interface ComplexInfomaxOptions extends PlanOptions, FitOptions {
  match: "map" | "activation";
  mapDistance: number;
  activationDistance: number;
  clusters: number;
  compare: boolean;
}

const TIME_DOMAIN = { extended: false, orthogonal: false, tolerance: 1e-4, maxIterations: 1000 };
/** A steady rhythm has a kurtosis of -1, and an even mixture of k of them -1 / k. */
const STEADY_KURTOSIS = -0.15;

/** The filters of time-domain Infomax, for the scaled channels. It draws its own start, and so leaves the bands' alone. */
function timeDomainFilters({ team, whitened, whitening, scales, onProgress }: FitInput, warnings: string[]): Matrix {
  const start = randomRotation(whitened.channelCount, createRandom(0));
  const solved = solvePicard(team, whitened, start, TIME_DOMAIN, () =>
    onProgress({ stage: "Time-domain ICA, for comparison" }),
  );
  if (!solved.converged) warnings.push("The time-domain ICA that is shown for comparison has not converged.");
  const { rows, cols, data } = multiply(solved.unmixing, whitening.whitener);
  return matrixOf(rows, cols, (k, i) => data[k * cols + i] * scales[i]);
}

function residualsOf(bands: Dependence[]): Residuals {
  return {
    secondOrder: bands.map(({ secondOrder }) => secondOrder),
    fourthOrder: bands.map(({ fourthOrder }) => fourthOrder),
    kurtosis: bands.map(({ kurtosis }) => kurtosis),
  };
}

function powerShares({ maps }: BandFit): number[] {
  const norms = columnNorms(maps);
  const total = Math.hypot(...norms);
  return norms.map((norm) => (norm / total) ** 2);
}

export function fitComplexInfomax(input: FitInput, options: ComplexInfomaxOptions): Solution {
  const { team, onProgress, componentCount, isRepeat } = input;
  const trials = isRepeat ? undefined : input.trials;
  const plan = planBands(input.stream, componentCount, options);
  const warnings = [...plan.warnings];
  const timeFilters = options.compare && !isRepeat ? timeDomainFilters(input, warnings) : undefined;
  const { fits, matchings } = team.scope(() => {
    const { fits, activations } = fitBands(input, plan, options, timeFilters);
    return {
      fits,
      matchings: matchBands(
        team,
        fits.map(({ maps }) => maps),
        activations,
        onProgress,
      ),
    };
  });

  const limit = options.match === "map" ? options.mapDistance : options.activationDistance;
  const all = clusterSources(matchings[options.match], fits.map(powerShares), limit);
  const byDefault = input.edition === 1 ? componentCount : defaultListedCount(all, componentCount);
  const clusters = all.slice(0, options.clusters || byDefault);
  const { pair, bands, members } = arrangeBands(input, plan, fits, clusters, options.mixing === "complex");

  const frequencies = bands.map(({ hz }) => hz);
  const named = (isMeant: (band: number) => boolean): string =>
    frequencies.flatMap((hz, band) => (isMeant(band) ? [+hz.toFixed(2)] : [])).join(", ");
  const unfinished = named((band) => !fits[band].converged);
  if (unfinished) warnings.push(`The bands at ${unfinished} Hz have not converged.`);
  const steady = named((band) => median(fits[band].dependence.channels.kurtosis) < STEADY_KURTOSIS);
  if (steady && !options.extended)
    warnings.push(
      `Rhythms of steady amplitude prevail at ${steady} Hz, and the paper's model leaves those mixed. Set extended to true.`,
    );
  const needed = Math.min(MOST_LISTED, notableCount(all));
  if (needed > clusters.length)
    warnings.push(
      `A strong source at ${named((band) => band === all[needed - 1][0].band)} Hz belongs to no listed component, and cannot be rejected. Set clusters to ${needed} to list it.`,
    );

  const details: ComplexInfomaxDetails = {
    kind: "complex-infomax",
    frequencies,
    frameCount: plan.frameCount,
    matchedBy: options.match,
    distances: { map: meanDistances(matchings.map), activation: meanDistances(matchings.activation) },
    members,
    clusterCount: all.length,
    residuals: {
      channels: residualsOf(fits.map(({ dependence }) => dependence.channels)),
      sources: residualsOf(fits.map(({ dependence }) => dependence.sources)),
      timeDomain: timeFilters && residualsOf(fits.map(({ dependence }) => dependence.timeDomain!)),
    },
    trials: trials && trialImages(input, trials, plan, bands, members),
  };
  const history = worstHistory(fits.map((fit) => fit.history));
  return {
    ...pair,
    spectral: { windowSeconds: plan.windowLength / input.samplingRate, bands, hasMapsPerBand: true },
    ...{ details, history, warnings, isArranged: true, converged: !unfinished, iterations: history.length - 1 },
  };
}
