import { resolveParameters } from "../../../common/model/methods.ts";
import { repeatFit } from "../../../native-workers/methods/reliability/repeat.ts";
import { repeatSideBySide } from "../../../native-workers/methods/reliability/side-by-side.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import { simulateClinicalEeg } from "../../../native-workers/simulate/clinical.ts";
import { simulateRhythmsAndArtifacts } from "../../../native-workers/simulate/hyvarinen.ts";
import { fitInputOf, measure } from "../../../main/pipeline/fit/fit-input.ts";
import { chooseFitData, fitChannels } from "../../../main/pipeline/fit/fit-data.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { withSavedRecording } from "../../support/fourier-runs.ts";
import { THREADS } from "../peer.ts";

/** Seconds for the repeats on a saved recording, in a row as the file is read, or side by side. */
async function timeRepeats(recording, id, count, threads, isSideBySide) {
  const team = createTeam(threads);
  try {
    return await withSavedRecording(team, recording, async (analyse) => {
      const analysis = await analyse({ separate: { method: id } });
      const method = findMethod(id);
      const parameters = resolveParameters(method, {});
      const measured = measure(analysis, chooseFitData(analysis, fitChannels(analysis), 1), method.streams ?? false);
      const input = fitInputOf(analysis, measured, method.defaultComponents ?? Infinity, undefined, []);
      method.fit(input, parameters);
      const repeats = Array.from({ length: count }, (_, k) => ({ startSeed: k, sampleSeed: k }));
      const began = performance.now();
      if (isSideBySide) repeatSideBySide(method, input, parameters, repeats);
      else for (const repeat of repeats) repeatFit(method, input, parameters, repeat);
      return (performance.now() - began) / 1000;
    });
  } finally {
    team.close();
  }
}

export default async function run() {
  const small = simulateRhythmsAndArtifacts(1).recording;
  const clinical = process.env.QUICK ? small : simulateClinicalEeg(1).recording;
  const problems = [
    ["6 channels, 67 s", small, "fourier-ica", 199],
    ["6 channels, 67 s", small, "picard", 199],
    ["Simulated clinical EEG", clinical, "fourier-ica", 19],
    ["Simulated clinical EEG", clinical, "picard", 19],
  ];
  const rows = [];
  for (const [name, recording, id, wanted] of problems) {
    const count = process.env.QUICK ? 3 : wanted;
    // The later timings gain from code that is warm, so the one to be judged comes first.
    const sideBySide = await timeRepeats(recording, id, count, THREADS, true);
    const inARow = await timeRepeats(recording, id, count, THREADS, false);
    const seconds = [await timeRepeats(recording, id, count, 1, true), inARow, sideBySide];
    const gains = seconds.slice(0, 2).map((time) => (time / seconds[2]).toFixed(1));
    rows.push([name, id, count + 1, ...seconds.map((time) => time.toFixed(2)), gains.join(", ")]);
  }
  return {
    title: "Reliability: seconds for the repeated fits, with new starts and samples",
    columns: [
      "Data",
      "Method",
      "Runs",
      "1 thread",
      `In a row, each on ${THREADS}`,
      `Side by side on ${THREADS}`,
      "Times faster than those",
    ],
    rows,
  };
}
