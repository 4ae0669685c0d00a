import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fromRows } from "../../../common/matrix.ts";
import { pipelineSchema } from "../../../common/pipeline.ts";
import { ignoreProgress } from "../../../common/progress.ts";
import { median } from "../../../common/statistics.ts";
import { createAnalyser } from "../../../main/pipeline/analysis.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { chooseFitData, fitChannels, loadTable } from "../../../main/pipeline/fit/fit-data.ts";
import { mutualInformationReduction } from "../../../native-workers/measures/mutual-information.ts";
import { createTeam } from "../../../native-workers/threads/team.ts";
import { recordingPath } from "../../support/recordings.ts";
import { THREADS, timePeer } from "../peer.ts";

const FILES = ["attention/eeglab_data.set", "motor/S001R01.edf", "motor/S001R03.edf"];
const SEEDS = process.env.QUICK ? [0] : [0, 1, 2, 3, 4, 5, 6];

export default async function run() {
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  const context = { team: createTeam(THREADS), onProgress: ignoreProgress };
  const analyser = createAnalyser();
  const rows = [];
  for (const file of FILES) {
    const analyse = (seed) =>
      analyser.analyse(context, recordingPath(file), pipelineSchema.parse({ separate: { seed } }));
    const analysis = await analyse(0);
    const data = chooseFitData(analysis, fitChannels(analysis), 1);
    const samples = join(folder, "samples.bin");
    const signals = data.recording.read(0, data.recording.header.sampleCount, data.channels);
    writeFileSync(samples, Buffer.concat(signals.map(({ buffer }) => Buffer.from(buffer))));
    const table = loadTable(context, data);
    const bits = (unmixing) =>
      mutualInformationReduction(
        context.team,
        table,
        unmixing,
        signals.map(() => 1),
        ignoreProgress,
      ).bitsPerSample;

    // python-picard uses numexpr where it is installed, which is faster on some processors and slower on others.
    const request = { samples, channelCount: signals.length, components: signals.length, seed: 0, maxIterations: 2000 };
    const trial = (numexpr) => timePeer("run_picard.py", { ...request, numexpr, maxIterations: 8 }).seconds;
    const numexpr = trial(true) < trial(false);

    const [ours, theirs] = [[], []];
    for (const seed of SEEDS) {
      const fit = await decompose(await analyse(seed));
      if (!fit.converged) throw new Error(`Picard did not converge on ${file} with the seed ${seed}.`);
      ours.push({ ...fit, bits: bits(fit.unmixing) });
      const peer = timePeer("run_picard.py", { ...request, components: fit.rank, seed, numexpr });
      theirs.push({ ...peer, bits: bits(fromRows(peer.unmixing)) });
    }
    const middle = (runs, field) => median(runs.map((result) => result[field]));
    const both = (field, digits) => [ours, theirs].map((runs) => middle(runs, field).toFixed(digits)).join(" / ");
    const ratio = middle(theirs, "seconds") / middle(ours, "seconds");
    rows.push([
      file,
      `${signals.length} x ${table.sampleCount}`,
      both("seconds", 2),
      `${ratio.toFixed(1)}x`,
      both("iterations", 0),
      both("bits", 2),
    ]);
  }
  analyser.close();
  context.team.close();
  rmSync(folder, { recursive: true });
  return {
    title: `Extended Picard, Unweave / python-picard, medians of ${SEEDS.length} seeds`,
    columns: ["File", "Size", "Seconds", "Speed", "Iterations", "Mutual information reduction, bits"],
    rows,
  };
}
