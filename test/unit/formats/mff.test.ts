import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkReaderContract, checkSurvivesDamage } from "../../support/reader-contract.ts";
import { scratchFolder } from "../../support/scratch.ts";

const tags = (fields) =>
  Object.entries(fields)
    .map(([name, content]) => `<${name}>${content}</${name}>`)
    .join("");
const list = (name, entries) => entries.map((fields) => tags({ [name]: tags(fields) })).join("");

/** At 100 Hz. Sample i of channel c is 1000 c + i. */
function signal(channelCount, blockLengths) {
  let start = 0;
  const parts = blockLengths.flatMap((count, block) => {
    const each = (entry) => Array.from({ length: channelCount }, (_, channel) => entry(channel));
    const header = [
      1,
      20 + 8 * channelCount,
      4 * channelCount * count,
      channelCount,
      ...each((c) => 4 * count * c),
      ...each(() => (100 << 8) | 32),
      0,
    ];
    const values = each((channel) => Array.from({ length: count }, (_, i) => 1000 * channel + start + i)).flat();
    start += count;
    return [Int32Array.from(count === blockLengths[block - 1] ? [0] : header), Float32Array.from(values)];
  });
  return Buffer.concat(parts.map((part) => Buffer.from(part.buffer)));
}

const info = (kind, rest = "") =>
  tags({ dataInfo: tags({ generalInformation: tags({ fileDataType: `<${kind}/>` }) }) + rest });
const epochs = (rows, ticks = 1e6) =>
  tags({
    epochs: list(
      "epoch",
      rows.map(([begin, end, firstBlock, lastBlock]) => ({
        beginTime: Math.round(begin * ticks),
        endTime: Math.round(end * ticks),
        firstBlock,
        lastBlock,
      })),
    ),
  });
const PAUSED = [
  [0, 0.4, 1, 2],
  [2, 2.1, 3, 3],
];

function save(changes = {}) {
  const sensors = [
    { name: "", number: 1, type: 0, x: 5, y: 6, z: 3 },
    { name: "VREF", number: 2, type: 1, x: 0, y: 1, z: 9 },
    { name: "Nasion", number: 3, type: 2, x: 0, y: 10, z: -2 },
    { name: "Left periauricular point", number: 4, type: 2, x: -8, y: 1, z: -2 },
    { name: "Right periauricular point", number: 5, type: 2, x: 8, y: 1, z: -2 },
  ];
  const calibrations = [
    { type: "ICAL", channels: '<ch n="1">40</ch>' },
    { type: "GCAL", channels: '<ch n="1">1.5</ch><ch n="2">2</ch>' },
  ];
  const files = {
    "info.xml": tags({ fileInfo: tags({ mffVersion: 3, recordTime: "2020-01-01T23:59:59.000250-04:00" }) }),
    "info1.xml": info("EEG", tags({ calibrations: list("calibration", calibrations) })),
    "signal1.bin": signal(2, [20, 20, 10]),
    "epochs.xml": epochs(PAUSED),
    "coordinates.xml": tags({ coordinates: tags({ sensorLayout: tags({ sensors: list("sensor", sensors) }) }) }),
    "Events_DIN.xml": tags({
      eventTrack: list("event", [{ beginTime: "2020-01-02T00:00:01.050250-04:00", duration: 20000, code: "DIN1" }]),
    }),
    "subject.xml": tags({
      patient: tags({
        fields: list("field", [
          { name: "Patient ID", data: "S7" },
          { name: "Gender", data: "Female" },
        ]),
      }),
    }),
    ...changes,
  };
  const path = join(scratchFolder(), "run.mff");
  mkdirSync(path);
  for (const [name, content] of Object.entries(files)) if (content) writeFileSync(join(path, name), content);
  return path;
}

const withPns = (blockLengths) => ({
  "info2.xml": info("PNSData"),
  "signal2.bin": signal(2, blockLengths),
  "pnsSet.xml": tags({
    PNSSet: tags({
      sensors: list("sensor", [
        { name: "ECG", number: 0, unit: "uV" },
        { name: "SpO2", number: 1, unit: "%" },
      ]),
    }),
  }),
});

test("pauses, gains, events, positions and the date are read, from the folder or a file in it", async () => {
  const path = save();
  const { header, samples } = await checkReaderContract(path);
  expect(header).toMatchObject({
    samplingRate: 100,
    segments: [
      { onset: 0, sampleCount: 40 },
      { onset: 2, sampleCount: 10 },
    ],
    events: [{ onset: 2.05, duration: 0.02, label: "DIN1" }],
    channels: [{ name: "E1", position: [0.05, 0.05, 0.05].map((value) => expect.closeTo(value, 9)) }, { name: "VREF" }],
    startTime: "2020-01-02T03:59:59.000250Z",
    subject: { id: "S7", sex: "F" },
    warnings: [],
  });
  expect(samples[0][25]).toBeCloseTo(1.5 * 25e-6, 15);
  expect(samples[1][45]).toBeCloseTo(2 * 1045e-6, 15);
  expect((await checkReaderContract(join(path, "signal1.bin"))).header).toEqual(header);
});

test("old files that count nanoseconds have the same segments", async () => {
  const { header } = await checkReaderContract(save({ "epochs.xml": epochs(PAUSED, 1e9) }));
  expect(header.segments[1]).toEqual({ onset: 2, sampleCount: 10 });
});

test("PNS signals follow the EEG in their own units, also when their last sample is missing", async () => {
  const { header, samples } = await checkReaderContract(save(withPns([20, 20, 9])));
  expect(header.channels.slice(2)).toMatchObject([
    { name: "ECG", type: "ecg", unit: "V" },
    { name: "SpO2", type: "misc", unit: "%" },
  ]);
  expect(samples[2][30]).toBeCloseTo(30e-6, 15);
  expect([...samples[3].slice(47)]).toEqual([1047, 1048, 1048]);
  expect(header.warnings).toEqual([expect.stringMatching(/lacks its last sample/)]);
});

test("a segmented recording is read as trials", async () => {
  const status = (numbers) => `<channels signalBin="1" exclusion="badChannels">${numbers}</channels>`;
  const category = (name, beginTime, bad) => ({
    name,
    segments: list("seg", [{ beginTime, evtBegin: beginTime + 50000, channelStatus: status(bad) }]),
  });
  const { header } = await checkReaderContract(
    save({
      "signal1.bin": signal(2, [20, 20]),
      "epochs.xml": epochs([
        [0, 0.2, 1, 1],
        [2, 2.2, 2, 2],
      ]),
      "categories.xml": tags({
        categories: list("cat", [category("rare", 2000000, "1 2"), category("frequent", 0, "2")]),
      }),
    }),
  );
  expect(header.trials).toEqual({ tmin: -0.05, conditions: ["frequent", "rare"] });
  expect(header.events.map(({ onset, label }) => [onset, label])).toEqual([
    [0.05, "frequent"],
    [0.25, "rare"],
    [0.25, "DIN1"],
  ]);
  expect(header.channels.map(({ bad }) => bad)).toEqual([undefined, true]);
});

test("a cut signal is read up to its last whole block, and a missing calibration file is refused", async () => {
  const { header } = await checkReaderContract(save({ "signal1.bin": signal(2, [20, 20, 10]).subarray(0, -8) }));
  expect(header.sampleCount).toBe(40);
  expect(header.warnings[0]).toMatch(/cut off/);
  await expect(checkReaderContract(save({ "info1.xml": undefined }))).rejects.toThrow(/lacks info1.xml/);
});

test("damage ends in a result or a clear error", async () => {
  await checkSurvivesDamage(save(withPns([20, 20, 10])), {}, 150);
});
