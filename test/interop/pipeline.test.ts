import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fitHeadSphere } from "../../native-workers/head/sphere-fit.ts";
import { analyseFile } from "../support/analysis.ts";
import { succeed } from "../support/command.ts";
import { hasRecordings, recordingPath } from "../support/recordings.ts";
import { scratchFolder } from "../support/scratch.ts";
import { askPeer } from "./peer.ts";

const withRecordings = test.skipIf(!hasRecordings);
const ATTENTION = recordingPath("attention/eeglab_data.set");
const MOTOR = recordingPath("motor/S001R01.edf");

/** Runs commands that write into one folder. */
function commands() {
  const folder = scratchFolder();
  return async (command, source, name, flags = "") => {
    const out = join(folder, name);
    await succeed(folder, [
      command,
      source,
      ...(command === "convert" ? [] : ["--out"]),
      out,
      ...flags.split(" ").filter(Boolean),
    ]);
    return out;
  };
}

withRecordings("trials and averages equal MNE-Python's, with and without detrending", async () => {
  const run = commands();
  const channels = (await analyseFile(ATTENTION)).source.header.channels.flatMap(({ name, type }) =>
    type === "eeg" ? [name] : [],
  );
  const cases = [];
  for (const [detrend, paradigm] of [
    [null, "none"],
    [1, "linear"],
  ]) {
    const file = join(scratchFolder(), "p.json");
    writeFileSync(
      file,
      JSON.stringify({
        conditions: [{ name: "square", events: ["square"] }],
        tmin: -0.2,
        tmax: 0.8,
        baseline: [null, 0],
        detrend: paradigm,
      }),
    );
    const trials = await run("convert", ATTENTION, `${paradigm}-epo.fif`, `--paradigm ${file}`);
    const averages = await run("convert", ATTENTION, `${paradigm}-ave.fif`, `--paradigm ${file} --average`);
    cases.push({ kind: "trials", source: ATTENTION, trials, averages, detrend, channels });
  }
  for (const result of askPeer("pipeline.py", cases)) {
    expect(result).toMatchObject({ count: 80, averaged: 80, times: 0 });
    expect(Math.max(result.trials, result.averages)).toBeLessThan(1e-5);
  }
});

withRecordings("filters, the average reference and interpolation agree with MNE-Python", async () => {
  const run = commands();
  const source = await run("convert", MOTOR, "source_raw.fif");
  const placed = await run("convert", ATTENTION, "placed_raw.fif");
  const origin = fitHeadSphere((await analyseFile(placed)).source.header).centre;
  const settings = [
    [1e-6, source, "--highpass 1", { band: [1, null] }],
    [1e-6, source, "--lowpass 30", { band: [null, 30] }],
    [1e-6, source, "--highpass 0.1 --lowpass 70", { band: [0.1, 70] }],
    [1e-6, source, "--notch 60", { notch: 60 }],
    [1e-6, source, "--reference average", { reference: true }],
    [1e-5, placed, "--bads C3,Oz --interpolate", { bads: ["C3", "Oz"], origin }],
  ];
  const cases = [];
  for (const [index, [, from, flags, peer]] of settings.entries()) {
    cases.push({
      kind: "prepared",
      source: from,
      result: await run("convert", from, `${index}_raw.fif`, flags),
      ...peer,
    });
  }
  askPeer("pipeline.py", cases).forEach((gap, index) =>
    expect.soft(gap, settings[index][2]).toBeLessThan(settings[index][0]),
  );
});

withRecordings("resampling agrees with SciPy, and with MNE-Python in the pass band", async () => {
  const run = commands();
  const cases = [];
  for (const [up, down] of [
    [5, 8],
    [1, 2],
  ]) {
    cases.push({
      kind: "resampled",
      source: MOTOR,
      up,
      down,
      result: await run("convert", MOTOR, `${up}_raw.fif`, `--resample ${(160 * up) / down}`),
    });
  }
  for (const { scipy, mne } of askPeer("pipeline.py", cases)) {
    expect.soft(scipy).toBeLessThan(1e-4);
    expect.soft(mne).toBeLessThan(2e-3);
  }
});

withRecordings(
  "MNE-Python, applying our decomposition, gets the cleaned data and events that it reads from our exports",
  async () => {
    const run = commands();
    const ica = await run("decompose", ATTENTION, "x-ica.fif", "--components 20");
    const exports = [
      await run("clean", ATTENTION, "x.edf", "--components 20 --removal whole"),
      await run("clean", ATTENTION, "x.vhdr", "--components 20 --removal whole"),
    ];
    const [{ removed, edf, vhdr }] = askPeer("pipeline.py", [{ kind: "cleaned", source: ATTENTION, ica, exports }]);
    const { events } = (await analyseFile(ATTENTION)).source.header;
    expect(removed).toBeGreaterThan(0.5);
    for (const [result, tolerance] of [
      [edf, 2 ** -15],
      [vhdr, 1e-6],
    ]) {
      expect(result.samples).toBeLessThan(tolerance);
      expect(result.events).toEqual(events.map(({ label }) => label));
      result.onsets.forEach((onset, k) => expect(Math.abs(onset - events[k].onset)).toBeLessThanOrEqual(0.5 / 128));
    }
  },
);
