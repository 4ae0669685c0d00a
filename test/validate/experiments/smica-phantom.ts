// Ablin et al. 2021, 3.2.1: 75 s, 40 sources, and of their dipoles the one nearest to the true one. SSD gives one source.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { namesOf } from "../../../native-workers/recording/channels.ts";
import { fitChannels } from "../../../main/pipeline/fit/fit-data.ts";
import { fitDipoles } from "../../../native-workers/head/dipole-fit.ts";
import { createHeadModel } from "../../../native-workers/head/model.ts";
import { minus, norm } from "../../../common/math/vec3.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import { simulatePhantom } from "../../../native-workers/simulate/phantom.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { fitStream } from "../../support/noisy-mixture.ts";
import { median } from "../../../common/math/statistics.ts";
import { inputOf, withAnalysis } from "../../support/smica-runs.ts";

const SEEDS = Number(process.env.SEEDS ?? (process.env.QUICK ? 1 : 20));
/** All 306 sensors take several times as long: CHANNELS=mag,grad. */
const CHANNELS = (process.env.CHANNELS ?? "mag").split(",");
const SOURCES = process.env.QUICK ? 12 : 40;
const PEAK = { low: 19, high: 21 };
const METHODS = [
  { name: "SMICA", paper: "1.5", method: "smica" },
  { name: "PCA, then Picard", paper: "7 or more", method: "picard", parameters: { extended: false } },
  { name: "PCA, then JDIAG", paper: "7 or more", method: "jdiag", parameters: { low: 1, high: 70, bands: 40 } },
  {
    name: "SSD against all frequencies",
    paper: "7 or more",
    method: "ssd",
    parameters: { ...PEAK, against: "all" },
    components: 1,
  },
  { name: "SSD against the flanks", paper: "", method: "ssd", parameters: PEAK, components: 1 },
];

function nearestDipole(team, path, position, { method: id, parameters, components = SOURCES }) {
  return withAnalysis(team, path, { separate: { components, channels: CHANNELS } }, (analysis) => {
    const method = findMethod(id);
    const { mixing, converged } = team.scope(() => fitStream(method, inputOf(analysis, method.streams), parameters));
    const { header } = analysis.prepared().recording;
    const head = createHeadModel(header, namesOf(header, fitChannels(analysis)));
    const [nearest] = fitDipoles(head, mixing, ignoreProgress)
      .map((dipole) => ({ ...dipole, errorMm: 1000 * norm(minus(dipole.position, position)) }))
      .sort((a, b) => a.errorMm - b.errorMm);
    return { ...nearest, converged };
  });
}

export default async function run() {
  const team = createTeam(1);
  const folder = mkdtempSync(join(tmpdir(), "unweave-phantom-"));
  const path = join(folder, "phantom.fif");
  const results = METHODS.map(() => []);
  try {
    for (let seed = 1; seed <= SEEDS; seed++) {
      const { recording, truth } = simulatePhantom(seed, 20, { seconds: 75 });
      await exportRecording(recording, path, { force: true }, ignoreProgress);
      for (const [k, method] of METHODS.entries())
        results[k].push(await nearestDipole(team, path, truth.sources[0].position, method));
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return {
    title: `Simulated phantom, 20 nAm, ${CHANNELS.join(" and ")}, ${SOURCES} sources, ${SEEDS} seeds over 8 places`,
    columns: [
      "Method",
      "Median error (mm)",
      "Largest (mm)",
      "Median residual variance",
      "Converged",
      "Paper, real phantom (mm)",
    ],
    rows: METHODS.map(({ name, paper }, k) => {
      const errors = results[k].map(({ errorMm }) => errorMm);
      const residual = median(results[k].map(({ residualVariance }) => residualVariance));
      const converged = results[k].filter((result) => result.converged).length;
      return [
        name,
        median(errors).toFixed(1),
        Math.max(...errors).toFixed(1),
        `${(100 * residual).toFixed(1)}%`,
        converged,
        paper,
      ];
    }),
  };
}
