// The three simulations of Hyvärinen et al. 2010, and the removal of a travelling rhythm.
import { fromRows, matrixOf, multiply, pickColumns, pickRows, rowOf, transpose } from "../../../common/math/matrix.ts";
import { mean } from "../../../common/math/statistics.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { adjoint, imaginaryPart, invertComplex, multiplyComplex } from "../../../native-workers/linalg/complex.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { fastica } from "../../../native-workers/methods/fastica/method.ts";
import { convolveValid } from "../../../native-workers/signal/convolve.ts";
import { designFilter } from "../../../native-workers/signal/filter-design.ts";
import {
  simulateDelayedRhythms,
  simulateOscillatingDipoles,
  simulateRhythmsAndArtifacts,
} from "../../../native-workers/simulate/hyvarinen.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import {
  coefficientsOf,
  dominantColumns,
  filtersOf,
  fitSimulation,
  nearestComponent,
  rejectThroughPipeline,
  separatedSources,
  sourceCorrelations,
  withSavedRecording,
} from "../../support/fourier-runs.ts";
import { centred, fitData, signalsOf } from "../../support/known-mixture.ts";
import { samplesOf } from "../../support/simulations.ts";
import { travellingWaves } from "../../support/travelling-waves.ts";

const AS_IN_THE_PAPER = { taper: "none", dropOutliers: false };
const seedsUpTo = (count) => Array.from({ length: process.env.QUICK ? 1 : count }, (_, k) => k + 1);
const percent = (share, digits = 0) => `${(100 * share).toFixed(digits)}%`;
const shareOfThree = (counts) => percent(counts.reduce((sum, count) => sum + count) / (3 * counts.length), 1);

/** All of FastICA's components of the band-passed data, and of those the three that are furthest from Gaussian. */
function timeDomainFilters(team, simulation, contrast) {
  const taps = designFilter({ highpass: 5, lowpass: 30, notch: null }, simulation.recording.header.samplingRate);
  const data = centred(fromRows(convolveValid(team, samplesOf(simulation), taps)));
  const { unmixing } = fitData(team, fastica, data, { contrast, maxIterations: 200 });
  const sources = multiply(unmixing, data);
  const measure = contrast === "tanh" ? (y) => -Math.log(Math.cosh(y)) : (y) => y ** 4;
  const merits = Array.from({ length: sources.rows }, (_, k) =>
    rowOf(sources, k).reduce((sum, y) => sum + measure(y), 0),
  );
  return pickRows(unmixing, [...merits.keys()].sort((a, b) => merits[b] - merits[a]).slice(0, 3));
}

function rhythmsAmongArtifacts(team) {
  const fourier = (parameters) => (simulation) => filtersOf(fitSimulation(team, simulation, parameters));
  const variants = [
    ["Fourier-ICA, defaults", "", fourier({})],
    ["Fourier-ICA, no taper and outlier windows kept, as in the paper", "81%", fourier(AS_IN_THE_PAPER)],
    ["Fourier-ICA, ranked by spectrum", "", fourier({ ranking: "spectrum" })],
    [
      "Fourier-ICA, kurtosis, outlier windows kept",
      "in between",
      fourier({ contrast: "kurtosis", dropOutliers: false }),
    ],
    ["Fourier-ICA, JADE, outlier windows kept", "", fourier({ contrast: "jade", dropOutliers: false })],
    ["Time-domain FastICA, tanh", "17%", (simulation) => timeDomainFilters(team, simulation, "tanh")],
    ["Time-domain FastICA, cube", "11%", (simulation) => timeDomainFilters(team, simulation, "cube")],
  ];
  const simulations = seedsUpTo(100).map((seed) => simulateRhythmsAndArtifacts(seed));
  return {
    title: `Simulation 1: sources among the best three components, ${simulations.length} runs`,
    columns: ["Method", "Rhythms", "Paper", "Artifacts"],
    rows: variants.map(([name, paper, solve]) => {
      const found = team.scope(() =>
        simulations.map((run) => separatedSources(solve(run), fromRows(run.truth.mixing))),
      );
      const share = (isWanted) => shareOfThree(found.map((sources) => sources.filter(isWanted).length));
      return [name, share((source) => source < 3), paper, share((source) => source >= 3)];
    }),
  };
}

/**
 * The paper gives no level for the noise in its sources. It does say (fig. 3) that each of its rhythms has a higher
 * objective than each artifact, which holds only where the artifacts have enough noise between their events.
 */
function noiseOfArtifacts(team) {
  const seeds = seedsUpTo(100);
  const rows = [0.01, 0.1, 0.3, 1, 3].map((level) => {
    const runs = seeds.map((seed) => {
      const simulation = simulateRhythmsAndArtifacts(seed, level);
      const { recording, truth, signals } = simulation;
      const maps = fromRows(truth.mixing);
      const objectives = trueObjectives(coefficientsOf(team, signals, recording.header.samplingRate));
      const rhythmCount = (filters) => separatedSources(filters, maps).filter((source) => source < 3).length;
      return team.scope(() => [
        Math.min(...objectives.slice(0, 3)) > Math.max(...objectives.slice(3)) ? 3 : 0,
        ...[{}, AS_IN_THE_PAPER, { ranking: "spectrum" }].map((parameters) =>
          rhythmCount(filtersOf(fitSimulation(team, simulation, parameters))),
        ),
        rhythmCount(timeDomainFilters(team, simulation, "tanh")),
      ]);
    });
    return [level, ...runs[0].map((_, k) => shareOfThree(runs.map((counts) => counts[k])))];
  });
  return {
    title: `Simulation 1 by the noise in the artifacts, ${seeds.length} runs (the scenario has 1)`,
    columns: [
      "Noise over the artifact's RMS",
      "Runs whose true sources rank as in the paper",
      "Rhythms, Fourier-ICA",
      "No taper, outliers kept",
      "Ranked by spectrum",
      "Rhythms, time-domain FastICA",
    ],
    rows,
  };
}

/** Eq. 3 for each row of coefficients. */
function trueObjectives(coefficients) {
  const powers = coefficients.data.map((value, at) => value ** 2 + coefficients.imag[at] ** 2);
  return signalsOf({ ...coefficients, data: powers }).map((row) => {
    const level = mean(row);
    return -mean(row.map((power) => Math.log1p(power / level)));
  });
}

function delayedRhythms(team) {
  const magnitudes = ({ rows, cols, data }, imag) =>
    matrixOf(rows, cols, (i, j) => Math.hypot(data[i * cols + j], imag?.data[i * cols + j] ?? 0));
  const simulations = seedsUpTo(100).map(simulateDelayedRhythms);
  const papers = { complex: ["93%", "85%"], real: ["34%", "42%"] };
  // The paper thresholds the correlations "as in simulation 1", where rows are first scaled to unit norm.
  function countsByCorrelation(simulation, solution) {
    const correlations = sourceCorrelations(team, simulation, solution);
    const unscaled = signalsOf(transpose(correlations)).filter((row) => Math.max(...row) > 0.95);
    return [dominantColumns(correlations).length, unscaled.length];
  }
  const sharesOf = (counts) => counts[0].map((_, k) => shareOfThree(counts.map((all) => all[k])));
  const variants = [
    ["complex mixing", { mixing: "complex" }],
    ["real mixing", { mixing: "real" }],
    ["complex mixing, no taper and outlier windows kept", { mixing: "complex", ...AS_IN_THE_PAPER }],
    ["real mixing, no taper and outlier windows kept", { mixing: "real", ...AS_IN_THE_PAPER }],
  ];
  const rows = variants.map(([name, parameters]) => {
    const [scaled, unscaled, sizes] = sharesOf(
      simulations.map((simulation) => {
        const solution = fitSimulation(team, simulation, parameters);
        const trueSizes = magnitudes(fromRows(simulation.truth.mixing), fromRows(simulation.truth.mixingImag));
        const bySizes = separatedSources(invert(magnitudes(solution.mixing, solution.mixingImag)), trueSizes);
        return [...countsByCorrelation(simulation, solution), bySizes.length];
      }),
    );
    const paper = papers[parameters.mixing];
    return [name, scaled, unscaled, paper[0], sizes, paper[1]];
  });
  // No filter correlates better with a source than its regression on the channels.
  const ceiling = simulations.map((simulation) => {
    const { samplingRate } = simulation.recording.header;
    const [x, s] = [samplesOf(simulation), simulation.signals].map((signals) =>
      coefficientsOf(team, signals, samplingRate),
    );
    const best = multiplyComplex(multiplyComplex(s, adjoint(x)), invertComplex(multiplyComplex(x, adjoint(x))));
    return countsByCorrelation(simulation, { unmixing: best, unmixingImag: imaginaryPart(best) });
  });
  return {
    title: `Simulation 2: delayed rhythms that are separated, ${simulations.length} runs`,
    columns: ["Method", "By correlation", "The same, rows not scaled", "Paper", "By the maps' magnitudes", "Paper"],
    rows: [...rows, ["the best complex filters, given the true sources", ...sharesOf(ceiling), "", "", ""]],
  };
}

async function oscillatingDipoles(team) {
  const reliability = { runs: process.env.QUICK ? 2 : 10 };
  const variants = [
    ["Fourier-ICA", { method: "fourier-ica", components: 5, reliability }],
    ["Fourier-ICA, JADE", { method: "fourier-ica", components: 5, parameters: { contrast: "jade" } }],
    [
      "Time-domain FastICA, 25 components by variance",
      { method: "fastica", components: 25, parameters: { maxIterations: 200 } },
    ],
  ];
  const rows = [];
  for (const seed of seedsUpTo(3)) {
    const { recording, truth } = simulateOscillatingDipoles(seed);
    await withSavedRecording(team, recording, async (analyse) => {
      for (const [name, separate] of variants) {
        const prepare = separate.method === "fastica" ? { filters: { highpass: 5, lowpass: 30, notch: null } } : {};
        const found = await decompose(await analyse({ prepare, separate }));
        const matches = [0, 1, 2].map((k) => nearestComponent(pickColumns(fromRows(truth.mixing), [k]), found));
        const stabilities = found.components.map(({ stability }) => stability?.toFixed(2));
        const others = stabilities.filter((_, k) => !matches.some(({ index }) => index === k));
        rows.push([
          seed,
          name,
          matches.map(({ index }) => index + 1).join(", "),
          matches.map(({ cosine }) => cosine.toFixed(3)).join(", "),
          ...[matches.map(({ index }) => stabilities[index]), others].map((values) =>
            values.filter(Boolean).join(", "),
          ),
        ]);
      }
    });
  }
  return {
    title: `Simulation 3: three dipoles in 306 channels, ${reliability.runs} runs for stability (paper: reliable, and ranked first)`,
    columns: ["Seed", "Method", "Ranks", "Cosines of the maps", "Stability", "Stability of the others"],
    rows,
  };
}

async function travellingRhythm(team) {
  const bands = [
    [1, 4],
    [17, 23],
    [35, 60],
  ];
  const results = [];
  for (const seed of seedsUpTo(10)) {
    const { rhythms, signals } = travellingWaves(seed, { channelCount: 12, frequencies: [10, 20] });
    results.push(await rejectThroughPipeline(team, signals, rhythms[0]));
  }
  const worstChange = (band) => percent(Math.max(...results.map(({ changeIn }) => changeIn(...band))), 3);
  return {
    title: `Rejecting one of three travelling rhythms at 10 Hz, beside three at 20 Hz: the worst of ${results.length} runs`,
    columns: ["Power removed", ...bands.map(([low, high]) => `Change at ${low}-${high} Hz`)],
    rows: [[percent(Math.min(...results.map(({ removed }) => removed)), 1), ...bands.map(worstChange)]],
  };
}

export default async function run() {
  const team = createTeam(1);
  try {
    return [
      rhythmsAmongArtifacts(team),
      noiseOfArtifacts(team),
      delayedRhythms(team),
      await oscillatingDipoles(team),
      await travellingRhythm(team),
    ];
  } finally {
    team.close();
  }
}
