import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { toRows } from "../../common/math/matrix.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { recordingFromSamples } from "../../common/model/recording.ts";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { readFifIca, writeFifIca } from "../../main/formats/fif/ica.ts";
import { planFif } from "../../main/formats/fif/write.ts";
import { openAsStored } from "../../main/formats/open.ts";
import { writeStaged } from "../../main/io/staged-output.ts";
import { MARKERS, writeCtfFolder } from "../support/ctf-folder.ts";
import { cleanedBy, exampleWeights, largestError } from "../support/ica-example.ts";
import { kitBytes } from "../support/kit-bytes.ts";
import { hasRecordings, recordingPath } from "../support/recordings.ts";
import { sampleRecording, sampleTrials, sampleWithGap } from "../support/sample-recording.ts";
import { scratchFolder } from "../support/scratch.ts";
import { askPeer } from "./peer.ts";

const withRecordings = test.skipIf(!hasRecordings);
const SSS = recordingPath("fif/sample_audvis_trunc_raw_sss.fif");
const allOf = (source) => source.read(0, source.header.sampleCount);

async function open(path) {
  const recording = await openAsStored(path);
  onTestFinished(recording.close);
  return recording;
}

/** Runs jobs in one Python process. Each answer's `rows(count)` gives the samples that its job left. */
function mne(jobs) {
  const folder = scratchFolder();
  const requests = jobs.map((job, at) => ({
    job: "describe",
    ...(!job.folder && { samples: join(folder, `${at}`) }),
    ...job,
  }));
  return askPeer("meg.py", requests).map((answer, at) => ({
    ...answer,
    rows(count = answer.names.length) {
      const data = new Float64Array(new Uint8Array(readFileSync(requests[at].samples)).buffer);
      return toRows({ rows: count, cols: data.length / count, data });
    },
  }));
}

/** A matcher for the same structure, with numbers to so many decimals. */
function near(value, digits = 6) {
  if (typeof value === "number") return expect.closeTo(value, digits);
  if (Array.isArray(value)) return value.map((item) => near(item, digits));
  if (!value || typeof value !== "object") return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, near(item, digits)]));
}

const POINT_KINDS = { lpa: 1, nasion: 1, rpa: 1, hpi: 2, eeg: 3, shape: 4 };
const sortedPoints = (points) =>
  points.toSorted((a, b) => a[0] - b[0] || a[1] + 3 * a[2] + 7 * a[3] - (b[1] + 3 * b[2] + 7 * b[3]));

/** Where a KIT file has no head position, MNE puts in the identity. We say that there is none. */
const measuredTransform = ({ deviceToHead, kitSystem, points }) =>
  kitSystem && points.length === 0 ? null : deviceToHead;

function expectSameTables(tables, expected) {
  const withoutWeights = (list) => list.map(({ grade, channels, references }) => ({ grade, channels, references }));
  expect(withoutWeights(tables)).toEqual(withoutWeights(expected));
  tables.forEach(({ weights }, at) => expect(largestError(weights, expected[at].weights)).toBeLessThan(1e-6));
}

/** KIT's last channel is made from the trigger lines, whose polarity MNE assumes and we measure. */
const storedRows = (rows, { kitSystem }) => (kitSystem ? rows.slice(0, -1) : rows);

function expectReadAsMne(recording, peer) {
  const {
    channels,
    meg,
    projectors = [],
    headPoints = [],
    samplingRate,
    highpass = 0,
    lowpass = samplingRate / 2,
  } = recording.header;
  expect(largestError(storedRows(allOf(recording), peer), storedRows(peer.rows(), peer))).toBeLessThan(1e-12);
  expect([samplingRate, highpass, lowpass]).toEqual(near([peer.rate, ...peer.filters], 4));
  expect(channels.map(({ name, type }) => [name, type])).toEqual(peer.names.map((name, at) => [name, peer.types[at]]));
  expect(channels.flatMap(({ name, bad }) => (bad ? [name] : [])).sort()).toEqual(peer.bads);
  channels.forEach(({ type, coil, position = [0, 0, 0] }, at) => {
    if (type === "eeg") expect(position).toEqual(near(peer.locations[at].slice(0, 3), 9));
    if (!["mag", "grad", "ref_meg"].includes(type)) return;
    expect([coil.type, ...coil.origin, ...coil.ex, ...coil.ey, ...coil.ez]).toEqual(
      near([peer.coilTypes[at] & 0xffff, ...peer.locations[at]], 9),
    );
  });
  expect(meg.deviceToHead ? [...meg.deviceToHead.data] : null).toEqual(near(measuredTransform(peer)));
  expect(sortedPoints(headPoints.map(({ kind, position }) => [POINT_KINDS[kind], ...position]))).toEqual(
    near(sortedPoints(peer.points)),
  );
  expect(peer.projectors).toMatchObject(projectors.map((item) => ({ ...item, vectors: toRows(item.vectors) })));
  expect([meg.compensationGrade ?? 0, meg.sssRank ?? null]).toEqual([peer.grade, peer.sssRank]);
  const tables = (meg.compensations ?? []).map((table) => ({ ...table, weights: toRows(table.weights) }));
  expectSameTables(
    tables,
    peer.compensations.filter(({ grade }) => grade <= 3),
  );
}

function expectSameToMne(copy, original) {
  expect(largestError(storedRows(copy.rows(), original), storedRows(original.rows(), original))).toBeLessThan(2e-7);
  for (const key of [
    "names",
    "types",
    "coilTypes",
    "bads",
    "date",
    "subject",
    "projectors",
    "grade",
    "sssRank",
    "hpiMeasurements",
    "kitSystem",
  ]) {
    expect(copy[key], key).toEqual(original[key]);
  }
  for (const key of ["rate", "filters", "locations", "ctfHeadToHead"])
    expect(copy[key], key).toEqual(near(original[key], key === "filters" ? 4 : 6));
  const coilPoints = ({ hpiPoints }) => hpiPoints.map((list) => sortedPoints(list.map((point) => [0, ...point])));
  expect(coilPoints(copy)).toEqual(near(coilPoints(original)));
  expect(copy.deviceToHead).toEqual(near(measuredTransform(original)));
  expect(sortedPoints(copy.points)).toEqual(near(sortedPoints(original.points)));
  expectSameTables(copy.compensations, original.compensations);
}

const SUFFIXES = { raw: "_raw.fif", epochs: "-epo.fif", averages: "-ave.fif" };
const kindOf = ({ trials }) => (!trials ? "raw" : trials.averaged ? "averages" : "epochs");

/** Exports, and returns the job in which MNE reads the file and shows that it can save it again. */
async function exported(source, options) {
  const kind = kindOf(source.header);
  const [path, resave] = ["out", "again"].map((name) => join(scratchFolder(), name + SUFFIXES[kind]));
  await exportRecording(source, path, options);
  return { path, kind, resave };
}

withRecordings("every public MEG file reads as in MNE, and MNE finds the same in its FIF export", async () => {
  const names = [
    ...[
      "141027_cropped_90Hz_raw.fif",
      "sample_audvis_trunc_raw_sss.fif",
      "test_ctf_comp_raw.fif",
      "test_elekta_3ch_raw.fif",
      "test-ave.fif.gz",
    ].map((name) => `fif/${name}`),
    ...["somMDYO-18av.ds", "testdata_ctf_short_discontinuous.ds"].map((name) => `ctf/${name}`),
    ...["Example_PQA160C_1001-export_anonymyze.con", "MQKIT_125_2sec.con", "test.sqd"].map((name) => `kit/${name}`),
  ];
  const [recordings, jobs] = [[], []];
  for (const name of names) {
    const recording = await open(recordingPath(name));
    const { sampleCount } = recording.header;
    recordings.push(recording);
    // MNE joins CTF's trials across their gaps, so the export that it is compared with has none either.
    const joined = { ...recording, header: { ...recording.header, segments: [{ onset: 0, sampleCount }] } };
    jobs.push(
      { path: recordingPath(name), kind: name.includes("-ave") ? "averages" : "raw" },
      await exported(recording.header.trials ? recording : joined),
    );
  }
  const answers = mne(jobs);
  names.forEach((name, at) => {
    const [original, copy] = answers.slice(2 * at);
    expectReadAsMne(recordings[at], original);
    expectSameToMne(copy, original);
    if (!name.startsWith("fif/")) return;
    for (const key of ["notes", "firstSample", "conditions", "averaged"])
      expect(copy[key], `${key} of ${name}`).toEqual(original[key]);
    if (original.tmin)
      expect([copy.tmin, recordings[at].header.trials.tmin]).toEqual(near([original.tmin, original.tmin]));
  });
});

withRecordings("a cropped, resampled, renamed or anonymised export keeps its place in the acquisition", async () => {
  const source = await open(SSS);
  const { header } = source;
  const keep = [0, 1, 2, 315];
  const channels = keep.map((index, at) => ({
    ...header.channels[index],
    ...(at === 0 && { name: "renamed" }),
    bad: at === 1,
  }));
  // From sample 100 on, every second one: 0.332992 s later, at 150.15 Hz.
  const changed = recordingFromSamples(
    {
      ...header,
      channels,
      projectors: [],
      samplingRate: header.samplingRate / 2,
      sampleCount: 100,
      segments: [{ onset: 0, sampleCount: 100 }],
      lowpass: 40,
      startTime: "2002-12-03T19:01:54.009063Z",
    },
    source.read(100, 300, keep).map((row) => row.filter((_, at) => at % 2 === 0)),
  );
  expect(header.startTime).toBe("2002-12-03T19:01:53.676071Z");
  const ctf = recordingPath("ctf/somMDYO-18av.ds");
  const continuous = await open(ctf);
  const resave = join(scratchFolder(), "own_raw.fif");
  const joined = { ...continuous, header: { ...continuous.header, trials: undefined } };
  const [original, plain, anonymous, whole, regraded, regradedCopy, , regradedByMne] = mne([
    { path: SSS },
    await exported(changed),
    await exported(changed, { anonymise: true }),
    await exported(source, { anonymise: true }),
    { path: ctf, grade: 1 },
    { ...(await exported(joined)), grade: 1 },
    { path: ctf, resave },
    { path: resave, grade: 1 },
  ]);
  const names = ["renamed", ...keep.slice(1).map((index) => original.names[index])];
  const expected = {
    names,
    bads: [names[1]],
    firstSample: 6500,
    projectors: [],
    sssRank: 69,
    hpiPoints: original.hpiPoints,
    locations: keep.map((index) => original.locations[index]),
  };
  expect(plain).toMatchObject({
    ...expected,
    date: original.date,
    rate: original.rate / 2,
    filters: [original.filters[0], 40],
  });
  expect(anonymous).toMatchObject({ ...expected, date: expect.stringMatching(/^2000-01-01T19:01:10\.72/) });
  expectSameToMne(whole, { ...original, date: "2000-01-01T19:01:10.720100+00:00" });
  // A change of grade cancels large terms, which magnifies FIF's rounding to 32 bits, in MNE's own files too.
  const rounding = largestError(regradedByMne.rows(), regraded.rows());
  expect(largestError(regradedCopy.rows(), regraded.rows())).toBeLessThan(2 * rounding);
});

test("MNE reads EEG, gaps, trials, averages and split files that we write", async () => {
  const named = sampleRecording({
    channels: ["a very long channel name", "Лоб:1"].map((name) => ({ name, type: "eeg", unit: "V", bad: true })),
    startTime: undefined,
  });
  const [plain, gapped, trials] = [sampleRecording(), sampleWithGap(), sampleTrials()];
  trials.header.events.push({ onset: 1.6, duration: 0.1, label: "blink" });
  const averages = sampleTrials({
    trials: { tmin: -0.202, conditions: ["a", "b", "c", "d"], averaged: [3, 4, 5, 6] },
    events: [],
  });
  async function split(source) {
    const kind = kindOf(source.header);
    const path = join(scratchFolder(), `split${SUFFIXES[kind]}`);
    const files = await writeStaged(path, { force: false }, (output) =>
      planFif(source, ignoreProgress, 12_000).write(path, output, ignoreProgress),
    );
    expect(files.length).toBeGreaterThan(2);
    return { path, kind };
  }
  const jobs = [await split(gapped), await split(trials)];
  for (const source of [gapped, trials, plain, averages]) jobs.push(await exported(source));
  // MNE reads a channel's name beyond ASCII, but cannot save one.
  jobs.push({ path: (await exported(named)).path });
  const [splitGapped, splitTrials, wholeGapped, wholeTrials, plainPeer, averagesPeer, namedPeer] = mne(jobs);

  for (const [peer, source] of [
    [splitTrials, trials],
    [wholeTrials, trials],
    [plainPeer, plain],
    [namedPeer, named],
    [averagesPeer, averages],
  ]) {
    expect(largestError(peer.rows(), allOf(source))).toBeLessThan(1e-7);
  }
  expect(plainPeer).toMatchObject({
    types: ["eeg", "eeg", "eeg", "eeg", "eeg", "eog"],
    bads: ["C4"],
    date: "2021-03-04T10:20:30+00:00",
    subject: { his_id: "S01", first_name: "Ada", last_name: "Example", sex: "2", birthday: "1990-05-17" },
    filters: near([0.1, 70]),
    annotations: near(plain.header.events),
  });
  expect(plainPeer.locations.map((location) => location.slice(0, 3))).toEqual(
    near(plain.header.channels.map(({ position }) => position ?? [0, 0, 0])),
  );
  expect(plainPeer.points).toHaveLength(5);
  const names = named.header.channels.map(({ name }) => name);
  expect(namedPeer).toMatchObject({ names, bads: names, date: null, annotations: near(named.header.events) });
  for (const peer of [splitGapped, wholeGapped]) {
    const filled = allOf(gapped).map((row) => [...row.subarray(0, 500), ...Array(750).fill(0), ...row.subarray(500)]);
    expect(largestError(peer.rows(), filled)).toBeLessThan(1e-7);
    expect(peer.annotations).toEqual(
      near(gapped.header.events.toSpliced(1, 0, { onset: 2, duration: 3, label: "BAD_ACQ_SKIP" })),
    );
  }
  for (const peer of [splitTrials, wholeTrials]) {
    expect(peer).toMatchObject({
      ...near(trials.header.trials),
      dropLog: [[], [], [], []],
      annotations: near([trials.header.events[4]]),
    });
  }
  expect(averagesPeer).toMatchObject(near(averages.header.trials));
});

test("we read MNE's split files and trials, and give its trials back with their events", async () => {
  const folder = scratchFolder();
  const [rawPath, trialsPath, kitPath] = ["split_raw.fif", "trials-epo.fif", "a.con"].map((name) => join(folder, name));
  writeFileSync(kitPath, kitBytes());
  const ctfPath = writeCtfFolder(folder, { files: { "MarkerFile.mrk": MARKERS, BadChannels: "MLC11\n" } });
  const [, rawPeer, trialsPeer, kitPeer, ctfPeer] = mne([
    { job: "make_files", folder },
    { path: rawPath },
    { path: trialsPath, kind: "epochs" },
    { path: kitPath },
    { path: ctfPath },
  ]);
  const [raw, trials] = [await open(rawPath), await open(trialsPath)];
  expect(raw.files.length).toBeGreaterThan(1);
  expect(raw.header.channels.map(({ name }) => name)).toEqual(rawPeer.names);
  expect(largestError(allOf(raw), rawPeer.rows())).toBe(0);
  expect(raw.header.events).toEqual(
    near(
      [
        { onset: 1.5, duration: 0, label: "ж:1" },
        { onset: 3.03, duration: 0.06, label: "blink" },
      ],
      5,
    ),
  );
  expect(largestError(allOf(trials), trialsPeer.rows())).toBe(0);
  expect(trials.header.trials).toEqual({ tmin: near(-0.09), conditions: ["right/soft", "left", "left"] });
  expect(trials.header.events.filter(({ label }) => label === "blink")).toEqual(
    near([{ onset: 0.393 + 0.12, duration: 0.06, label: "blink" }], 5),
  );
  expectReadAsMne(await open(kitPath), kitPeer);
  const ctf = await open(ctfPath);
  expectReadAsMne(ctf, ctfPeer);
  expect(ctf.header.events).toEqual(near(ctfPeer.annotations));

  const [copy] = mne([await exported(trials)]);
  const { events, dropLog, types, conditions, date, annotations } = trialsPeer;
  // MNE does not decode the character references that it writes itself, only those of six digits.
  annotations[0].label = "ж:1";
  expect(copy).toMatchObject({ events, dropLog, types, conditions, date, annotations: near(annotations, 5) });
});

withRecordings("MNE applies our ICA as we do, and we apply MNE's as it does", async () => {
  const folder = scratchFolder();
  const [mixedPath, ctfPath] = [SSS, recordingPath("fif/test_ctf_comp_raw.fif")];
  const [mixed, ctf] = [await open(mixedPath), await open(ctfPath)];
  const sensors = ({ header }, ...types) => header.channels.filter(({ type }) => types.includes(type));
  const all = sensors(mixed, "mag", "grad", "eeg");
  const ours = [
    { path: mixedPath, source: mixed, weights: exampleWeights(all.toReversed(), 20), components: 20 },
    { path: mixedPath, source: mixed, weights: exampleWeights(all, 20, { oblique: true }), components: 40 },
    { path: mixedPath, source: mixed, weights: exampleWeights(sensors(mixed, "eeg").slice(5, 35), 30), components: 30 },
    { path: ctfPath, source: ctf, weights: exampleWeights(sensors(ctf, "mag"), 1), components: 1 },
  ];
  for (const [at, item] of ours.entries()) {
    item.ica = join(folder, `ours${at}-ica.fif`);
    await writeStaged(
      item.ica,
      { force: false },
      (output) => void writeFifIca(item.weights, item.source.header, item.ica, output),
    );
  }

  const stem = recordingPath("bids/ds002778/sub-pd6/ses-off/eeg/sub-pd6_ses-off_task-rest");
  const published = [];
  for (const ica of [`${stem}_ica1_ica.fif`, `${stem}_ica2_ica.fif`]) {
    const source = sampleRecording({
      channels: readFifIca(ica).channels.map((name) => ({ name, type: "eeg", unit: "V" })),
    });
    published.push({ ica, path: (await exported(source)).path });
  }
  const fitted = [false, true].map((with_covariance, at) => ({
    job: "fit_ica",
    path: SSS,
    ica: join(folder, `mne${at}-ica.fif`),
    with_covariance,
  }));
  const answers = mne([
    ...[...ours, ...published].map(({ ica, path }) => ({ job: "apply_ica", ica, path })),
    ...fitted,
  ]);

  const theirs = [...published, ...fitted.map(({ ica }) => ({ ica, path: ica.replace(".fif", "_raw.fif") }))];
  for (const [at, { ica, path, weights = readFifIca(ica), components }] of [...ours, ...theirs].entries()) {
    const source = await open(path);
    const cleaned = cleanedBy(weights, source);
    // A file keeps its projectors in 32 bits, where the ICA that MNE had in memory used 64.
    expect(largestError(answers[at].rows(cleaned.length), cleaned), ica).toBeLessThan(components ? 1e-9 : 1e-6);
    if (components) expect(answers[at].components).toBe(components);
    if (weights.rejected.length > 0) expect(largestError(cleaned, allOf(source))).toBeGreaterThan(1e-3);
  }
});
