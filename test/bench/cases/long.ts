import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { allChannels } from "../../../common/model/recording.ts";
import { median } from "../../../common/math/statistics.ts";
import { createApi } from "../../../main/api/dispatch.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { simulateClinicalEeg, simulateClinicalMeg } from "../../../native-workers/simulate/clinical.ts";
import { measureCommand } from "../../support/measured-command.ts";
import { THREADS } from "../peer.ts";

const SIMULATED = { seconds: process.env.QUICK ? 20 : 180, samplingRate: 1000 };
const CASES = [
  {
    name: "EEG, 64 channels",
    hours: 4,
    file: ".edf",
    flags: [],
    simulate: () => simulateClinicalEeg(1, { ...SIMULATED, channelCount: 64 }),
  },
  {
    name: "MEG, 306 channels to 64",
    hours: 1,
    file: "_raw.fif",
    flags: ["--components", "64"],
    simulate: () => simulateClinicalMeg(1, SIMULATED),
  },
];

/** A simulated recording over and over. */
function repeated({ header, read }, seconds) {
  const period = read(0, header.sampleCount);
  const sampleCount = Math.round(seconds * header.samplingRate);
  return {
    header: { ...header, sampleCount, segments: [{ onset: 0, sampleCount }], events: [], subject: undefined },
    read: (start, stop, wanted = allChannels(header)) =>
      wanted.map((channel) => {
        const samples = new Float64Array(stop - start);
        for (let t = start; t < stop;) {
          const piece = period[channel].subarray(t % header.sampleCount).subarray(0, stop - t);
          samples.set(piece, t - start);
          t += piece.length;
        }
        return samples;
      }),
    close() {},
  };
}

/** How long the window waits for a page of traces and for the job's status, while a fit and then an export run. */
async function waitsDuringJobs(folder, path) {
  const api = createApi({ home: folder, threads: THREADS });
  async function timed(route, request = {}) {
    const started = performance.now();
    const { value, failure } = await api.dispatch(route, request);
    if (failure ?? value?.failure) throw new Error((failure ?? value.failure).message);
    return { value, ms: performance.now() - started };
  }
  const { id, pipeline } = (await timed("workspace.open", { path })).value.current;
  pipeline.separate.parameters = { maxIterations: 30 };
  await timed("pipeline.edit", { recordingId: id, pipeline, description: "Limit the iterations" });
  const rows = Array.from({ length: 64 }, (_, plus) => ({ plus, minus: [] }));
  const page = (start) =>
    timed("view.page", { stage: "recorded", start, seconds: 10, columns: 1600, rows, filters: {} });
  await page(0);
  const results = [];
  for (const [name, route, request] of [
    ["Fit", "job.decompose", {}],
    ["Export", "job.export", { path: join(folder, "window.edf"), options: {} }],
  ]) {
    const [pages, delays] = [[], []];
    await timed(route, request);
    while ((await timed("job.status")).value.running) {
      pages.push((await page((10 * pages.length) % 100)).ms);
      const started = performance.now();
      await sleep(250);
      delays.push(performance.now() - started - 250);
    }
    results.push([name, ...[median(pages), Math.max(...pages), Math.max(...delays)].map(Math.round)]);
  }
  await api.close();
  return results;
}

export default async function run() {
  const [rows, waits] = [[], []];
  for (const { name, hours, file, flags, simulate } of CASES) {
    const { recording } = simulate();
    for (const share of [0.1, 1]) {
      const seconds = process.env.QUICK ? 200 * share + 20 : 3600 * hours * share;
      const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
      try {
        await exportRecording(repeated(recording, seconds), join(folder, `in${file}`));
        const bytes = readdirSync(folder).reduce((sum, part) => sum + statSync(join(folder, part)).size, 0);
        const common = [`in${file}`, "--threads", String(THREADS)];
        const [open, filter, clean] = [
          ["info", ...common],
          ["convert", ...common, `out${file}`, "--highpass", "1"],
          [
            "clean",
            ...common,
            "--out",
            `out${file}`,
            "--force",
            "--removal",
            "whole",
            "--edition",
            "2",
            "--set",
            "maxIterations=30",
            ...flags,
          ],
        ].map((args) => measureCommand(folder, args));
        const cell = (job) =>
          `${job.seconds.toFixed(job.seconds < 10 ? 1 : 0)} s, ${Math.round(job.peakBytes / 1e6)} MB`;
        rows.push([name, Math.round(seconds / 60), (bytes / 1e9).toFixed(1), ...[open, filter, clean].map(cell)]);
        console.error(rows.at(-1).join("  "), "CPU", filter.cpuSeconds.toFixed(0), clean.cpuSeconds.toFixed(0));
        if (file === ".edf" && share < 1) waits.push(...(await waitsDuringJobs(folder, join(folder, `in${file}`))));
      } finally {
        rmSync(folder, { recursive: true });
      }
    }
  }
  return [
    {
      title:
        "Long recordings at 1 kHz: time and peak memory of whole commands, with Picard stopped after 30 iterations",
      columns: [
        "Recording",
        "Minutes",
        "GB",
        "Open (info)",
        "Filter and write (convert)",
        "Fit, clean and write (clean)",
      ],
      rows,
    },
    {
      title: "Waits of the window during jobs on the shorter EEG, in ms",
      columns: ["Job", "Page of traces, median", "Longest", "Longest delay of the host's thread"],
      rows: waits,
    },
  ];
}
