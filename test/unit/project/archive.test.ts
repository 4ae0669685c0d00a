import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { hash } from "node:crypto";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { CancelledError } from "../../../common/errors.ts";
import { defaultPipeline } from "../../../common/model/pipeline.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { addInspected } from "../../../main/project/files.ts";
import { withProject } from "../../../main/project/project.ts";
import { methods } from "../../../native-workers/methods/table.ts";
import { simulateClinicalEeg } from "../../../native-workers/simulate/clinical.ts";
import { writeCtfFolder } from "../../support/ctf-folder.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { archive, processed, projectOf, run, sumOf, taskRunner } from "../../support/project-tasks.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { readZip, writeZip } from "../../support/zip-file.ts";

const SHORT = { channelCount: 8, seconds: 20 };
const separate = { method: "pca", components: 3 };

async function archived(options) {
  const [study, folder] = [scratchFolder(), scratchFolder()];
  const outs = [join(study, "clean.csv"), [join(study, "report.html"), { content: "report" }]];
  const recording = await processed(
    await writeDemoFile(study, "eeg.vhdr", SHORT),
    { separate },
    outs.slice(0, options?.hasReport ? 2 : 1),
  );
  const project = await projectOf(join(study, "p.unweave"), [recording]);
  const { path } = await archive(project, join(folder, "a.zip"), options);
  return { study, folder, project, path };
}

test.each(methods)(
  "an archive of $id replays to the same bytes elsewhere, the original deleted",
  async ({ id, needs, parameters: specs }) => {
    const [study, elsewhere] = [scratchFolder(), scratchFolder()];
    const { recording } = simulateClinicalEeg(1, { channelCount: 8, seconds: 30, samplingRate: 128 });
    recording.header.events = Array.from({ length: 28 }, (_, k) => ({ onset: k + 1, duration: 0, label: "tone" }));
    const [source] = (await exportRecording(recording, join(study, "eeg.edf"))).files;
    const paradigm =
      needs === "trials" ? { conditions: [{ name: "tone", events: ["tone"] }], tmin: -0.25, tmax: 0.5 } : null;
    // A fit need not have converged to be repeated.
    const limits = Object.entries({ starts: 2, maxIterations: 10 }).filter(([name]) =>
      specs.some((spec) => spec.name === name),
    );
    const choices = {
      paradigm,
      separate: { method: id, components: 3, fitOn: needs, parameters: Object.fromEntries(limits) },
    };
    const out = join(study, "clean.fif");
    const done = await processed(source, choices, [[out, { content: needs }]]);
    const written = sumOf(out);
    await archive(await projectOf(join(study, "p.unweave"), [done]), join(study, "a.zip"));
    cpSync(join(study, "a.zip"), join(elsewhere, "a.zip"));
    rmSync(study, { recursive: true });

    const replayed = await run("replay", {
      path: join(elsewhere, "a.zip"),
      out: join(elsewhere, "again.fif"),
      refit: true,
    });
    expect(sumOf(join(elsewhere, "again.fif"))).toBe(written);
    expect(replayed).toMatchObject({ faults: [], results: [{ sameBytes: true, sameFit: true }] });
    expect(readdirSync(elsewhere)).toEqual(["a.zip", "again.fif"]);
  },
);

test("every format and content replays to the same bytes, under its own name or another", async () => {
  const [study, folder] = [scratchFolder(), scratchFolder()];
  const outs = [
    ...["edf", "bdf", "vhdr", "fif", "set", "csv"].map((extension) => [`clean.${extension}`, {}]),
    ...["fit.json", "fit-ica.fif", "fit.set"].map((name) => [name, { content: "weights" }]),
    ["sources.edf", { content: "sources", anonymise: true }],
    ["report.html", { content: "report", identify: true }],
  ].map(([name, options]) => [join(study, name), options]);
  const recording = await processed(await writeDemoFile(study, "eeg.edf", SHORT), { separate }, outs);
  const { path } = await archive(await projectOf(join(study, "p.unweave"), [recording]), join(folder, "a.zip"));
  const { results, faults } = await run("replay", { path, out: join(folder, "all") });
  expect(faults).toEqual([]);
  expect(results.map(({ sameBytes }) => sameBytes)).toEqual(outs.map(() => true));
  for (const name of readdirSync(join(folder, "all")))
    expect(sumOf(join(folder, "all", name))).toBe(sumOf(join(study, name)));
  for (const name of ["other.vhdr", "other.set", "other.edf"])
    expect((await run("replay", { path, out: join(folder, name) })).results).toMatchObject([
      { content: "continuous", sameBytes: true },
    ]);
});

test("replay says when the bytes or the fit are not the same", async () => {
  const { folder, project } = await archived();
  await withProject(project, { access: "write" }, (open) => {
    open.run("UPDATE exports SET program = '0.0.1', files = json_set(files, '$[0].sha256', '00')");
    open.run("UPDATE decompositions SET pipeline = json_set(pipeline, '$.separate.fitHighpass', 4)");
  });
  expect(await run("replay", { path: project, out: join(folder, "x.csv"), refit: true })).toMatchObject({
    faults: [
      expect.stringMatching(/gave another decomposition: maps .* differ/),
      expect.stringMatching(/x.csv does not have the bytes of clean.csv.*0\.0\.1/),
    ],
    results: [{ sameBytes: false, sameFit: false }],
  });
});

test("the JSON in an archive cleans the recording without Unweave, as its README says", async () => {
  const { study, path } = await archived({ hasReport: true });
  const entries = await readZip(path);
  const sums = Object.entries(entries).filter(([name]) => !["SHA256SUMS", "manifest.json"].includes(name));
  expect(String(entries.SHA256SUMS)).toBe(sums.map(([name, bytes]) => `${hash("sha256", bytes)}  ${name}\n`).join(""));
  expect(entries["reports/4/report.html"]).toEqual(readFileSync(join(study, "report.html")));
  const [{ path: source, chosen }] = JSON.parse(entries["results/index.json"]);
  expect(entries[join("results", source)]).toEqual(readFileSync(join(study, "eeg.vhdr")));

  const { channels, mixing, unmixing, mean, components } = JSON.parse(
    entries[`results/recording-1/fit-${chosen}.json`],
  );
  const [before, after] = await Promise.all(
    ["eeg.vhdr", "clean.csv"].map(async (name) => {
      const file = await openRecording(join(study, name));
      const rows = file.read(
        700,
        701,
        channels.map((wanted) => file.header.channels.findIndex((channel) => channel.name === wanted)),
      );
      file.close();
      return rows.map(([sample]) => sample);
    }),
  );
  const sources = unmixing.map((row) => row.reduce((sum, weight, i) => sum + weight * (before[i] - mean[i]), 0));
  const removed = mixing.map((row) =>
    row.reduce((sum, weight, k) => sum + (components[k].rejected ? weight * sources[k] : 0), 0),
  );
  expect(Math.max(...removed.map(Math.abs))).toBeGreaterThan(1e-7);
  after.forEach((value, i) => expect(value).toBeCloseTo(before[i] - removed[i], 9));
});

test("sidecars, folders, and all files that a pipeline names go with their recording", async () => {
  const [study, folder] = [scratchFolder(), scratchFolder()];
  const write = (name, text) => {
    mkdirSync(dirname(join(study, name)), { recursive: true });
    writeFileSync(join(study, name), text.replaceAll("|", "\t"));
    return join(study, name);
  };
  write("bids/dataset_description.json", "{}");
  write("bids/task-a_events.tsv", "onset|duration|trial_type\n3|0|inherited\n");
  write("bids/participants.tsv", "participant_id\nsub-01\n");
  write("bids/sub-01/eeg/sub-01_task-a_channels.tsv", "name|type|units|status\nF3|EEG|uV|bad\n");
  const eeg = join(study, "bids/sub-01/eeg");
  const [path, second] = [
    await writeDemoFile(eeg, "sub-01_task-a_eeg.vhdr", SHORT),
    await writeDemoFile(study, "second.edf", SHORT, 2),
  ];
  const choices = {
    reading: { electrodes: write("cap/cap.sfp", "Fp1 -3 8 0\nF4 5 5 4\nC3 -7 0 6\nP4 5 -6 5\nO2 3 -9 1\n") },
    runs: [{ path: second }],
    events: { file: write("logs/events.tsv", "onset|duration|trial_type\n5|0|listed\n") },
  };
  const weights = join(study, "weights.json");
  const emptyRoom = await writeDemoFile(study, "room.edf", SHORT, 3);
  const recordings = [
    await processed(path, { ...choices, separate: { method: "smica", components: 2, emptyRoom } }, [
      [weights, { content: "weights" }],
    ]),
  ];
  recordings[0] = { ...recordings[0], exports: [] };
  recordings.push(await processed(path, { ...choices, separate }, [[weights, { content: "weights" }]]));
  recordings.push(await processed(path, { ...choices, separate: { weights } }, [join(study, "clean.fif")]));
  const project = await projectOf(join(study, "p.unweave"), recordings);
  const ctf = { path: writeCtfFolder(study, { files: { "run.acq": "unread" } }), pipeline: defaultPipeline() };
  await withProject(project, { access: "write" }, async (open) =>
    addInspected(open, ctf.path, ctf.pipeline, await run("inspect", ctf, ctf.pipeline)),
  );
  await archive(project, join(folder, "a.zip"));
  rmSync(study, { recursive: true });

  const names = Object.keys(await readZip(join(folder, "a.zip"))).map((name) => name.replace(/^recordings\/\d+\//, ""));
  expect(names).toEqual(
    expect.arrayContaining(["task-a_events.tsv", "sub-01/eeg/sub-01_task-a_eeg.vmrk", "run.ds/run.acq"]),
  );
  expect(names).not.toContain("participants.tsv");
  const unpacked = await run("unpack", join(folder, "a.zip"), join(folder, "new"));
  expect(await run("verify", unpacked.path)).toMatchObject({ faults: [] });
  const { faults, results } = await run("replay", { path: unpacked.path, out: join(folder, "out"), refit: true });
  expect(faults).toEqual([]);
  expect(results.map(({ sameFit }) => sameFit)).toEqual([true, true, true, true, null]);
  expect(results[3]).toMatchObject({ recording: 3, sameBytes: true });
});

test("an archive without recordings holds none of their bytes, and replays once they are named", async () => {
  const { study, folder, path } = await archived({ recordings: false });
  expect(Object.keys(await readZip(path)).filter((name) => name.startsWith("recordings/"))).toEqual([]);
  const request = { path, out: join(folder, "again.csv") };
  await expect(run("replay", request)).rejects.toThrow(/made without its recordings/);
  expect((await run("replay", { ...request, recordings: study })).results).toMatchObject([{ sameBytes: true }]);
});

test("a recording that is missing or has changed is neither archived nor replayed", async () => {
  const { study, folder, project } = await archived();
  const samples = join(study, "eeg.eeg");
  writeFileSync(samples, readFileSync(samples).fill(1, 999, 1000));
  await expect(archive(project, join(folder, "b.zip"))).rejects.toThrow(/eeg.eeg has changed/);
  await expect(run("replay", { path: project, out: join(folder, "x.csv") })).rejects.toThrow(/eeg.eeg has changed/);
  renameSync(join(study, "eeg.vhdr"), join(study, "gone"));
  await expect(archive(project, join(folder, "b.zip"))).rejects.toThrow(/eeg.vhdr is missing/);
  expect(readdirSync(folder)).toEqual(["a.zip"]);
});

test("archiving and unpacking leave nothing when they are cancelled", async () => {
  const { folder, project, path } = await archived();
  const cancelling = taskRunner(({ stage }) => {
    if (/Archiving results|Reading the archive/.test(stage)) throw new CancelledError();
  });
  await expect(cancelling("archive", project, join(folder, "b.zip"), { recordings: true }, false)).rejects.toThrow(
    "Cancelled.",
  );
  await expect(cancelling("unpack", path, join(folder, "new"))).rejects.toThrow("Cancelled.");
  expect(readdirSync(folder)).toEqual(["a.zip"]);
});

describe("an archive that is not as it was written", () => {
  async function changed(change, options) {
    const { folder, path } = await archived();
    const entries = await readZip(path);
    const manifest = JSON.parse(entries["manifest.json"]);
    change(entries, manifest);
    await writeZip(path, { ...entries, "manifest.json": JSON.stringify(manifest) }, options);
    async function expectRefused(message) {
      await expect(run("unpack", path, join(folder, "new"))).rejects.toThrow(message);
      expect(readdirSync(folder)).toEqual(["a.zip"]);
    }
    return { folder, path, expectRefused };
  }
  const listed = (path, text) => ({ path, bytes: text.length, sha256: hash("sha256", text) });

  test("names the entry in which a bit has flipped, whichever it is", async () => {
    const { folder, path } = await archived();
    const bytes = readFileSync(path);
    for (const name of Object.keys(await readZip(path))) {
      const damaged = Buffer.from(bytes);
      const header = bytes.indexOf(Buffer.from(name)) - 30;
      expect(bytes.readUInt32LE(header)).toBe(0x04034b50);
      damaged[header + 30 + name.length + bytes.readUInt16LE(header + 28) + 40] ^= 4;
      writeFileSync(path, damaged);
      const faults = await run("verify", path).then(
        (outcome) => outcome.faults,
        (error) => [error.message],
      );
      expect(faults).toEqual([expect.stringContaining(`The entry ${name} of a.zip`)]);
    }
    writeFileSync(path, bytes.subarray(0, -100));
    await expect(run("unpack", path, join(folder, "new"))).rejects.toThrow(/a.zip is cut off/);
  });

  test("names an entry that was replaced and one that was removed", async () => {
    const { path, expectRefused } = await changed((entries) => {
      entries["recordings/1/eeg.eeg"].fill(0, 0, 4);
      delete entries["recordings/1/eeg.vmrk"];
    });
    expect((await run("verify", path)).faults).toEqual([
      expect.stringMatching(/eeg.eeg of a.zip is not what was archived/),
      expect.stringMatching(/eeg.vmrk of a.zip is missing/),
    ]);
    await expectRefused(/eeg.eeg/);
  });

  test.each(["../../escaped", "..\\..\\escaped", "C:/x/escaped", "a/./../../../escaped"])(
    "is refused with the entry %s",
    async (name) => {
      const stand = "#".repeat(name.length);
      const patch = (bytes) => Buffer.from(bytes.toString("latin1").replaceAll(stand, name), "latin1");
      const { folder, expectRefused } = await changed(
        (entries, manifest) => {
          entries[stand] = "x";
          manifest.entries.unshift(listed(name, "x"));
        },
        { patch },
      );
      await expectRefused(/escaped, which would not be a file within its folder/);
      expect(existsSync(join(folder, "..", "escaped"))).toBe(false);
    },
  );

  test("is refused where its manifest alone names a path outside", async () => {
    const { expectRefused } = await changed((_, manifest) => manifest.entries.push(listed("../escaped", "x")));
    await expectRefused(/would not be a file within its folder/);
  });

  test("is refused before unpacking where it would inflate past the limit", async () => {
    const { expectRefused } = await changed((_, manifest) => (manifest.entries[0].bytes = 2 ** 31));
    await expectRefused(/would inflate to \d+ bytes. The limit/);
  });

  test("stops an entry that inflates past the size that it states", async () => {
    const patch = (bytes) => {
      bytes.writeUInt32LE(1, bytes.lastIndexOf("zeros.bin") - 46 + 24);
      return bytes;
    };
    const { expectRefused } = await changed(
      (entries, manifest) => {
        entries["zeros.bin"] = Buffer.alloc(5e6);
        manifest.entries.push(listed("zeros.bin", "\0"));
      },
      { patch },
    );
    await expectRefused(/zeros.bin of a.zip is damaged \(too many bytes/);
  });

  test("is refused, untouched, where it is of a newer version", async () => {
    const { path, expectRefused } = await changed((_, manifest) => (manifest.version = 2));
    const before = sumOf(path);
    await expectRefused(/newer Unweave/);
    expect(sumOf(path)).toBe(before);
  });

  test("opens when it has been packed again within a folder, as ZIP64", async () => {
    const { folder, path } = await archived();
    const entries = Object.entries(await readZip(path)).map(([name, bytes]) => [`a/${name}`, bytes]);
    await writeZip(
      path,
      { ...Object.fromEntries(entries), "__MACOSX/a/._x": "", "a/todo.txt": "" },
      { forceZip64Format: true },
    );
    expect((await run("unpack", path, join(folder, "new"))).notes).toEqual([
      expect.stringContaining("does not list a/todo.txt,"),
    ]);
    await expect(run("unpack", path, join(folder, "new"))).rejects.toThrow(/exists already/);
    await expect(run("verify", await writeZip(path, { "eeg.edf": "" }))).rejects.toThrow(/not one of Unweave's/);
  });
});
