import { cpSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { openRecording } from "../../../main/formats/open.ts";
import { historyOf } from "../../../main/project/history.ts";
import { Project, withProject } from "../../../main/project/project.ts";
import { filesBelow, readTsv, writeStudy, writeText } from "../../support/bids-study.ts";
import { runCommand, succeed } from "../../support/command.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { scratchFolder } from "../../support/scratch.ts";

const SMALL = { channelCount: 8, seconds: 40 };
const derived = (label, ending) => `out/sub-${label}/eeg/sub-${label}_task-rest_desc-clean_${ending}`;
const OWN = derived("01", "project.unweave");
const STUDY = "out/study.unweave";

let finished;
beforeAll(async () => {
  finished = mkdtempSync(join(tmpdir(), "unweave-study-"));
  await writeStudy(join(finished, "raw"), ["01", "02"], SMALL);
  for (const level of ["participant", "group"]) await succeed(finished, `bids raw out ${level} --threads 1`);
});
afterAll(() => rmSync(finished, { recursive: true }));

/** A copy of a study that has been through both levels. */
function study() {
  const folder = scratchFolder();
  cpSync(finished, folder, { recursive: true, preserveTimestamps: true });
  const at = (name) => join(folder, name);
  async function bids(words) {
    const { status, stdout, stderr } = await runCommand(folder, `bids raw out ${words} --threads 1 --json`);
    const { recordings = [] } = JSON.parse(stdout || "{}");
    return { status, stderr, rows: recordings, work: recordings.map(({ work }) => work) };
  }
  const change = (name, edit, signOff) =>
    withProject(at(name), { access: "write", who: () => "Ann" }, (project) => {
      const state = project.recording(1);
      edit(state.pipeline);
      project.change(
        1,
        state,
        "Review",
        signOff && { by: "Ann", at: "2026-01-01T10:00:00Z", signature: state.signature },
      );
    });
  const reject = (name, component, signOff) =>
    change(name, ({ review }) => review.decisions.push({ component, rejected: true, by: "Ann" }), signOff);
  const stored = (name) =>
    withProject(at(name), { access: "read" }, (project) => ({
      ...project.recording(1),
      fits: project.fits(1),
      history: historyOf(project, 1),
    }));
  const rejected = () =>
    readTsv(at(derived("01", "components.tsv"))).flatMap((row) => (row.decided_by === "Ann" ? [+row.component] : []));
  return { folder, at, bids, change, reject, stored, rejected };
}

async function samplesOf(path) {
  const file = await openRecording(path);
  const samples = file.read(0, file.header.sampleCount);
  file.close();
  return samples;
}

describe("unweave bids", () => {
  test("a second run touches nothing, but writes again what is missing or damaged", async () => {
    const times = () => filesBelow(join(finished, "out")).map((name) => statSync(join(finished, "out", name)).mtimeMs);
    const before = times();
    expect((await runCommand(finished, "bids raw out participant")).stderr).toContain(
      "0 fitted, 0 exported again, 2 skipped",
    );
    expect(times()).toEqual(before);

    const { at, bids } = study();
    const data = readFileSync(at(derived("01", "eeg.eeg")));
    writeFileSync(at(derived("01", "eeg.eeg")), Buffer.alloc(data.length));
    rmSync(at(derived("02", "report.html")));
    const { warnings } = JSON.parse(readFileSync(at(derived("01", "status.json")), "utf8"));
    const { work, rows } = await bids("participant");
    expect(work).toEqual(["exported", "exported"]);
    expect(warnings).not.toEqual([]);
    expect(rows[0].warningDetails).toEqual(warnings);
    expect(readFileSync(at(derived("01", "eeg.eeg"))).equals(data)).toBe(true);
  });

  test("the sidecars and the table give the removals and the check of a run on that recording alone", async () => {
    const { folder, at, bids } = study();
    const jsonOf = (ending) => JSON.parse(readFileSync(at(derived("01", ending)), "utf8"));
    const { removals, check } = await succeed(
      folder,
      "clean raw/sub-01/eeg/sub-01_task-rest_eeg.edf --out alone.vhdr --threads 1 --json",
    );
    const eyes = removals.find(({ kind }) => kind === "eyes");
    expect(eyes.count).toBeGreaterThan(0);
    expect(jsonOf("cleaning.json")).toEqual({ removals, rejected: [], check });
    expect(jsonOf("eeg.json").Description).toContain(`Eyes: ${eyes.found};`);
    expect(readFileSync(at("out/.bidsignore"), "utf8")).toContain("*_cleaning.json");
    const [row] = (await bids("group")).rows;
    expect(row).toMatchObject({ work: "skipped", removals, check });
    expect(readTsv(at("out/study.tsv"))[0].eyes_events).toBe(String(eyes.count));
    expect(row.varianceRemoved.eeg).toBeCloseTo(
      removals.reduce((sum, { variance }) => sum + variance.eeg, 0),
      1,
    );
  });

  test("a recording that fails is named at both levels, and the others are done", async () => {
    const { at, bids } = study();
    writeText(at("raw/sub-00/eeg/sub-00_task-rest_eeg.edf"), "\0\0damaged");
    const { status, stderr, work } = await bids("participant --participant_label sub-00 02 --format edf");
    expect([status, work]).toEqual([1, ["none", "exported"]]);
    expect(stderr).toMatch(/Error: sub-00\/eeg\/sub-00_task-rest_eeg.edf: .*not in a known format/);
    expect(["eeg.edf", "eeg.vhdr"].map((ending) => existsSync(at(derived("02", ending))))).toEqual([true, false]);
    expect((await bids("group")).status).toBe(1);
    expect(readTsv(at("out/study.tsv")).map(({ state }) => state)).toEqual(["failed", "to review", "to review"]);
    expect(readFileSync(at("out/study.html"), "utf8")).toContain("not in a known format");
  });

  test("decisions in either project are exported without a new fit, and reach the other", async () => {
    const { folder, at, bids, reject, stored, rejected } = study();
    await reject(STUDY, 5);
    expect((await bids("participant")).work).toEqual(["exported", "skipped"]);
    expect(rejected()).toEqual([5]);
    await succeed(folder, "clean raw/sub-01/eeg/sub-01_task-rest_eeg.edf --out alone.vhdr --reject auto,5 --threads 1");
    expect(await samplesOf(at(derived("01", "eeg.vhdr")))).toEqual(await samplesOf(at("alone.vhdr")));

    await reject(OWN, 6, true);
    const { work, rows } = await bids("group");
    expect([work, rows[0].state, rejected()]).toEqual([["exported", "skipped"], "signed off", [5, 6]]);
    const [own, gathered] = [await stored(OWN), await stored(STUDY)];
    expect(gathered.pipeline).toEqual(own.pipeline);
    expect([own.fits.length, gathered.fits.length, gathered.history.length]).toEqual([1, 1, own.history.length]);

    rmSync(at("out/sub-01"), { recursive: true });
    expect([(await bids("participant")).work, rejected()]).toEqual([
      ["exported", "skipped"],
      [5, 6],
    ]);
  });

  test("where both projects were changed, neither wins unasked, and the other stays in the history", async () => {
    const { bids, reject, stored, rejected } = study();
    await reject(STUDY, 5);
    await reject(OWN, 6);
    const { status, stderr } = await bids("group");
    expect([status, rejected()]).toEqual([1, []]);
    expect(stderr).toContain("--prefer study");
    const decided = async (name) => (await stored(name)).pipeline.review.decisions.map(({ component }) => component);
    expect([await decided(STUDY), await decided(OWN)]).toEqual([[5], [6]]);
    expect([(await bids("group --prefer recording")).status, rejected(), await decided(STUDY)]).toEqual([0, [6], [6]]);
    expect((await stored(STUDY)).history.filter(({ description }) => description === "Review")).toHaveLength(2);
  });

  test("a changed pipeline redoes what nobody has reviewed, and the rest only with --force", async () => {
    const { at, bids, change, reject, stored, rejected } = study();
    await reject(STUDY, 5);
    await change(STUDY, ({ notes }) => notes.push({ onset: 3, text: "cough" }));
    const refused = await bids("participant --lowpass 30");
    expect([refused.status, refused.work]).toEqual([1, ["none", "fitted"]]);
    expect(refused.stderr).toMatch(/has been reviewed, but the pipeline has changed \(prepare.filters.lowpass\)/);

    expect((await bids("group")).stderr).toMatch(
      /had another pipeline than 1 other recording, in prepare.filters.lowpass/,
    );

    const kept = await bids("participant --participant-label 01 --threshold eye=never --force");
    expect([kept.work, kept.rows[0].rejected]).toEqual([["exported"], [5]]);
    expect((await bids("participant --participant-label 01 --lowpass 30 --force")).work).toEqual(["fitted"]);
    const { pipeline, fits } = await stored(OWN);
    expect([rejected(), pipeline.notes.length, fits[0].pipeline.review.decisions.length]).toEqual([[], 1, 1]);
    expect(readTsv(at(derived("01", "channels.tsv")))[0].high_cutoff).toBe("30");
    expect((await bids("participant --lowpass 30")).work).toEqual(["skipped", "skipped"]);
  });

  test("changed files and new sidecars are fitted again, but not over a sign-off", async () => {
    const { at, bids, change } = study();
    await change(OWN, () => {}, true);
    await writeDemoFile(at("raw/sub-01/eeg"), "sub-01_task-rest_eeg.edf", SMALL, 77);
    writeText(at("raw/sub-02/eeg/sub-02_task-rest_channels.tsv"), "name\ttype\tstatus\nFp1\tEEG\tbad\n");
    const { work, rows } = await bids("participant");
    expect([work, rows[1].badChannels]).toEqual([["none", "fitted"], ["Fp1"]]);
    expect(rows[0].failure).toMatch(/reviewed, but sub-01_task-rest_eeg.edf has changed/);
    expect((await bids("group")).rows.map(({ state }) => state)).toEqual(["failed", "to review"]);
  });

  test("raw data that have moved are not fitted again, and a project that is open is not written to", async () => {
    const { folder, at, reject, stored } = study();
    rmSync(at(STUDY));
    renameSync(at("raw"), at("moved"));
    expect((await runCommand(folder, "bids moved out participant")).stderr).toContain(
      "0 fitted, 0 exported again, 2 skipped",
    );
    expect((await stored(OWN)).path).toContain(at("moved"));
    await reject(OWN, 5);
    const open = new Project(at(OWN), { access: "write" });
    const { status, stderr } = await runCommand(folder, "bids moved out participant");
    open.close();
    expect([status, stderr]).toEqual([1, expect.stringContaining("open in another window")]);
  });

  test("tasks that start at once describe the data set alike", async () => {
    const { at, bids } = study();
    rmSync(at("out"), { recursive: true });
    const ends = await Promise.all(["01", "02"].map((label) => bids(`participant --participant-label ${label}`)));
    expect(ends.map(({ status }) => status)).toEqual([0, 0]);
    for (const name of ["out/dataset_description.json", derived("02", "status.json")])
      expect(readFileSync(at(name), "utf8")).toBe(readFileSync(join(finished, name), "utf8"));
  });

  test("a dry run prints the array and writes nothing", async () => {
    const script = await succeed(
      finished,
      "bids raw new participant --slurm --dry-run --task rest --tmin -0.1 --event go --slurm-option account=lab --slurm-limit 4",
    );
    expect(script).toMatch(
      /^#SBATCH --cpus-per-task=1\n#SBATCH --mem=\d+M\n#SBATCH --account=lab\n#SBATCH --array=0-1%4$/m,
    );
    expect(script).toContain(
      `'participant' '--task-label=rest' '--tmin=-0.1' '--event=go' --participant-label "$participant"`,
    );
    expect(existsSync(join(finished, "new"))).toBe(false);
  });

  test.each([
    ["raw raw participant", 1, /among the raw data/],
    ["raw/sub-01 new participant", 1, /not a BIDS data set/],
    ["out raw participant", 1, /Unweave did not make/],
    ["raw new participant --participant-label 1", 1, /no EEG or MEG recording of sub-1\. Choose from sub-01, sub-02/],
    ["raw new group", 1, /participant level first/],
    ["raw new participant --dry-run", 2, /go with --slurm/],
  ])("bids %s is refused", async (words, status, message) => {
    expect(await runCommand(finished, `bids ${words}`)).toMatchObject({
      status,
      stderr: expect.stringMatching(message),
    });
  });
});

describe("unweave clean with many files", () => {
  test("equal names stay apart, a failure stops nothing, and one recording's choices stay behind", async () => {
    const folder = scratchFolder();
    writeText(join(folder, "in/a/bad.edf"), "\0\0damaged");
    writeText(join(folder, "in/b/notes.txt"), "");
    for (const [seed, name] of ["in/a/s.edf", "in/b/s.edf"].entries()) await writeDemoFile(folder, name, SMALL, seed);
    writeText(join(folder, "p.json"), JSON.stringify({ prepare: { badChannels: ["Fp1"], filters: { lowpass: 30 } } }));
    const words =
      "clean in --out in/out --pipeline p.json --project all.unweave --report all.html --table all.tsv --threads 1 --json";
    const { status, stdout, stderr } = await runCommand(folder, words);
    expect(status).toBe(1);
    expect(stderr).toMatch(/one recording only: the channels marked bad \(Fp1\)[^]*Error: a\/bad.edf/);
    expect(filesBelow(join(folder, "in/out"))).toEqual(
      ["a", "b"].flatMap((name) => [`${name}/s-clean.edf`, `${name}/s-clean.edf.html`]),
    );
    const { warnings } = await succeed(folder, "clean in/b/s.edf --out alone.edf --lowpass 30 --threads 1 --json");
    expect(warnings).not.toEqual([]);
    expect(JSON.parse(stdout).recordings[2].warnings).toEqual(warnings);
    expect(readTsv(join(folder, "all.tsv")).map(({ bad_channels }) => bad_channels)).toEqual(["n/a", "0", "0"]);
    expect(
      await withProject(join(folder, "all.unweave"), { access: "read" }, (project) => project.recordings()),
    ).toHaveLength(2);
    expect(readFileSync(join(folder, "alone.edf")).equals(readFileSync(join(folder, "in/out/b/s-clean.edf")))).toBe(
      true,
    );

    const again = await runCommand(folder, "clean in/a/s.edf in/b/s.edf --out in/out");
    expect([again.status, again.stderr.match(/Error: .*exists already/g).length]).toEqual([1, 2]);
    expect((await runCommand(folder, "clean in/a/s.edf in/b/s.edf --out one.edf")).status).toBe(2);
  });
});
