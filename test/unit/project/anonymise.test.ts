import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { freshReview } from "../../../common/model/review.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { createScrub } from "../../../main/project/archive/scrub.ts";
import { historyOf } from "../../../main/project/history.ts";
import { withProject } from "../../../main/project/project.ts";
import { simulateClinicalEeg } from "../../../native-workers/simulate/clinical.ts";
import { archive, processed, projectOf, run, sumOf } from "../../support/project-tasks.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { readZip } from "../../support/zip-file.ts";

const SUBJECT = { id: "MRN-4471902", name: "Zofia Quillfeather", sex: "F", birthDate: "1961-07-23" };
const IDENTIFIERS = [
  "4471902",
  "Zofia",
  "Quillfeather",
  "1961-07-23",
  "23-JUL-1961",
  "23.07.1961",
  "2019-11-08",
  "08-NOV-2019",
  "Wardseven",
  "Okonkwo",
  "Brannagh",
];

async function writeRun(path, seed) {
  const { recording } = simulateClinicalEeg(seed, { channelCount: 8, seconds: 20, samplingRate: 128 });
  const tones = Array.from({ length: 17 }, (_, k) => ({ onset: k + 1, duration: 0, label: "Zofia's tone" }));
  const events = [...tones, { onset: 18.5, duration: 0, label: "QUILLFEATHER, born 23.07.1961, coughs" }];
  Object.assign(recording.header, { subject: SUBJECT, startTime: "2019-11-08T09:30:00", events });
  return (await exportRecording(recording, path)).files[0];
}

/** A study with its patient's name wherever one can be. Brannagh is known from free text alone. */
async function identifiedStudy(extension) {
  const study = join(scratchFolder(), "Wardseven");
  mkdirSync(study);
  const path = await writeRun(join(study, `Quillfeather_4471902${extension}`), 1);
  const file = join(study, "Brannagh events.tsv");
  writeFileSync(file, "onset\tduration\ttrial_type\tnurse\n19\t0\tZofia sleeps\tBrannagh\n");
  const stamp = { by: "Dr Okonkwo", at: "2019-11-08T12:00:00.000Z" };
  const choices = {
    reading: { corrections: [{ channel: "ECG", ...(extension === ".edf" ? { unit: "mV" } : { name: "Heart" }) }] },
    condition: "Zofia awake",
    runs: [{ path: await writeRun(join(study, `Zofia-2${extension}`), 2), condition: "Zofia asleep" }],
    notes: [{ onset: 3, text: "Brannagh came in" }],
    prepare: { badSpans: [{ onset: 0, duration: 0.5, reason: "Brannagh again" }] },
    events: { file },
    paradigm: {
      name: "For Brannagh",
      conditions: [{ name: "Zofia hears", events: ["Zofia's tone"] }],
      tmin: -0.2,
      tmax: 0.5,
    },
    separate: { method: "ajdc", components: 3, parameters: { conditions: "Zofia awake,Zofia asleep" } },
    review: {
      decisions: [{ component: 1, rejected: true, carried: "Brannagh.edf", ...stamp }],
      notes: [{ component: 2, text: "Ask Brannagh", ...stamp }],
    },
  };
  const outs = [
    [join(study, "Brannagh-epo.fif"), { content: "trials" }],
    [join(study, "Zofia.html"), { content: "report", identify: true }],
  ];
  const done = await processed(path, choices, outs);
  const project = await projectOf(join(study, "Quillfeather.unweave"), [done], "Dr Okonkwo");
  await withProject(project, { access: "write", who: () => "Dr Okonkwo" }, (open) => {
    const state = open.recording();
    // A step that is undone and dropped stays in free pages and in the history.
    open.change(
      1,
      { ...state, pipeline: { ...state.pipeline, notes: [{ onset: 1, text: "Brannagh ".repeat(2000) }] } },
      "Note Brannagh",
    );
    open.step(1, -1);
    open.change(1, state, "Sign off as Dr Okonkwo", { ...stamp, signature: done.inspection.header.signature });
  });
  return { study, project, path, trials: outs[0][0] };
}

function found(entries, words) {
  return Object.entries(entries).flatMap(([name, bytes]) => {
    // Without its zero bytes, UTF-16 reads as ASCII.
    const text = `${name} ${bytes.toString("latin1").replaceAll("\0", "")}`.toLowerCase();
    return words.filter((word) => text.includes(word.toLowerCase())).map((word) => `${word} in ${name}`);
  });
}

async function samplesOf(path) {
  const file = await openRecording(path);
  const samples = file.read(0, file.header.sampleCount);
  file.close();
  return samples;
}

test.each([".edf", ".fif"])(
  "an anonymised archive of %s names nobody, and replays to the same samples",
  async (extension) => {
    const { study, project, path, trials } = await identifiedStudy(extension);
    const folder = scratchFolder();
    const words = [...IDENTIFIERS, sumOf(path), new Date().toISOString().slice(0, 10), folder];
    const plain = found(await readZip((await archive(project, join(folder, "plain.zip"))).path), words);
    for (const word of ["Zofia", "4471902", "Okonkwo", "Brannagh", sumOf(path)]) expect(String(plain)).toContain(word);

    const { path: zip, notes } = await archive(project, join(folder, "Zofia.zip"), { anonymise: true });
    const expected = await samplesOf(trials);
    rmSync(study, { recursive: true });
    const entries = await readZip(zip);
    expect(found({ ...entries, whole: readFileSync(zip) }, words)).toEqual([]);
    expect(Object.keys(entries).filter((name) => name.startsWith("reports/"))).toHaveLength(1);
    expect(notes.at(-1)).toMatch(/Check that they name nobody: .*coughs/);

    const { path: unpacked } = await run("unpack", zip, join(folder, "new"));
    expect((await run("verify", unpacked)).faults).toEqual([]);
    const { faults, results } = await run("replay", { path: zip, out: join(folder, "out"), refit: true });
    expect(faults).toEqual([]);
    expect(results).toMatchObject([
      { content: "trials", sameBytes: true, sameFit: true },
      { content: "report", sameBytes: true },
    ]);
    expect(await samplesOf(results[0].files[0])).toEqual(expected);
    await withProject(unpacked, { access: "read" }, (open) => {
      expect(open.recordings()).toMatchObject([
        { person: "person-1", isSigned: true, decompositions: [{ outOfDate: false }] },
      ]);
      expect(historyOf(open, 1)[0]).toMatchObject({ who: "Reviewer 1", description: "Change review.signOff" });
    });
  },
);

test("an anonymised archive without recordings names nobody either", async () => {
  const { project } = await identifiedStudy(".edf");
  const { path, notes } = await archive(project, join(scratchFolder(), "a.zip"), {
    anonymise: true,
    recordings: false,
  });
  expect(found(await readZip(path), IDENTIFIERS)).toEqual([]);
  expect(notes).toContainEqual(expect.stringMatching(/Reports are left out/));
  expect((await run("verify", path)).faults).toEqual([]);
});

test("steps that read the file in another way cannot be undone to in an anonymised archive", async () => {
  const { project } = await identifiedStudy(".edf");
  await withProject(project, { access: "write" }, (open) => {
    const state = open.recording();
    open.change(1, { ...state, pipeline: { ...state.pipeline, reading: {} } }, "Correct a unit");
  });
  const folder = scratchFolder();
  const { notes } = await archive(project, join(folder, "a.zip"), { anonymise: true });
  expect(notes).toContainEqual(expect.stringMatching(/report of entry 4 could not be made anew/));
  await withProject(
    (await run("unpack", join(folder, "a.zip"), join(folder, "new"))).path,
    { access: "read" },
    (open) => {
      expect(open.recording()).toMatchObject({ undo: null, decompositionId: 1 });
      expect(open.fits(1)).toMatchObject([{ outOfDate: true }]);
      expect(historyOf(open, 1).filter(({ canRepeat }) => canRepeat)).toHaveLength(1);
    },
  );
});

test("a decomposition that was taken over from another run does not name that run's file", async () => {
  const folder = scratchFolder();
  const first = await processed(await writeRun(join(folder, "Brannagh.edf"), 1), { separate: { method: "pca" } });
  const second = await processed(await writeRun(join(folder, "b.edf"), 2), { separate: { method: "pca" } });
  const otherRun = { decomposition: first.decomposition, review: first.pipeline.review, file: "Brannagh.edf" };
  const unreviewed = { ...second, pipeline: { ...second.pipeline, review: freshReview(second.pipeline.review) } };
  const { decomposition } = await run("fit", unreviewed, { otherRun });
  const project = await projectOf(join(folder, "p.unweave"), [first, { ...second, decomposition }]);
  const { path } = await archive(project, join(folder, "a.zip"), { anonymise: true });
  expect(found(await readZip(path), IDENTIFIERS)).toEqual([]);
  expect(await run("replay", { path, out: join(folder, "out"), refit: true })).toMatchObject({
    faults: [],
    results: [{ sameFit: true }, { sameFit: null }],
  });
});

test("identifiers are replaced in any letter case, and short ones only as words", () => {
  const scrub = createScrub(["Müller", "Ali", "12", "X", "A+B (c)"]);
  expect(scrub("MÜLLERs Ali_1 invalid 12 X a+b (c)".normalize("NFD"))).toBe("anon2s anon3_1 invalid 12 X anon1");
});
