import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { afterAll, beforeAll, expect, test } from "vitest";
import { editionOf } from "../../../common/model/edition.ts";
import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { preparingOptions, readingOptions, separatingOptions } from "../../../main/hosts/cli/options.ts";
import { pipelineOfFlags } from "../../../main/hosts/cli/pipeline-of-flags.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { toFitJson } from "../../../main/pipeline/fit/fit-file.ts";
import { analyseFile } from "../../support/analysis.ts";
import { identityOf, RELEASED_FITS, writeReleasedRecording } from "../../support/released-fits.ts";

const released = JSON.parse(readFileSync(join(import.meta.dirname, "../../fixtures/edition-1.json"), "utf8"));
const folder = mkdtempSync(join(tmpdir(), "unweave-test-"));
const paths = {};
beforeAll(async () => {
  for (const kind of ["eeg", "meg"]) paths[kind] = await writeReleasedRecording(folder, kind);
});
afterAll(() => rmSync(folder, { recursive: true }));

const boundTo = (of) => pipelineSchema.parse({ review: { of } });

async function fit(words, base, threads = 2) {
  const [kind, ...flags] = words.split(" ");
  const command = separatingOptions(preparingOptions(readingOptions(new Command())));
  const pipeline = pipelineOfFlags(command.parse(flags, { from: "user" }).opts(), base);
  return identityOf(toFitJson(await decompose(await analyseFile(paths[kind], pipeline, { threads })), pipeline.review));
}

test.each(RELEASED_FITS)("a pipeline of the first release gives its fit to the bit: %s", async (words) => {
  expect(await fit(words, boundTo(released[words].fingerprint))).toEqual(released[words]);
});

test.each([
  "eeg --method picard",
  "eeg --method fastica",
  "meg --method complex-infomax --components 4 --set frequencies=10,30",
])(
  "unasked, a fit is that of the first release; one of edition 2 is repeated by its pipeline on any number of threads: %s",
  async (words) => {
    expect(await fit(words, boundTo(null))).toEqual(released[words]);
    const fresh = await fit(`${words} --edition 2`, boundTo(null), 1);
    expect(fresh.fingerprint.slice(0, 16)).not.toBe(released[words].fingerprint);
    expect(editionOf(boundTo(fresh.fingerprint))).toBe(2);
    expect(await fit(words, boundTo(fresh.fingerprint), 3)).toEqual(fresh);
    expect(await fit(`${words} --reject 2`, boundTo(fresh.fingerprint))).toEqual(fresh);
  },
);
