import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { estimateNeeds } from "../../../main/pipeline/fit/memory-needs.ts";
import { writeJsonFile } from "../../../main/io/json-file.ts";
import { longRecording } from "../../bench/synthetic.ts";
import { measureCommand } from "../../support/measured-command.ts";

/** A solver takes its memory in its first iterations. */
const brief = (method, more = {}) => ({ method, parameters: { maxIterations: 3 }, ...more });
const plain = (method) => ({ method });

/** Channels, seconds, rate, and the fits. */
const CASES = [
  [19, 60, 250, [brief("picard")]],
  [64, 300, 250, [brief("picard")]],
  [
    ...[64, 600, 500],
    [
      ...["picard", "fastica", "sobi", "ajdc", "smica", "fourier-ica", "complex-infomax"].map((id) => brief(id)),
      ...[plain("ssd"), plain("napca"), brief("jade", { components: 30 })],
      brief("picard", { reliability: { runs: 4 } }),
    ],
  ],
  [96, 240, 400, [brief("picard"), brief("complex-infomax"), brief("cp", { components: 3 }), brief("smica-picard")]],
  [200, 180, 600, [brief("picard"), brief("smica"), brief("ajdc", { reliability: { runs: 3 } })]],
  [128, 600, 1000, [brief("picard")]],
  [32, 10_800, 500, [brief("picard"), brief("ajdc")]],
  [306, 600, 1000, [brief("picard", { components: 64 }), brief("picard")]],
];

export default async function run() {
  const folder = mkdtempSync(join(tmpdir(), "unweave-memory-"));
  const rows = [];
  try {
    for (const [channelCount, seconds, samplingRate, fits] of process.env.QUICK ? CASES.slice(0, 2) : CASES) {
      const events = Array.from({ length: seconds - 4 }, (_, k) => ({
        onset: k + 2.013 * (1 + (k % 7) / 50),
        duration: 0,
        label: "go",
      }));
      const recording = longRecording({ channelCount, seconds, samplingRate, events });
      await exportRecording(recording, join(folder, "in.vhdr"), { force: true });
      for (const separate of fits) {
        const paradigm = ["napca", "cp"].includes(separate.method)
          ? { conditions: [{ name: "go", events: ["go"] }], tmin: -0.3, tmax: 0.6 }
          : null;
        const pipeline = pipelineSchema.parse({ separate, paradigm });
        await writeJsonFile(join(folder, "pipeline.json"), pipeline, { force: true });
        const words =
          "clean in.vhdr --pipeline pipeline.json --out out.vhdr --continuous --report out.html --project out.unweave";
        const { peakBytes } = measureCommand(folder, [
          ...words.split(" "),
          "--reject",
          "1",
          "--threads",
          "2",
          "--force",
        ]);
        const byNumber = { ...pipeline, review: { ...pipeline.review, automatic: false } };
        const { bytes } = estimateNeeds(recording.header, byNumber, 2);
        const notes = [
          separate.components && `${separate.components} components`,
          separate.reliability && `${separate.reliability.runs} runs`,
        ];
        rows.push([
          `${channelCount} x ${seconds / 60} min x ${samplingRate} Hz`,
          [separate.method, ...notes].filter(Boolean).join(", "),
          ...[peakBytes, bytes].map((value) => Math.round(value / 1e6)),
          (bytes / peakBytes).toFixed(2),
        ]);
        console.error(rows.at(-1).join("  "));
      }
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  const columns = ["Recording", "Fit", "Peak (MB)", "Estimate (MB)", "Ratio"];
  return { title: "Peak memory of a fit with its export and report, on 2 threads", columns, rows };
}
