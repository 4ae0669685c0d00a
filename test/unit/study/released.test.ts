import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withProject } from "../../../main/project/project.ts";
import { needsPresentRules, releasedCleaningWarnings } from "../../../main/study/bids/released-cleaning.ts";
import { isReviewed } from "../../../main/study/study-pipeline.ts";
import { readTsv } from "../../support/bids-study.ts";
import { runCommand } from "../../support/command.ts";
import { scratchFolder } from "../../support/scratch.ts";

const OWN = "derivatives/sub-01/eeg/sub-01_task-rest_desc-clean_project.unweave";

/** A copy of a study that Unweave 0.1 took through both levels. */
function releasedStudy() {
  const folder = scratchFolder();
  for (const name of ["bids", "derivatives"])
    cpSync(join(import.meta.dirname, "../../fixtures/release-0.1", name), join(folder, name), { recursive: true });
  return folder;
}

test("the run, the table and the report name what 0.1 cleaned unasked, until --force has redone it", async () => {
  const folder = releasedStudy();
  async function bids(words) {
    const { stdout, stderr } = await runCommand(folder, `bids bids derivatives ${words} --json --threads 1`);
    const [{ work, warningDetails }] = JSON.parse(stdout).recordings;
    return { work, stderr, codes: warningDetails.map(({ code }) => code) };
  }
  const advice = /Unweave 0\.1 subtracted component.* with --force/;
  const written = () => [
    readTsv(join(folder, "derivatives/study.tsv"))[0].warnings,
    readFileSync(join(folder, "derivatives/study.html"), "utf8"),
  ];
  const described = () =>
    [".bidsignore", "descriptions.tsv"].map((name) => readFileSync(join(folder, "derivatives", name), "utf8"));
  const asReleased = described();
  const before = await bids("group");
  expect([described(), readTsv(join(folder, "derivatives/study.tsv"))[0].check]).toEqual([asReleased, "n/a"]);
  expect([before.work, before.codes]).toEqual(["skipped", ["cleaned-unasked"]]);
  expect(before.stderr).toMatch(/Warning: sub-01\/eeg\/sub-01_task-rest_eeg.edf: Unweave 0\.1/);
  for (const text of written()) expect(text).toMatch(advice);

  const redone = await bids("participant --force");
  expect(redone.work).toBe("fitted");
  expect(described()).toEqual([`${asReleased[0]}*_cleaning.json\n`, expect.stringContaining("removing artifacts")]);
  await withProject(join(folder, OWN), { access: "read" }, (project) => {
    expect(project.recording(1).pipeline.review.rules).toBeUndefined();
    expect([project.fits(1).length, isReviewed(project, 1)]).toEqual([2, false]);
  });
  const after = await bids("group");
  expect([after.work, after.codes]).toEqual(["skipped", redone.codes]);
  for (const text of [after.stderr, ...written()]) expect(text).not.toMatch(advice);
});

test("an update does not count as a review, and what a person decided or signed off is not named or redone", () =>
  withProject(join(releasedStudy(), OWN), { access: "write" }, (project) => {
    const state = project.recording(1);
    const decomposition = project.decomposition(state.decompositionId);
    const verdict = () => [
      releasedCleaningWarnings(decomposition, project.recording(1).pipeline.review).length,
      needsPresentRules({ project, id: 1 }),
    ];
    expect([isReviewed(project, 1), verdict()]).toEqual([false, [1, true]]);
    project.change(1, state, "Sign off", { by: "Ann", at: "2026-01-01T10:00:00Z", signature: state.signature });
    expect(verdict()).toEqual([0, false]);
    const decide = (components) => {
      state.pipeline.review.decisions = components.map(({ id, suggested }) => ({ component: id, rejected: suggested }));
      project.change(1, state, "Decide");
      return verdict();
    };
    expect(decide(decomposition.components.filter(({ suggested }) => !suggested))).toEqual([1, true]);
    expect(decide(decomposition.components)).toEqual([0, false]);
  }));
