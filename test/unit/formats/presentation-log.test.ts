import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readPresentationLog } from "../../../main/formats/presentation/log.ts";
import { hasRecordings, recordingPath } from "../../support/recordings.ts";
import { scratchFolder } from "../../support/scratch.ts";

const LOG = `Scenario - Faces
Logfile written - 01/02/2020 09:00:00

Subject|Trial|Event Type|Code|Time|TTime|Uncertainty|Duration|Uncertainty

S1|1|Picture|café|12345|0|1|5000|1
S1|1|Response|2|17000|4655|1
S1|2|Sound||20000|0|1

Event Type|Code|Type|Response|RT|RT Uncertainty|Time

Picture|café|hit|2|4655|1|12345
`.replaceAll("|", "\t");

function read(content) {
  const path = join(scratchFolder(), "run.log");
  writeFileSync(path, content);
  return readPresentationLog(path);
}

test.each(
  Object.entries({
    "as written": LOG,
    "with CRLF in a code page": Buffer.from(LOG.replaceAll("\n", "\r\n"), "latin1"),
    "in UTF-16": Buffer.from(`\uFEFF${LOG}`, "utf16le"),
    "without a subject": LOG.replace(/^(Subject|S1)\t/gm, ""),
    "from a spreadsheet": LOG.replaceAll("\t", ";")
      .replaceAll("12345", "12.345")
      .replaceAll("Event Type", "EVENT TYPE"),
  }),
)("a log %s gives each stimulus and response once, in seconds", (_, content) => {
  expect(read(content).events).toEqual([
    { onset: 1.2345, duration: 0.5, label: "café" },
    { onset: 1.7, duration: 0, label: "Response/2" },
    { onset: 2, duration: 0, label: "Sound" },
  ]);
});

test("another file, or a row without a time, is refused with the cause", () => {
  expect(() => read("onset\tduration\n1\t2\n")).toThrow(/no Presentation log/);
  expect(() => read(LOG.replace("17000", "soon"))).toThrow(/Line 7 .*"soon"/);
});

test.skipIf(!hasRecordings)("a real log's events agree with the reaction times of its own summary", () => {
  const { events, warnings } = readPresentationLog(recordingPath("events/M059-Flanker-rand1.log"));
  expect([events.length, warnings]).toEqual([205, []]);
  const stimulus = events.findIndex(({ label }) => label === "con_right");
  expect(events[stimulus]).toEqual({ onset: 36.8747, duration: 0.7676, label: "con_right" });
  expect(events[stimulus + 1].label).toBe("Response/1");
  expect(events[stimulus + 1].onset - events[stimulus].onset).toBeCloseTo(0.6731, 9);
});
