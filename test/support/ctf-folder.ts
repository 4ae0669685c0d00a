import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ints } from "./fif-bytes.ts";

export const SENSORS = [
  { name: "UPPT001", type: 11, gain: 1 },
  { name: "SCLK01-177", type: 17, gain: 1000 },
  { name: "BG1-99", type: 0, gain: -1e14, position: [0, 1, 5] },
  { name: "BG2-99", type: 0, gain: 2e14, position: [1, 0, 5] },
  { name: "MLC11-99", type: 5, gain: -4e15, position: [3, 3, -10] },
  { name: "EEG001", type: 9, gain: 1e6 },
];
export const BALANCING = [
  { sensor: "MLC11-99", kind: "G1BR", weights: { "BG1-99": 0.5, "BG2-99": 0.25 } },
  { sensor: "MLC11-99", kind: "G3BR", weights: { "BG1-99": 2 } },
];

function res4Bytes({ sensors = SENSORS, balancing = BALANCING, trialCount, before = 0, date = "29-Apr-2013" }) {
  const fixed = Buffer.alloc(1846);
  fixed.write("MEG42RS");
  fixed.write("09:36", 778);
  fixed.write(date, 1033);
  fixed.writeInt32BE(10, 1288);
  fixed.writeInt16BE(sensors.length, 1292);
  fixed.writeDoubleBE(100, 1296);
  fixed.writeInt16BE(trialCount, 1312);
  fixed.writeInt32BE(before, 1316);
  fixed.write("P17", 1712);
  const names = sensors.map(({ name }) => Buffer.from(name.padEnd(32, "\0")));
  const records = sensors.map(({ type, gain, grade = 0, position = [] }) => {
    const bytes = Buffer.alloc(1328);
    bytes.writeInt16BE(type);
    bytes.writeDoubleBE(gain, 8);
    bytes.writeDoubleBE(1, 16);
    bytes.writeInt16BE(grade, 42);
    position.forEach((value, axis) => bytes.writeDoubleBE(value, 48 + 8 * axis));
    bytes.writeDoubleBE(1, 96);
    return bytes;
  });
  const rows = balancing.map(({ sensor, kind, weights }) => {
    const bytes = Buffer.alloc(1992);
    bytes.write(sensor);
    bytes.write(kind, 32);
    bytes.writeInt16BE(Object.keys(weights).length, 40);
    Object.entries(weights).forEach(([name, weight], at) => {
      bytes.write(name, 42 + 31 * at);
      bytes.writeDoubleBE(weight, 1592 + 8 * at);
    });
    return bytes;
  });
  return Buffer.concat([fixed, ...names, ...records, Buffer.from([0, rows.length]), ...rows]);
}

const coil = (name, frame, [x, y, z]) =>
  `measured ${name} coil position relative to ${frame} (cm):\n\tx = ${x}\n\ty = ${y}\n\tz = ${z}\n`;

/** The head faces along the dewar's x, 25.5 cm below its origin. */
export const HEAD_COILS = [
  ["dewar", -25.5],
  ["head", 0],
]
  .map(
    ([frame, z]) =>
      coil("nasion", frame, [9.5, 0, z]) + coil("left ear", frame, [0, 7, z]) + coil("right ear", frame, [0, -7, z]),
  )
  .join("");

export const MARKERS =
  "PATH OF DATASET:\n/data/run.ds\n\n\nNUMBER OF MARKERS:\n1\n\n\nCLASSGROUPID:\n3\nNAME:\ntone\nCOMMENT:\n\n" +
  "NUMBER OF SAMPLES:\n2\nLIST OF SAMPLES:\nTRIAL NUMBER\t\tTIME FROM SYNC POINT (in seconds)\n" +
  "      +0\t\t\t\t  +0.03\n      +2\t\t\t\t  +0.05\n\n";

/**
 * Trials of ten samples at 100 Hz, two to a .meg4 file. The signals count samples from 1. `clock` gives each sample's
 * time in milliseconds.
 */
export function writeCtfFolder(
  parent,
  { trialCount = 3, clock = (sample) => 5000 + 10 * sample, files = {}, ...rest } = {},
) {
  const folder = join(parent, "run.ds");
  mkdirSync(folder);
  const contents = { "run.res4": res4Bytes({ trialCount, ...rest }), "run.hc": HEAD_COILS, ...files };
  for (let trial = 0; trial < trialCount; trial++) {
    const samples = Array.from({ length: 10 }, (_, at) => 10 * trial + at);
    const rows = (rest.sensors ?? SENSORS).flatMap(({ type }) =>
      samples.map((sample) => (type === 17 ? clock(sample) : sample + 1)),
    );
    const name = trial < 2 ? "run.meg4" : `run.${trial >> 1}_meg4`;
    contents[name] = Buffer.concat([contents[name] ?? Buffer.from("MEG41CP\0"), ints(...rows)]);
  }
  for (const [name, bytes] of Object.entries(contents)) writeFileSync(join(folder, name), bytes);
  return folder;
}
