import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { goodSensors } from "../../../native-workers/recording/channels.ts";
import { runPython } from "../../support/python.ts";
import { inBand } from "./signals.ts";

const MOST_CHANNELS = 22;

/**
 * Draws FOLDER/TITLE.png: before, after and what was removed, above 0.5 Hz, for ten seconds and for the whole recording,
 * and the spectra. The ten seconds start at `onset`, or else are those in which most was removed.
 */
export function plotCleaning(folder, title, before, after, onset) {
  const { channels, samplingRate } = before.header;
  const sensors = goodSensors(before.header).filter((row, _, all) => channels[row].type === channels[all[0]].type);
  const frontToBack = sensors.sort((a, b) => (channels[b].position?.[1] ?? 0) - (channels[a].position?.[1] ?? 0));
  const rows = frontToBack.filter((_, k) => k % Math.ceil(sensors.length / MOST_CHANNELS) === 0);
  const stem = join(folder, title.replace(/[^\w+-]+/g, "_"));
  const signals = [before, after].flatMap((recording) => inBand(recording, rows, 0.5));
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${stem}.f64`, Buffer.concat(signals.map(({ buffer }) => Buffer.from(buffer))));
  const names = rows.map((row) => channels[row].name);
  runPython(join(import.meta.dirname, "plot.py"), {
    stem,
    title,
    samplingRate,
    names,
    onset,
    unit: channels[rows[0]].unit,
  });
  rmSync(`${stem}.f64`);
}
