import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { defaultPipeline, pipelineSchema } from "../../../common/model/pipeline.ts";
import { reviewSchema } from "../../../common/model/review.ts";
import { studyFlags, studyRow } from "../../../common/model/study.ts";
import { rebased } from "../../../main/study/study-pipeline.ts";
import { studyReportOf } from "../../../main/study/report.ts";
import { pipelineForOthers } from "../../../main/study/shared-pipeline.ts";
import { arrayScript, checkDirectives } from "../../../main/study/slurm/script.ts";
import { studyTsv } from "../../../main/study/table-text.ts";
import { scratchFolder } from "../../support/scratch.ts";

const components = [
  { id: 1, label: "eye", confidence: 0.95, suggested: true, variance: { eeg: 0.5 } },
  { id: 2, label: "brain", confidence: 0.9, suggested: false, variance: { eeg: 0.25 } },
  { id: 3, label: "other", confidence: 0.5, suggested: false, variance: { eeg: 0.125 } },
];
const facts = {
  signature: "now",
  seconds: 600,
  channelCount: 64,
  badChannels: ["T7"],
  trials: { kept: 100, total: 120 },
};

function rowOf({ review = {}, converged = true, isOutOfDate = false, ...more } = {}) {
  const fit = {
    decomposition: { method: "picard", converged, components },
    review: reviewSchema.parse(review),
    isOutOfDate,
  };
  return studyRow({ name: "a.edf", facts, fit, ...more });
}

test("a row follows the review where components are subtracted whole", () => {
  const removal = "whole";
  expect(rowOf({ review: { removal } })).toMatchObject({
    state: "to review",
    rejected: [1],
    varianceRemoved: { eeg: 0.5 },
  });
  const review = {
    removal,
    decisions: [{ component: 3, rejected: true }],
    labels: [{ component: 3, label: "muscle" }],
  };
  expect(rowOf({ review })).toMatchObject({
    rejected: [1, 3],
    rejectedByLabel: { eye: 1, muscle: 1 },
    varianceRemoved: { eeg: 0.625 },
  });
  expect(rowOf({ review: { removal, thresholds: { eye: null } } }).varianceRemoved).toEqual({ eeg: 0 });
});

const harm = { code: "power-lost", text: "O1 lost half of its alpha.", channel: "O1" };
const left = { code: "blinks-left", text: "Three blinks are left." };

function cleaningWith(findings = {}) {
  const removals = [
    { kind: "mains", count: 0, found: "a line at 50 Hz", variance: { eeg: 0.1 }, channel: "T7" },
    { kind: "heart", count: 0, found: null, variance: { eeg: 0 }, channel: null },
    { kind: "eyes", count: 12, found: "12 blinks", variance: { eeg: 0.4 }, channel: "Fp1" },
  ];
  const check = { harmed: [], left: [], kept: [], doubts: [], summary: "", ...findings };
  return { removals, check, variance: { eeg: 0.5 } };
}

const tsvRows = (rows) => Papa.parse(studyTsv(rows), { delimiter: "\t", header: true, skipEmptyLines: true }).data;

test("what the removals took is unknown, and not zero, until it has been measured", () => {
  const { rejected, removals, check, varianceRemoved } = rowOf();
  expect([rejected, removals, check, varianceRemoved]).toEqual([[], null, null, {}]);
  const [unknown, measured] = tsvRows([rowOf(), rowOf({ cleaning: cleaningWith() })]);
  expect(unknown).toMatchObject({ variance_removed_eeg: "n/a", eyes_removed: "n/a", check: "n/a" });
  expect(measured).toMatchObject({
    ...{ variance_removed_eeg: "0.5", eyes_removed: "12 blinks", eyes_events: "12", eyes_variance_eeg: "0.4" },
    ...{ heart_removed: "nothing", muscle_removed: "off", muscle_events: "n/a", check: "clean" },
  });
});

test("the exclusions of an imported file count as rejected", () => {
  const imported = components.map((one) => ({ ...one, isExcluded: one.suggested }));
  const fit = { decomposition: { method: "imported", components: imported }, review: reviewSchema.parse({}) };
  expect(studyRow({ name: "a", fit })).toMatchObject({ rejected: [1], removals: [], varianceRemoved: { eeg: 0.5 } });
});

test("harm is flagged in a study of any size, what is left is only listed, and a failed check is not clean", () => {
  const unchecked = { code: "not-checked", text: "It is too short to check." };
  const rows = [{ harmed: [harm], left: [left] }, { left: [left] }, { doubts: [unchecked] }].map((findings) =>
    rowOf({ cleaning: cleaningWith(findings) }),
  );
  expect(studyFlags(rows)).toEqual([[{ column: "check", reason: harm.text }], [], []]);
  expect(tsvRows(rows).map(({ check }) => check)).toEqual(["harm", "artifacts left", "incomplete"]);
  expect(tsvRows(rows)[0]).toMatchObject({ flags: harm.text, check_harmed: harm.text, check_left: left.text });
  const sections = studyReportOf({ title: "", rows, links: [] }).split("<h2>");
  const holding = (text) => sections.filter((part) => part.includes(text)).map((part) => part.split("<")[0]);
  expect([harm.text, unchecked.text, left.text, "Eyes: variance", "Components rejected"].map(holding)).toEqual([
    ["To look at"],
    ["To look at"],
    ["Left in the data"],
    ["Across the study"],
    [],
  ]);
});

test("a sign-off counts only for the files and the fit that were signed", () => {
  const signed = (signature) => ({ signOff: { by: "Ann", at: "2026-01-01T10:00:00Z", signature } });
  expect(rowOf({ review: signed("now") })).toMatchObject({ state: "signed off", signOff: { by: "Ann" } });
  expect(rowOf({ review: signed("earlier") })).toMatchObject({ state: "to review", signOff: null });
  expect(rowOf({ review: signed("now"), isOutOfDate: true })).toMatchObject({ state: "out of date", signOff: null });
  expect(studyRow({ name: "b" })).toMatchObject({ state: "not fitted", rejected: null, converged: null });
});

test("outliers do not hide each other, and a small difference among equals is none", () => {
  const withBads = (count) => rowOf({ facts: { ...facts, badChannels: Array(count).fill("x") } });
  const flagged = (counts) => studyFlags(counts.map(withBads)).flatMap((flags, at) => (flags.length ? [at] : []));
  expect(flagged([1, 2, 0, 1, 2, 1, 30, 28])).toEqual([6, 7]);
  expect(flagged([0, 0, 0, 0, 0, 2])).toEqual([]);
  expect(flagged([0, 0, 0, 30])).toEqual([]);
  const few = rowOf({ facts: { ...facts, trials: { kept: 40, total: 120 } }, converged: false });
  expect(studyFlags([few, ...Array(5).fill(rowOf())])[0].map(({ reason }) => reason)).toEqual([
    "The fit has not converged.",
    "It keeps 40 trials; the study's median is 100.",
  ]);
});

test("names stay text, and in their cells, in the table and in the report", () => {
  const names = ["=1+1", '"open', "a\tb\nc", "<script>Müller"];
  const rows = names.map((name) =>
    rowOf({ name, failure: "@x", cleaning: cleaningWith({ harmed: [{ ...harm, text: name }] }) }),
  );
  const text = studyTsv(rows);
  expect(text[0]).toBe("\uFEFF");
  const { data, errors } = Papa.parse(text, { delimiter: "\t", header: true, skipEmptyLines: true });
  expect(errors).toEqual([]);
  expect(data.map(({ recording }) => recording)).toEqual(["'=1+1", '"open', "a b c", "<script>Müller"]);
  expect(data[0]).toMatchObject({ failure: "'@x", variance_removed_eeg: "0.5", signed_off_by: "n/a" });
  const html = studyReportOf({ title: "<b>", rows, links: ["javascript:x", 'a"#b.html'] });
  expect(html).not.toMatch(/<script|<b>:|"javascript:/);
  expect(html).toContain('href="a%22%23b.html"');
});

test("what is one recording's own does not travel, and is named", () => {
  const shared = {
    prepare: { filters: { lowpass: 40 }, reference: "average" },
    separate: { method: "sobi" },
    review: { thresholds: { eye: 0.5 } },
  };
  const span = { onset: 1, duration: 2 };
  const own = pipelineSchema.parse({
    ...{ condition: "open", runs: [{ path: "/b.edf" }], notes: [{ onset: 1, text: "moved" }] },
    ...{ declinedSpans: [span], droppedTrials: [3, 4], events: { file: "/a.log" } },
    prepare: {
      ...shared.prepare,
      crop: { start: 1, stop: 9 },
      badChannels: ["T7"],
      goodChannels: ["Cz"],
      badSpans: [span],
    },
    separate: { ...shared.separate, emptyRoom: "/room.fif", weights: "/fit.json" },
    review: {
      ...shared.review,
      decisions: [{ component: 2, rejected: true }],
      of: "abc",
      signOff: { by: "A", at: "", signature: "" },
    },
  });
  const { pipeline, leftBehind, notes } = pipelineForOthers(own);
  expect(pipeline).toEqual(pipelineSchema.parse(shared));
  expect(leftBehind).toHaveLength(12);
  expect(notes[0]).toMatch(/marked bad \(T7\).*2 dropped trials.*a\.log/);
  expect(pipelineForOthers(defaultPipeline()).notes).toEqual([]);
});

test("a change to the study's pipeline goes on top of a reviewer's changes", () => {
  const paradigm = { tmin: -0.2, tmax: 0.5 };
  const before = pipelineSchema.parse({ paradigm, review: { thresholds: { eye: 0.5 } } });
  const present = pipelineSchema.parse({
    prepare: { badChannels: ["T7"] },
    separate: { parameters: { extended: false } },
  });
  const after = pipelineSchema.parse({
    paradigm: { ...paradigm, tmax: 1 },
    prepare: { filters: { lowpass: 40 } },
    separate: { method: "sobi" },
  });
  expect(rebased(present, before, after)).toEqual({ ...after, prepare: { ...after.prepare, badChannels: ["T7"] } });
});

test.skipIf(process.platform === "win32")("names reach the command of a job script as they are", () => {
  const names = [
    "a b",
    "it's",
    '"x"',
    "$(touch x)",
    "`touch x`",
    "$HOME",
    "\\",
    "a\n#SBATCH --mem=1\ntouch x",
    "*",
    "'; touch x; '",
  ];
  const folder = scratchFolder();
  const script = arrayScript({ directives: new Map(), folder, command: ["printf", "%s\\0", ...names] }, names);
  names.forEach((name, task) => {
    const { stdout } = spawnSync("sh", ["-c", script], {
      encoding: "utf8",
      env: { ...process.env, SLURM_ARRAY_TASK_ID: task },
    });
    expect(stdout.split("\0")).toEqual([...names, "--participant-label", name, ""]);
  });
  expect(readdirSync(folder)).toEqual([]);
  expect(() => checkDirectives(new Map([["comment", "a\ntouch x"]]))).toThrow(/long option of sbatch/);
  expect(() => checkDirectives(new Map([["array", "0-3"]]))).toThrow(/cannot set array/);
});
