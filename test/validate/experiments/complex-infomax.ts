// Anemüller et al. 2003, 3.1 and 3.2. There, fully complex ICA left about a tenth of the correlation of time-domain ICA
// and under half that of real maps, and the median kurtosis rose from 0.43 at the electrodes to 0.55.
import { mean, median } from "../../../common/math/statistics.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { slowNoise } from "../../../native-workers/simulate/noise.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { withAnalysis } from "../../support/smica-runs.ts";
import { bursts, findRhythm, fitWaves, RATE, rejectRhythm, travellingWaves } from "../../support/travelling-waves.ts";

const RUNS = process.env.QUICK ? 1 : 10;
const shaped = (shape) => (random, length) => slowNoise(random, length, RATE, 1).map(shape);
const ENVELOPES = {
  "bursts: g²": bursts,
  "on and off: max(g, 0)": shaped((value) => Math.max(0, value)),
  "waxing and waning: exp(0.7 g)": shaped((value) => Math.exp(0.7 * value)),
  steady: shaped(() => 1),
};

function simulated(team) {
  const cases = [false, true].flatMap((extended) => Object.entries(ENVELOPES).map((entry) => [...entry, extended]));
  const rows = cases.map(([name, envelope, extended]) => {
    const results = Array.from({ length: RUNS }, (_, seed) => {
      const { signals, rhythms } = travellingWaves(seed + 1, { envelope });
      const solution = fitWaves(team, signals, 3, { frequencies: "10,30", clusters: 6, extended });
      return rhythms.map((rhythm) => ({
        ...findRhythm(solution, rhythm),
        ...rejectRhythm(team, signals, solution, rhythm),
      }));
    }).flat();
    const [cosines, removed, changed] = ["cosine", "removed", "changed"].map((key) =>
      results.map((result) => result[key]),
    );
    const both = (values) => `${median(values).toFixed(3)}, ${Math.min(...values).toFixed(3)}`;
    const recovered = `${cosines.filter((cosine) => cosine > 0.98).length} of ${cosines.length}`;
    return [
      extended ? "extended" : "paper's",
      name,
      recovered,
      both(cosines),
      both(removed),
      Math.max(...changed).toExponential(0),
    ];
  });
  return {
    title: `Complex Infomax: 3 travelling rhythms at 10 Hz and 3 at 30 Hz, 6 channels, 120 s, ${RUNS} runs; g is slow Gaussian noise`,
    columns: [
      "Model",
      "Envelope",
      "Cosine above 0.98",
      "Cosine: median, least",
      "Power removed: median, least (goal 0.9)",
      "Change over 5 Hz away, most (goal 0.01)",
    ],
    rows,
  };
}

async function realTrials(team) {
  // The paper's trials and window, and every eighth of its bands.
  const paradigm = {
    conditions: [{ name: "target", events: ["square"] }],
    tmin: -0.1,
    tmax: 0.9,
    response: { events: ["rt"] },
  };
  const fit = (mixing) => {
    const parameters = { mixing, window: 50 / 256, step: 1, low: 2, high: 50, bands: process.env.QUICK ? 2 : 13 };
    const separate = { method: "complex-infomax", fitOn: "trials", parameters };
    return withAnalysis(team, recordingPath("attention/eeglab_data.set"), { paradigm, separate }, decompose);
  };
  const [complex, real] = [await fit("complex"), await fit("real")];
  const { frequencies, residuals, frameCount } = complex.details;
  const sets = [residuals.sources, real.details.residuals.sources, residuals.timeDomain, residuals.channels];
  const cells = (pick) => sets.map((set) => pick(set).toFixed(3));
  return {
    title: `Residual second-order dependence in the attention trials: ${complex.channels.length} channels, ${frameCount} frames, ${complex.converged && real.converged ? "all" : "not all"} converged`,
    columns: ["Band", "Fully complex", "Real maps", "Time domain", "Channels"],
    rows: [
      ...frequencies.map((hz, band) => [`${hz} Hz`, ...cells(({ secondOrder }) => secondOrder[band])]),
      ["Mean", ...cells(({ secondOrder }) => mean(secondOrder))],
      ["Fourth order, mean", ...cells(({ fourthOrder }) => mean(fourthOrder))],
      ["Kurtosis, median", ...cells(({ kurtosis }) => median(kurtosis.flat()))],
    ],
  };
}

export default async function run() {
  const team = createTeam(1);
  try {
    return [simulated(team), ...(hasRecordings ? [await realTrials(team)] : [])];
  } finally {
    team.close();
  }
}
