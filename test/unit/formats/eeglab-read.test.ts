import {
  closeSync,
  ftruncateSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { standardPosition } from "../../../common/model/standard-positions.ts";
import { readSetIca } from "../../../main/formats/eeglab/ica.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { expectWithin } from "../../support/close-to.ts";
import { doubles, mat5Bytes, singles, writeMat73 } from "../../support/mat-files.ts";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { scratchFolder } from "../../support/scratch.ts";

const microvolts = (channel, sample) => 1000 * channel + sample - 20.5;
const CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split(" ");

/** 3 channels of 40 samples at 100 Hz, unless `changes` say otherwise. */
async function writeSet(changes = {}, { container = "5", flat = false, embedded = false } = {}) {
  const folder = scratchFolder();
  const eeg = {
    nbchan: 3,
    pnts: 40,
    trials: 1,
    srate: 100,
    xmin: 0,
    chanlocs: [{ labels: "Cz", type: null }, { labels: "EOG1" }, { labels: "Brust", type: "ECG" }],
    event: [
      { type: "Vidéo", latency: 11, duration: 5 },
      { type: 7, latency: 21.5, duration: null },
    ],
    ...changes,
  };
  const { nbchan, pnts, trials } = eeg;
  const values = new Float32Array(nbchan * pnts * trials).map((_, at) =>
    microvolts(at % nbchan, Math.floor(at / nbchan)),
  );
  eeg.data ??= embedded ? singles(trials > 1 ? [nbchan, pnts, trials] : [nbchan, pnts], values) : "a.fdt";
  if (!embedded) writeFileSync(join(folder, "a.fdt"), values);
  const path = join(folder, "a.set");
  const variables = flat ? eeg : { EEG: eeg };
  if (container === "7.3") await writeMat73(path, variables);
  else
    writeFileSync(
      path,
      mat5Bytes(variables, { compressed: container === "compressed", bigEndian: container === "big-endian" }),
    );
  return path;
}

async function headerOf(changes) {
  const recording = await openRecording(await writeSet(changes));
  recording.close();
  return recording.header;
}

const volts = (count) =>
  [0, 1, 2].map((channel) => Float64Array.from({ length: count }, (_, at) => microvolts(channel, at) * 1e-6));
const layouts = ["5", "compressed", "big-endian", "7.3"].flatMap((container) =>
  [false, true].flatMap((flat) => [false, true].map((embedded) => ({ container, flat, embedded }))),
);

describe("containers", () => {
  test.each(layouts)("MAT $container, flat $flat, embedded $embedded gives the same recording", async (layout) => {
    const { header, samples } = await checkReaderContract(await writeSet({}, layout));
    expect(samples).toEqual(volts(40));
    expect(header.channels.map(({ name, type, unit }) => `${name} ${type} ${unit}`)).toEqual([
      "Cz eeg V",
      "EOG1 eog V",
      "Brust ecg V",
    ]);
    expect(header.events).toEqual([
      { onset: 0.1, duration: 0.05, label: "Vidéo" },
      { onset: 0.205, duration: 0, label: "7" },
    ]);
    expect(header.warnings).toEqual([]);
  });

  test.each([
    { container: "5", embedded: true },
    { container: "5", flat: true },
    { container: "compressed", flat: true, embedded: true },
    { container: "7.3", embedded: true },
  ])("damage to MAT $container ends in a recording or a message", async (layout) => {
    const chanlocs = CAP.slice(0, 3).map((labels, at) => ({ labels, X: 80, Y: 10.5 * at, Z: 20 }));
    const event = [
      { type: "boundary", latency: 20.5, duration: 7.5 },
      { type: "go", latency: 30.25 },
    ];
    const { refused, opened } = await checkSurvivesDamage(await writeSet({ chanlocs, event }, layout));
    expect(refused).toBeGreaterThan(10);
    expect(opened).toBeGreaterThan(0);
  });

  test("a damaged MAT 7.3 file opens once it has been overwritten with a sound one", async () => {
    const path = await writeSet({}, { container: "7.3", embedded: true });
    const valid = readFileSync(path);
    const firstChunk = valid.indexOf("\x78\x5e", 0, "latin1");
    writeFileSync(path, Buffer.from(valid).fill(0, firstChunk, firstChunk + 8));
    const damaged = await openRecording(path);
    expect(() => damaged.read(0, 40)).toThrow(/a.set is cut off or damaged/);
    damaged.close();
    await writeMat73(`${path}.new`, { nbchan: 1, pnts: 2, srate: 10, data: singles([1, 2], [1, 2]) });
    writeFileSync(path, readFileSync(`${path}.new`));
    expect((await checkReaderContract(path)).samples).toEqual([Float64Array.of(1e-6, 2e-6)]);
  });

  test("compressed samples too large for memory are read by range", async () => {
    const recording = await openRecording(
      await writeSet({ pnts: 720_000 }, { container: "compressed", embedded: true }),
    );
    expect(recording.read(719_999, 720_000, [2])[0][0]).toBe(microvolts(2, 719_999) * 1e-6);
    recording.close();
  });

  test.each([
    [{ srate: null }, /without an EEGLAB data set/],
    [{ nbchan: 5000, pnts: 1 }, /5,000 channels/],
    [{ data: singles([2, 60], Array(120).fill(0)) }, /2 x 60, not 3 x 40 x 1/],
    [{ data: "a.dat" }, /retired/],
  ])("a data set with %j is refused", async (changes, message) => {
    await expect(headerOf(changes)).rejects.toThrow(message);
  });
});

describe("the .fdt file", () => {
  test("is found after both files were renamed, and leads to its .set file", async () => {
    const path = await writeSet();
    const [set, fdt] = ["b.set", "B.FDT"].map((name) => join(path, "..", name));
    renameSync(path, set);
    renameSync(join(path, "../a.fdt"), fdt);
    for (const opened of [set, fdt]) {
      const { header, samples } = await checkReaderContract(opened);
      expect(samples).toEqual(volts(40));
      expect(header.warnings.join()).toMatch(/names a\.fdt.*B\.FDT was read/);
    }
  });

  test("is refused if it has the wrong size, is missing or is alone", async () => {
    const path = await writeSet();
    const fdt = join(path, "../a.fdt");
    for (const size of [476, 640]) {
      truncateSync(fdt, size);
      await expect(openRecording(path)).rejects.toThrow(new RegExp(`a.fdt has ${size} bytes.*take 480`));
    }
    renameSync(fdt, join(path, "../c.fdt"));
    await expect(openRecording(path)).rejects.toThrow(/a\.fdt, which is not in its folder/);
    await expect(openRecording(join(path, "../c.fdt"))).rejects.toThrow(/no \.set file/);
  });

  test("is never looked for outside the folder", async () => {
    const path = await writeSet({ data: join(await writeSet(), "../a.fdt") });
    rmSync(join(path, "../a.fdt"));
    await expect(openRecording(path)).rejects.toThrow(/not in its folder/);
  });

  test.skipIf(process.platform === "win32")("is read past 4 GiB, and an infinite sample is NaN", async () => {
    const path = join(scratchFolder(), "long.set");
    const pnts = 5 * 2 ** 27;
    writeFileSync(path, mat5Bytes({ nbchan: 2, pnts, srate: 1000, data: "long.fdt" }));
    const file = openSync(join(path, "../long.fdt"), "w");
    ftruncateSync(file, 8 * pnts);
    writeSync(file, Float32Array.of(3, Infinity), 0, 8, 8 * (pnts - 1));
    closeSync(file);
    const recording = await openRecording(path);
    expect(recording.read(pnts - 2, pnts)).toEqual([Float64Array.of(0, 3e-6), Float64Array.of(0, NaN)]);
    recording.close();
  });
});

describe("time", () => {
  test("a boundary starts a segment at the next sample, and its duration is a gap", async () => {
    const { segments, events } = await headerOf({
      event: [
        { type: "boundary", latency: 0.5, duration: 300 },
        { type: "span", latency: 6, duration: 10 },
        { type: "boundary", latency: 10.5, duration: 100 },
        { type: "on the boundary", latency: 10.5 },
        { type: "first", latency: 11 },
        { type: "boundary", latency: 21, duration: 1 },
        { type: -99, latency: 30.5, duration: NaN },
        { type: "lost", latency: null },
      ],
    });
    expect(segments).toEqual([0, 1.1, 1.2, 1.3].map((onset) => ({ onset, sampleCount: 10 })));
    expect(events.map(({ label }) => label)).toEqual(["boundary", "span", "on the boundary", "first"]);
    expectWithin(
      events.map(({ onset, duration }) => [onset, duration]),
      [
        [0, 0],
        [0.05, 1.1],
        [1.1, 0],
        [1.1, 0],
      ],
      1e-12,
    );
  });

  test.each(["5", "7.3"])("trials in MAT %s are named by their event at time zero", async (container) => {
    const event = [
      { type: "cue", latency: 1 },
      { type: "left", latency: 3 },
      { type: "right", latency: 13.4 },
      { type: "late", latency: 29 },
    ];
    const { header, samples } = await checkReaderContract(
      await writeSet({ pnts: 10, trials: 3, xmin: -0.02, event }, { container, embedded: true }),
    );
    expect(header.trials).toEqual({ tmin: -0.02, conditions: ["left", "right", "trial"] });
    expect(header.segments).toEqual([0, 0.1, 0.2].map((onset) => ({ onset, sampleCount: 10 })));
    expect(samples).toEqual(volts(30));
  });
});

describe("channels", () => {
  const capOfRadius = (radius) =>
    CAP.map((labels) => {
      const [right, X, Z] = standardPosition(labels).map((value) => (value / 0.095) * radius);
      return { labels, X, Y: -right, Z };
    });
  const positionsOf = async (changes) =>
    (await headerOf({ nbchan: 19, ...changes })).channels.map(({ position }) => position);

  test.each([
    [85, 0.085],
    [8.5, 0.085],
    [0.085, 0.085],
    [1, 0.095],
  ])("a cap of radius %f is one of %f m", async (radius, metres) => {
    const wanted = CAP.map((name) => standardPosition(name).map((value) => (value / 0.095) * metres));
    expectWithin(await positionsOf({ chanlocs: capOfRadius(radius) }), wanted, 1e-12);
  });

  test("the stated direction of the nose and the landmarks set the frame", async () => {
    const numbered = capOfRadius(95).map((point, at) => ({ ...point, labels: `E${at}` }));
    const turned = numbered.map((point) => ({ ...point, X: -point.Y, Y: point.X }));
    expectWithin(
      await positionsOf({ chanlocs: turned, chaninfo: { nosedir: "+Y" } }),
      CAP.map(standardPosition),
      1e-12,
    );
    const nodatchans = [
      ["Nz", 90, 0],
      ["LPA", 0, 80],
      ["RPA", 0, -80],
    ].map(([labels, X, Y]) => ({ labels, X, Y, Z: -30 }));
    expectWithin((await positionsOf({ chanlocs: numbered, chaninfo: { nodatchans } }))[9], [0, 0, 0.125], 1e-12);
  });

  test("polar coordinates serve where there are no others", async () => {
    const { channels } = await headerOf({ nbchan: 1, chanlocs: [{ labels: "E1", theta: 90, radius: 0.5 }] });
    expectWithin(channels[0].position, [0.095, 0, 0], 1e-12);
  });

  test("a blanket type EEG yields to the name, and triggers are not scaled", async () => {
    const chanlocs = [
      { labels: "Cz", type: "EEG" },
      { labels: "VEOG", type: "EEG" },
      { labels: "Codes", type: "TRIG" },
    ];
    const { header, samples } = await checkReaderContract(await writeSet({ chanlocs }));
    expect(header.channels.map(({ type }) => type)).toEqual(["eeg", "eog", "stim"]);
    expect(header.warnings.join()).toMatch(/calls VEOG EEG/);
    expect(samples[2][0]).toBe(microvolts(2, 0));
  });
});

describe("ICA weights", () => {
  // weights [1 2; 0 1] times sphere [2 0; 0 4] is [2 8; 0 4], whose inverse is [0.5 -1; 0 0.25].
  const ica = {
    icaweights: doubles([2, 2], [1, 0, 2, 1]),
    icasphere: doubles([2, 2], [2, 0, 0, 4]),
    icawinv: doubles([2, 2], [0.5, 0, -1, 0.25]),
    icachansind: doubles([1, 2], [1, 3]),
    reject: { gcompreject: doubles([1, 2], [0, 1]) },
  };

  test.each([
    ["5", {}],
    ["7.3", {}],
    ["compressed", { icawinv: null }],
  ])("in MAT %s act on volts", async (container, changes) => {
    const weights = await readSetIca(await writeSet({ ...ica, ...changes }, { container, flat: true }));
    expect([weights.channels, weights.rejected]).toEqual([["Cz", "Brust"], [2]]);
    expectWithin(weights.unmixing.data, [2e6, 8e6, 0, 4e6], 1e-6);
    expectWithin(weights.mixing.data, [0.5e-6, -1e-6, 0, 0.25e-6], 1e-18);
  });

  test.each([
    [{ icaweights: null }, /no ICA weights/],
    [{ icachansind: doubles([1, 2], [1, 4]) }, /from 1 to 3/],
    [{ icachansind: null }, /for 3 channels/],
    [{ icaweights: doubles([3, 2], [1, 2, 3, 4, 5, 6]) }, /3 components for 2 channels/],
    [{ icawinv: doubles([2, 2], [1, 0, 0, 1]) }, /not the inverse/],
  ])("that do not fit are refused (%#)", async (changes, message) => {
    await expect(readSetIca(await writeSet({ ...ica, ...changes }))).rejects.toThrow(message);
  });
});
