import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { textOptionsSchema } from "../../../common/model/text-options.ts";
import { previewText } from "../../../main/formats/text/preview.ts";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { scratchFolder } from "../../support/scratch.ts";

function save(content) {
  const path = join(scratchFolder(), "table.csv");
  writeFileSync(path, content);
  return path;
}

const read = (content, text) => checkReaderContract(save(content), { text });
const table = (heading, count, row) =>
  [heading, ...Array.from({ length: count }, (_, i) => row(i))].filter(Boolean).join("\n") + "\n";
const microvolts = (row) => Array.from(row, (value) => Number((1e6 * value).toPrecision(10)));
const CLEAN = table(
  "time,Cz (µV),EOG [mV],marker",
  20,
  (i) => `${(i / 250).toFixed(3)},${i - 3}.25,0.5,${i === 5 ? "Vidéo" : ""}`,
);
const GIVEN = { samplingRate: 100, unit: "uV" };

describe("the same table", () => {
  const european = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
  test.each(
    Object.entries({
      "as it is": CLEAN,
      "with a byte-order mark": `\uFEFF${CLEAN}`,
      "in UTF-16": Buffer.from(`\uFEFF${CLEAN}`, "utf16le"),
      "in big-endian UTF-16 without a mark": Buffer.from(CLEAN, "utf16le").swap16(),
      "in a Windows code page": Buffer.from(CLEAN, "latin1"),
      "with CRLF": CLEAN.replaceAll("\n", "\r\n"),
      "with CR": CLEAN.replaceAll("\n", "\r"),
      "with tabs": CLEAN.replaceAll(",", "\t"),
      "with spaces": CLEAN.replaceAll(",", "   "),
      "with semicolons and decimal commas": european,
      "with quoted decimal commas": european.replace(/[^;\n]+/g, '"$&"').replaceAll(";", ","),
      "under a title": `Session 2, run 1\nExported 2021\n\n${CLEAN}`,
      "under a padded title": `sep=;\nSession 2;;;\n;;;\n${european}`,
      "with blank rows": CLEAN.replaceAll("\n", "\n\n,,,\n"),
      "with a footer": `${CLEAN}End of export\n`,
      "with other letter case": CLEAN.replace("time", "TIME").replace("µV", "UV").replace("marker", "Marker"),
      "with a row of units": CLEAN.replace(/^.*/, "time,Cz,EOG,marker\ns,uV,mV,"),
      "with units after underscores": CLEAN.replace(/^.*/, "time_s,Cz_uV,EOG_mV,marker"),
      "with a commented heading": `# ${CLEAN}`,
      "with a data frame's index": CLEAN.trim()
        .split("\n")
        .map((line, i) => `${i ? i - 1 : ""},${line}`)
        .join("\n"),
      "with a typeset minus": CLEAN.replaceAll("-", "−"),
    }),
  )("reads alike %s", async (_, content) => {
    const { header, samples } = await read(content);
    expect(header).toMatchObject({
      samplingRate: 250,
      segments: [{ onset: 0, sampleCount: 20 }],
      channels: [
        { name: "Cz", type: "eeg", unit: "V" },
        { name: "EOG", type: "eog", unit: "V" },
      ],
      events: [{ onset: 0.02, duration: 0, label: "Vidéo" }],
    });
    expect(microvolts(samples[0])).toEqual(Array.from({ length: 20 }, (_, i) => Number(`${i - 3}.25`)));
    expect(microvolts(samples[1])).toEqual(new Array(20).fill(500));
  });
});

describe("what the file does not say", () => {
  const bare = table("", 10, (i) => `${i % 3}.5,2,3`);

  test("rate and unit are asked for together, and the preview names them without throwing", async () => {
    await expect(read(bare)).rejects.toThrow(/--rate HZ.*--unit/);
    const preview = previewText(save(bare));
    expect(preview.missing.map(({ option }) => option)).toEqual(["samplingRate", "unit"]);
    expect(preview.rows[1]).toEqual(["1.5", "2", "3"]);
    expect(previewText(save(bare), GIVEN).missing).toEqual([]);
    expect(microvolts((await read(bare, { samplingRate: 100, unit: "mV" })).samples[0]).slice(0, 2)).toEqual([
      500, 1500,
    ]);
  });

  test("a wrong answer is refused with the choices", async () => {
    await expect(read(bare, { ...GIVEN, unit: "kg" })).rejects.toThrow(/"kg" is no unit/);
    await expect(read(CLEAN, { timeColumn: "clock" })).rejects.toThrow(/no column "clock".*time, Cz, EOG/);
  });

  test("lines above the table may state them", async () => {
    const { header } = await read(`Sampling rate: 512 Hz\nUnit: uV\nC3,C4,Cz\n${bare}`);
    expect(header).toMatchObject({ samplingRate: 512, sampleCount: 10 });
  });

  test("1,234 alone is neither one nor a thousand until the user or a later row says", async () => {
    const content = table("C3;C4", 1200, () => "1,234;12,500");
    await expect(read(content, GIVEN)).rejects.toThrow(/"1,234" on line 2.*--decimal/);
    expect(microvolts((await read(content, { ...GIVEN, decimal: "," })).samples[0])[0]).toBe(1.234);
    expect(microvolts((await read(content, { ...GIVEN, decimal: "." })).samples[0])[0]).toBe(1234);
    expect(microvolts((await read(`${content}0,5;1\n`, GIVEN)).samples[0])[0]).toBe(1.234);
    await expect(read(`${content}0.5;1\n`, GIVEN)).rejects.toThrow(/Line 2 .*another decimal mark/);
  });

  test("one column with decimal commas is told from two columns by its heading, or asked about", async () => {
    const pairs = table("", 10, (i) => `${i % 3},5`);
    expect((await read(`Cz\n${pairs}`, GIVEN)).samples.map((row) => microvolts(row)[1])).toEqual([1.5]);
    expect((await read(`C3,C4\n${pairs}`, GIVEN)).samples.map((row) => microvolts(row)[1])).toEqual([1, 5]);
    await expect(read(pairs, GIVEN)).rejects.toThrow(/two whole numbers or one/);
    expect((await read(pairs, { ...GIVEN, decimal: "," })).samples).toHaveLength(1);
    expect((await read(pairs, { ...GIVEN, decimal: "." })).samples).toHaveLength(2);
  });

  test("times in steps of 4 need a unit or a rate", async () => {
    const content = table("Time,Cz (uV)", 40, (i) => `${4 * i + (i >= 20 ? 400 : 0)},1.5`);
    await expect(read(content)).rejects.toThrow(/seconds, milliseconds or samples.*--rate/);
    for (const { header } of [
      await read(content, { samplingRate: 250 }),
      await read(content.replace("Time", "Time (ms)")),
    ]) {
      expect(header).toMatchObject({ samplingRate: 250, segments: [{ onset: 0 }, { onset: 0.48, sampleCount: 20 }] });
    }
  });

  test("columns of times and events can be named or numbered", async () => {
    const content = table("uhr,Cz,code", 10, (i) => `${i / 100},1.5,${i === 2 ? 7 : 0}`);
    const { header } = await read(content, { unit: "uV", timeColumn: "1", eventColumn: "CODE" });
    expect(header).toMatchObject({
      samplingRate: 100,
      channels: [{ name: "Cz" }],
      events: [{ onset: 0.02, label: "7" }],
    });
    expect((await read(content, GIVEN)).header.warnings.join()).toMatch(/"uhr" rises evenly/);
  });

  test("delimiters and marks may be given by name", () => {
    expect(textOptionsSchema.parse({ delimiter: "Tab", decimal: "comma" })).toEqual({ delimiter: "\t", decimal: "," });
  });
});

describe("times", () => {
  test.each([128, 256, 512, 600, 700, 800, 960, 1000, 1024, 2048])(
    "rounded to milliseconds give %d Hz and no gap",
    async (rate) => {
      const { header } = await read(table("time,Cz (uV)", 3000, (i) => `${(i / rate).toFixed(3)},1`));
      expect([header.samplingRate, header.segments.length]).toEqual([rate, 1]);
    },
  );

  test("show a single missing row as a gap", async () => {
    const { header } = await read(table("time,Cz (uV)", 100, (i) => `${(i + Number(i >= 60)) / 250},1`));
    expect(header.segments).toEqual([
      { onset: 0, sampleCount: 60 },
      { onset: 0.244, sampleCount: 40 },
    ]);
  });

  test("that arrive in bursts make no gap", async () => {
    const { header } = await read(table("timestamp,Cz (uV)", 6000, (i) => `${1.6e12 + 480 * Math.floor(i / 120)},1`));
    expect(header).toMatchObject({
      samplingRate: 250,
      segments: [{ sampleCount: 6000 }],
      startTime: "2020-09-13T12:26:40Z",
    });
  });

  test("of day run on past midnight", async () => {
    const clock = (i) => new Date(86399_900 + 10 * i).toISOString().slice(11, 23);
    const { header } = await read(table("Clock,Cz (uV)", 30, (i) => `${clock(i)},1`));
    expect([header.samplingRate, header.segments.length]).toEqual([100, 1]);
  });

  test("that start again make a new segment", async () => {
    const { header } = await read(table("time,Cz (uV)", 100, (i) => `${(i % 50) / 100},1`));
    expect(header.segments).toEqual([
      { onset: 0, sampleCount: 50 },
      { onset: 0.5, sampleCount: 50 },
    ]);
    expect(header.warnings.join()).toMatch(/runs back/);
  });

  test("that contradict the given rate are pointed out", async () => {
    expect((await read(CLEAN, { samplingRate: 500 })).header.warnings.join()).toMatch(
      /give 250 Hz, but the stated rate of 500 Hz/,
    );
  });
});

test("a code that is held is one event with a duration", async () => {
  const { header } = await read(
    table("Cz,Trigger", 8, (i) => `1.5,${[0, 3, 3, 3, 4, 0, 3, 0][i]}.0`),
    GIVEN,
  );
  expect(header.events).toEqual([
    { onset: 0.01, duration: 0.03, label: "3" },
    { onset: 0.04, duration: 0, label: "4" },
    { onset: 0.06, duration: 0, label: "3" },
  ]);
});

test("an old OpenBCI file without headings is read, and its lost packets are reported", async () => {
  const preamble =
    "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex";
  const { header, samples } = await read(
    table(preamble, 300, (i) => `${(i + (i > 9 ? 3 : 0)) % 256}, 1.50, -2.50, 0.1, 0.2, 0.3`),
  );
  expect(header.channels.map(({ type }) => type)).toEqual(["eeg", "eeg", "misc", "misc", "misc"]);
  expect([header.samplingRate, microvolts(samples[1])[0]]).toEqual([250, -2.5]);
  expect(header.warnings.join()).toMatch(/skips ahead at 1 of the rows, first on line 15/);
});

test("Mind Monitor's rows of markers are events and not samples", async () => {
  const row = (i) => `2021-03-04 10:00:00.${String(4 * i).padStart(3, "0")},`;
  const heading = "TimeStamp,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,Battery,Elements";
  const { header } = await read(
    table(heading, 50, (i) => `${i === 10 ? `${row(i)},,,,,/muse/elements/blink\n` : ""}${row(i)}801.5,802,803,804,90`),
  );
  expect(header).toMatchObject({
    format: "Muse",
    sampleCount: 50,
    startTime: "2021-03-04T10:00:00",
    events: [{ onset: 0.04, label: "/muse/elements/blink" }],
  });
  expect(header.channels.map(({ name }) => name)).toEqual(["TP9", "AF7", "AF8", "TP10", "Battery"]);
});

test("a long file is read across its blocks, with a code page that shows only at its end", async () => {
  const content = table("C3,C4,event", 40_000, (i) => `${i}.5,${-i},${i === 39_999 ? "é" : ""}`).replaceAll(
    "\n",
    "\r\n",
  );
  const { header, samples } = await read(Buffer.from(content, "latin1"), GIVEN);
  expect(microvolts(samples[0]).every((value, i) => value === i + 0.5)).toBe(true);
  expect(header).toMatchObject({ sampleCount: 40_000, events: [{ label: "é" }] });
  expect(header.warnings.join()).toMatch(/Windows-1252/);
});

test("blank and infinite cells are NaN, never 0, and a cut last row is left out", async () => {
  const { header, samples } = await read("C3,C4\n1.5,2\n,2\nNaN,2\n1e999,2\n1,2\n3", GIVEN);
  expect(microvolts(samples[0])).toEqual([1.5, NaN, NaN, NaN, 1]);
  expect(header.warnings.join()).toMatch(/from line 7.*3 in all/);
});

test.each([
  ["text in the first row", CLEAN.replace("-3.25", "oops"), /Line 2 .*"oops" in the column "Cz"/],
  ["a hexadecimal number", CLEAN.replace("7.25", "0x10"), /Line 12 .*"0x10"/],
  ["a spreadsheet's error in the first column", "C3,C4\n1.5,2\n#VALUE!,2\n1,2\n", /Line 3 .*"#VALUE!"/],
  ["a short row", CLEAN.replace(",7.25,0.5,", ""), /Line 12 .* 1 cells/],
  ["commas as both delimiter and decimal mark", table("C3,C4", 9, () => "1,5,2,5"), /2 headings.*4 cells/],
  ["prose", "Dear colleague,\nthe 2 files follow.\n", /no table of samples/],
  ["headings alone", "time,Cz\n", /no table of samples/],
  ["JSON", '{\n"a": [\n1,\n2\n]}', /no table of samples/],
  ["a list of events", "onset\tduration\tvalue\n1.5\t0\t1\n2.5\t0\t2\n", /lists events/],
  ["a list of electrodes", "name,x,y,z\nCz,0,0,9.5\nFz,0,6,7.1\n", /name of its own/],
  ["a row for each channel", table("", 2, () => "1.5,".repeat(5000)), /one row for each sample/],
])("%s is refused with the cause", async (_, content, message) => {
  await expect(read(content, GIVEN)).rejects.toThrow(message);
});

test("damage ends in a result or a clear error", async () => {
  await checkSurvivesDamage(save(CLEAN), {}, 150);
});
