import { mkdirSync, mkdtempSync, copyFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { filesBelow, writeStudy } from "../../support/bids-study.ts";
import { measureCommand } from "../../support/measured-command.ts";
import { THREADS } from "../peer.ts";

const COUNTS = process.env.QUICK ? [2, 6] : [10, 50];
const SMALL = { channelCount: 19, seconds: 60, samplingRate: 250 };
const USUAL = process.env.QUICK ? SMALL : { channelCount: 64, seconds: 600, samplingRate: 500 };

const describe = ({ channelCount, seconds, samplingRate }) =>
  `${channelCount} channels x ${seconds} s x ${samplingRate} Hz`;

/** Copies of one recording, so that the work is in proportion to their number and any other growth shows. */
async function writeCopies(root, count, options) {
  const [first] = await writeStudy(root, ["1"], options);
  for (let label = 2; label <= count; label++) {
    mkdirSync(join(root, `sub-${label}`, "eeg"), { recursive: true });
    copyFileSync(first, join(root, `sub-${label}`, "eeg", `sub-${label}_task-rest_eeg.edf`));
  }
}

export default async function run() {
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  function row(title, name, count, level, threads = THREADS) {
    const args = ["bids", name, `${name}-out`, level, "--threads", String(threads)];
    const { seconds, cpuSeconds, peakBytes } = measureCommand(folder, args);
    const out = join(folder, `${name}-out`);
    const bytes = filesBelow(out).reduce((sum, file) => sum + statSync(join(out, file)).size, 0);
    const each = [seconds, cpuSeconds].map((value) => (value / count).toFixed(2));
    return [title, count, seconds.toFixed(1), ...each, Math.round(peakBytes / 1e6), (bytes / count / 1e6).toFixed(1)];
  }
  try {
    const rows = [];
    for (const count of COUNTS) {
      await writeCopies(join(folder, `n${count}`), count, SMALL);
      rows.push(row("participant", `n${count}`, count, "participant"));
    }
    const most = COUNTS.at(-1);
    rows.push(row("participant, again", `n${most}`, most, "participant"), row("group", `n${most}`, most, "group"));
    await writeCopies(join(folder, "usual"), 1, USUAL);
    rows.push(row(`participant, 1 thread, ${describe(USUAL)}`, "usual", 1, "participant", 1));
    return {
      title: `A study of simulated EEG, ${describe(SMALL)}, on ${THREADS} threads`,
      columns: ["Level", "Recordings", "Time (s)", "Each (s)", "CPU, each (s)", "Peak memory (MB)", "Disk, each (MB)"],
      rows,
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
