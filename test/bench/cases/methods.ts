import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { median } from "../../../common/math/statistics.ts";
import { methods } from "../../../native-workers/methods/table.ts";
import { measureCommand } from "../../support/measured-command.ts";
import { recordingPath } from "../../support/recordings.ts";
import { THREADS } from "../peer.ts";

const TRIALS = ["--event", "square", "--tmin", "-0.5", "--tmax", "0.5", "--components", "3"];

export default async function run() {
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  const common = ["decompose", recordingPath("attention/eeglab_data.set"), "--out", "fit.json", "--force"];
  try {
    const rows = methods.map(({ id, name, needs }) => {
      const args = [...common, "--threads", String(THREADS), "--method", id, ...(needs === "trials" ? TRIALS : [])];
      const runs = Array.from({ length: process.env.QUICK ? 1 : 3 }, () => measureCommand(folder, args));
      const [seconds, bytes] = ["seconds", "peakBytes"].map((field) => median(runs.map((one) => one[field])));
      return [name, seconds.toFixed(1), Math.round(bytes / 1e6)];
    });
    return {
      title: "Every method on 30 channels of real EEG, the whole command, medians of 3",
      columns: ["Method", "Seconds", "Peak MB"],
      rows,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
