import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import * as fc from "fast-check";
import { expect } from "vitest";
import { InputError } from "../../common/errors.ts";
import { CHANNEL_TYPES } from "../../common/model/recording.ts";
import { blocksOf, segmentRanges } from "../../common/model/timeline.ts";
import { openRecording } from "../../main/formats/open.ts";
import { scratchFolder } from "./scratch.ts";

/** The rules of `RecordingHeader` that a header breaks. */
function brokenRules(header) {
  const { samplingRate, sampleCount, channels, events, segments, trials, startTime, warnings } = header;
  const isCount = (value) => Number.isSafeInteger(value) && value > 0;
  const isPoint = (point) => point.length === 3 && point.every(Number.isFinite);
  const end = (segment) => segment.onset + (segment.sampleCount - 0.5) / samplingRate;
  const rules = {
    "the format is named": header.format.length > 0,
    "the rate is positive": Number.isFinite(samplingRate) && samplingRate > 0,
    "there are samples": isCount(sampleCount),
    "there are channels": channels.length > 0,
    "names are unique": new Set(channels.map(({ name }) => name)).size === channels.length,
    "channels have a name, a type and a unit": channels.every(
      ({ name, type, unit }) => name.length > 0 && CHANNEL_TYPES.includes(type) && typeof unit === "string",
    ),
    "positions are finite": channels.every(({ position }) => !position || isPoint(position)),
    "the first segment starts at 0": segments[0]?.onset === 0,
    "segments hold samples": segments.every(
      (segment) => isCount(segment.sampleCount) && Number.isFinite(segment.onset),
    ),
    "segments add up": segments.reduce((sum, segment) => sum + segment.sampleCount, 0) === sampleCount,
    "segments do not overlap": segments.every((segment, at) => at === 0 || segment.onset >= end(segments[at - 1])),
    "events have a time and a label": events.every(
      ({ onset, duration, label }) =>
        Number.isFinite(onset) && Number.isFinite(duration) && duration >= 0 && typeof label === "string",
    ),
    "events are sorted": events.every((event, at) => at === 0 || event.onset >= events[at - 1].onset),
    "trials have one length and a condition each":
      !trials ||
      (Number.isFinite(trials.tmin) &&
        trials.conditions.length === segments.length &&
        segments.every((segment) => segment.sampleCount === segments[0].sampleCount)),
    "the start is a date and a time":
      startTime === undefined ||
      (/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,6})?Z?$/.test(startTime) && !Number.isNaN(Date.parse(startTime))),
    "warnings are text": warnings.every((warning) => typeof warning === "string" && warning.length > 0),
  };
  return Object.keys(rules).filter((rule) => !rules[rule]);
}

function expectPart(recording, whole, start, stop, channels) {
  const part = recording.read(start, stop, channels);
  expect(part.map((row) => row.length)).toEqual(channels.map(() => stop - start));
  part.forEach((row, at) => {
    const wrong = row.findIndex((value, sample) => !Object.is(value, whole[channels[at]][start + sample]));
    if (wrong >= 0) {
      expect.fail(
        `Sample ${start + wrong} of channel ${channels[at]} is ${row[wrong]} in the range [${start}, ${stop}), ` +
          `but ${whole[channels[at]][start + wrong]} in a whole read.`,
      );
    }
    // The caller owns the array: a reader that hands out its cache fails the next comparison.
    row.fill(12345);
  });
}

/** What every reader promises. Returns the header and all samples, for the caller to compare with the truth. */
export async function checkReaderContract(path, options = {}) {
  const recording = await openRecording(path, options);
  try {
    const { header } = recording;
    const { sampleCount } = header;
    expect(brokenRules(structuredClone(header)), "rules that the header breaks").toEqual([]);
    expect(recording.files.length).toBeGreaterThan(0);
    for (const file of recording.files) statSync(file);

    const all = header.channels.map((_, channel) => channel);
    const samples = recording.read(0, sampleCount);
    expect(samples.map((row) => row instanceof Float64Array && row.length)).toEqual(all.map(() => sampleCount));
    const infinite = samples.findIndex((row) => row.includes(Infinity) || row.includes(-Infinity));
    expect(infinite, "a channel with an infinite sample, which should read as NaN").toBe(-1);

    for (const { start, stop } of blocksOf({ start: 0, stop: sampleCount }, Math.ceil(sampleCount / 6.7))) {
      expectPart(recording, samples, start, stop, all);
    }
    for (const edge of [
      ...segmentRanges(header)
        .slice(0, 5)
        .map(({ start }) => start),
      sampleCount,
    ]) {
      expectPart(recording, samples, Math.max(0, edge - 1), Math.min(sampleCount, edge + 1), all);
      expectPart(recording, samples, edge, edge, all);
    }
    const bound = fc.integer({ min: 0, max: sampleCount });
    const subset = fc.array(fc.nat(all.length - 1), { maxLength: 6 });
    for (const [a, b, channels] of await fc.sample(fc.tuple(bound, bound, subset), { seed: 1, numRuns: 16 })) {
      expectPart(recording, samples, Math.min(a, b), Math.max(a, b), channels);
    }
    expect(() => recording.read(0, sampleCount + 1), "a read past the end").toThrow();
    return { header, samples };
  } finally {
    recording.close();
  }
}

const spread = fc.noBias(fc.nat(2 ** 30)).map((value) => value / (2 ** 30 + 1));
const damage = fc.record({
  kind: fc.constantFrom("cut", "byte", "byte", "digit", "word", "word", "remove"),
  file: spread,
  // Cubed half of the time, because the bytes that steer a reader come first.
  at: fc.oneof(
    spread,
    spread.map((value) => value ** 3),
  ),
  value: fc.noBias(fc.nat(255)),
});

function applyDamage(bytes, { kind, at, value }) {
  const offset = Math.floor(at * bytes.length);
  if (kind === "cut") return bytes.subarray(0, offset);
  if (kind === "remove") return Buffer.concat([bytes.subarray(0, offset), bytes.subarray(offset + 1 + (value % 16))]);
  const copy = Buffer.from(bytes);
  if (kind === "byte") copy[offset] = value;
  else if (kind === "digit") copy[offset] = "0123456789-e".charCodeAt(value % 12);
  else copy.subarray(offset & ~3, (offset & ~3) + 4).fill([0, 0x7f, 0x80, 0xff][value % 4]);
  return copy;
}

function readSome(recording) {
  const { sampleCount } = recording.header;
  const length = Math.min(sampleCount, 2000);
  for (const start of [0, sampleCount - length]) {
    expect(recording.read(start, start + length).every((row) => row.length === length)).toBe(true);
  }
}

/**
 * Cuts and alters a copy of each file of a small valid recording. Every try must end in an InputError or in a
 * recording with a sound header. The recording's folder is copied whole, so give it one of its own.
 */
export async function checkSurvivesDamage(path, options = {}, tries = 120) {
  const valid = await openRecording(path, options);
  valid.close();
  const copy = scratchFolder();
  cpSync(dirname(path), copy, { recursive: true });
  const files = [...new Set(valid.files.flatMap(filesAt))]
    .sort()
    .map((file) => join(copy, relative(dirname(path), file)));
  const own = files.filter((file) => file.startsWith(copy));
  let refused = 0;
  for (const change of await fc.sample(damage, { seed: 1, numRuns: tries })) {
    const file = own[Math.floor(change.file * own.length)];
    const bytes = readFileSync(file);
    writeFileSync(file, applyDamage(bytes, change));
    let recording;
    try {
      recording = await openRecording(join(copy, basename(path)), options);
      expect(brokenRules(recording.header), "rules that the header breaks").toEqual([]);
      readSome(recording);
    } catch (error) {
      const what = `${change.kind} ${change.value} at byte ${Math.floor(change.at * bytes.length)} of ${basename(file)}`;
      if (!(error instanceof InputError))
        throw new Error(`After the damage "${what}": ${error.stack}`, { cause: error });
      refused += 1;
    } finally {
      recording?.close();
      writeFileSync(file, bytes);
    }
  }
  return { refused, opened: tries - refused };
}

function filesAt(path) {
  return statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesAt(join(path, name))) : [path];
}
