import { closeSync, mkdtempSync, openSync, rmSync, statSync, truncateSync, writeFileSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openRecording } from "../../../main/formats/open.ts";
import { edfHeader } from "../../support/edf-file.ts";
import { measureCommand } from "../../support/measured-command.ts";

const [CHANNELS, RATE] = [64, 1000];

/** Converts a sparse EDF of zeros with a pulse in its last sample, in a process of its own. */
async function convert(folder, records) {
  const [source, out] = ["in.edf", "out.edf"].map((name) => join(folder, name));
  const header = edfHeader({
    signals: Array.from({ length: CHANNELS }, (_, k) => ({ label: `E${k + 1}`, count: RATE })),
    records,
  });
  const size = header.length + 2 * CHANNELS * RATE * records;
  writeFileSync(source, header);
  truncateSync(source, size);
  const descriptor = openSync(source, "r+");
  writeSync(descriptor, Buffer.from([0xff, 0x7f]), 0, 2, size - 2);
  closeSync(descriptor);

  const { seconds, peakBytes } = measureCommand(folder, ["convert", source, out, "--force"]);
  const written = await openRecording(out);
  const [[before, pulse]] = written.read(records * RATE - 2, records * RATE, [CHANNELS - 1]);
  written.close();
  if (Math.abs(before) > 1e-8 || Math.abs(pulse - 1e-4) > 1e-8) throw new Error("The pulse was not exported.");
  return [(statSync(out).size / 2 ** 30).toFixed(1), seconds.toFixed(0), Math.round(peakBytes / 1e6)];
}

export default async function run() {
  const folder = mkdtempSync(join(tmpdir(), "unweave-bench-"));
  try {
    const rows = [];
    for (const records of process.env.QUICK ? [60] : [4200, 42_000]) rows.push(await convert(folder, records));
    return {
      title: "EDF to EDF, 64 channels at 1 kHz, read back and checked",
      columns: ["GiB", "Seconds", "Peak memory, MB"],
      rows,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
