import { expect, test } from "vitest";
import { exportOptionsSchema } from "../../../common/model/export-options.ts";
import { describeRemoval } from "../../../common/model/removals.ts";
import { cleanedRecording } from "../../../main/pipeline/clean.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { cleaningOutcome } from "../../../main/pipeline/review/outcome.ts";
import { gatherFindings } from "../../../main/report/findings.ts";
import { simulateClinicalEeg } from "../../../native-workers/simulate/clinical.ts";
import { analyseRecording, largestGap } from "../../support/in-memory.ts";
import { firstPageOf, htmlOf, MADE, textOf, withChoices } from "../../support/reports.ts";

const RATE = 128;
const { recording } = simulateClinicalEeg(1, { channelCount: 19, seconds: 30, samplingRate: RATE });
const methodsOf = (html) => /Methods (.*) Provenance/.exec(textOf(html))[1];
const findingsOf = (analysis, decomposition) =>
  gatherFindings(analysis, decomposition, exportOptionsSchema.parse({ content: "report" }), MADE);

async function fitted(review = {}) {
  const analysis = await analyseRecording(recording, { separate: { components: 5 }, review });
  return { analysis, decomposition: await decompose(analysis) };
}

test("the first page names the removals and the check, and the methods describe each removal", async () => {
  const { analysis, decomposition } = await fitted();
  const { removals, check } = cleaningOutcome(analysis, decomposition);
  const found = removals.filter(({ found }) => found);
  expect(found.map(({ kind }) => kind)).toEqual(expect.arrayContaining(["mains", "eyes"]));
  const html = htmlOf(analysis, decomposition);
  for (const text of [...found.map(describeRemoval), check.summary, "No component was removed."])
    expect(firstPageOf(html)).toContain(text);
  expect(firstPageOf(html)).not.toContain("Kept, though removal was suggested");
  expect(textOf(html)).toContain("Removed artifacts");
  for (const words of [/mains/i, /heart|cardiac/i, /\d+ blinks/, /muscle/i, /No component was rejected/])
    expect(methodsOf(html)).toMatch(words);
});

test("the first page draws the samples that are exported, where a blink went", async () => {
  const { analysis, decomposition } = await fitted();
  const { traces } = findingsOf(analysis, decomposition);
  const { name, before, after } = traces.rows.find((row) => /^Fp/.test(row.name));
  const start = Math.round(traces.onset * RATE);
  const stretch = [start, start + before.length, [recording.header.channels.findIndex((one) => one.name === name)]];
  expect([before]).toEqual(recording.read(...stretch));
  expect([after]).toEqual(cleanedRecording(analysis, decomposition).read(...stretch));
  expect(largestGap([before], [after])).toBeGreaterThan(50e-6);
});

test("a reviewer's edits are told, and a removal that is off is not described", async () => {
  const { analysis, decomposition } = await fitted({ remove: ["eyes"] });
  const [{ events }] = findingsOf(analysis, decomposition).removals;
  const edited = withChoices(analysis, { eventEdits: { eyes: { struck: [events[0].time], added: [] } } });
  const html = htmlOf(edited, decomposition);
  expect(firstPageOf(html)).toContain("A reviewer struck out 1 event.");
  expect(methodsOf(html)).toContain("On review, 1 of the detected events");
  expect(methodsOf(html)).not.toMatch(/mains|heart|cardiac|muscle/i);
});
