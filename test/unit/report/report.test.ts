import { hash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { exportOptionsSchema } from "../../../common/model/export-options.ts";
import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { exportRecording } from "../../../main/formats/writing/export.ts";
import { savePdf } from "../../../main/hosts/electron/save-pdf.ts";
import { signatureOf } from "../../../main/io/checksum.ts";
import { cleanedRecording } from "../../../main/pipeline/clean.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { writeWeights } from "../../../main/pipeline/fit/exchange.ts";
import { applyDecomposition } from "../../../main/pipeline/review/apply.ts";
import { gatherFindings } from "../../../main/report/findings.ts";
import { writeReport } from "../../../main/report/report.ts";
import { sampleSpectra, sampleTraces } from "../../../main/report/samples.ts";
import { simulateAudioVisual } from "../../../native-workers/simulate/audio-visual.ts";
import { simulateClinicalEeg } from "../../../native-workers/simulate/clinical.ts";
import { analyseFile } from "../../support/analysis.ts";
import { writeDemoFile } from "../../support/demo-file.ts";
import { analyseRecording, recordingOf, rejecting, sine } from "../../support/in-memory.ts";
import { firstPageOf, htmlOf, MADE, MARKUP, textOf, withChoices, withReview } from "../../support/reports.ts";
import { scratchFolder } from "../../support/scratch.ts";

const { recording } = simulateClinicalEeg(1, { channelCount: 12, seconds: 40, samplingRate: 128 });
const options = exportOptionsSchema.parse({ content: "report" });
const stamp = { by: "Dr Okafor", at: "2030-05-06T09:00:00+02:00" };
const changed = (changes) => ({ ...recording, header: { ...recording.header, ...changes } });

async function fitted(choices = {}, source = recording) {
  const analysis = await analyseRecording(source, { ...choices, separate: { components: 5, ...choices.separate } });
  return { analysis, decomposition: await decompose(analysis) };
}

describe("the first page", () => {
  test("tells a suggestion from a decision, a carried one and a person's label", async () => {
    const { analysis, decomposition } = await fitted();
    const labels = ["eye", "eye", "brain", "brain", "heart"];
    decomposition.components.forEach((component, k) =>
      Object.assign(component, { label: labels[k], confidence: 0.85, suggested: labels[k] === "eye" }),
    );
    const reviewed = withReview(analysis, {
      removal: "whole",
      thresholds: { heart: null },
      decisions: [
        { component: 2, rejected: false, ...stamp },
        { component: 3, rejected: true, carried: "SMICA no. 2", ...stamp },
        { component: 4, rejected: true },
      ],
      labels: [{ component: 3, label: "muscle", ...stamp }],
      notes: [{ component: 3, text: "Jaw.", ...stamp }],
    });
    const page = firstPageOf(htmlOf(reviewed, decomposition, { identify: true }));
    const entry = (id) => new RegExp(`Component ${id}\\. (.*?)(Component \\d\\.|Unweave suggests)`).exec(page)?.[1];
    const by = "by Dr Okafor, 2030-05-06 07:00 UTC";
    expect(page).toContain("What was removed: 3 of 5 components");
    expect(entry(1)).toMatch(
      /^Eye \(suggested, confidence 0.85\).*Removed on Unweave's suggestion, without a person's decision/,
    );
    expect(entry(3)).toContain(`Muscle (labelled ${by}); Brain (suggested`);
    expect(entry(3)).toContain(`Removed ${by}; carried over from SMICA no. 2; not suggested`);
    expect(entry(3)).toContain(`Note ${by}: Jaw.`);
    expect(entry(4)).toContain("Removed on request (no name or time was kept)");
    expect([entry(2), entry(5)]).toEqual([undefined, undefined]);
    expect(page).toContain("eye 0.8, heart never, muscle 0.9");
    expect(page).toContain("Kept, though removal was suggested: 2.");
    expect(page).toContain("Not signed off. Unweave is for research and is not a certified medical device.");
  });

  test("shows a sign-off only while the files are those that were signed", async () => {
    const analysis = await analyseFile(await writeDemoFile(scratchFolder()));
    const signed = (signature) => firstPageOf(htmlOf(withReview(analysis, { signOff: { ...stamp, signature } }), null));
    expect(signed(signatureOf(analysis.source.files))).toContain("Signed off by Dr Okafor, 2030-05-06 07:00 UTC.");
    expect(signed("other")).toContain("Not signed off. The recording's files have changed");
  });

  test("puts a fit that has not converged and lost alpha before other warnings, and the rest on the next page", async () => {
    const warnings = Array.from({ length: 30 }, (_, k) => `Fault number ${k} of the file.`);
    const { analysis, decomposition } = await fitted(
      { separate: { parameters: { maxIterations: 2 } }, review: rejecting(1, 2, 3, 4, 5) },
      changed({ warnings }),
    );
    const html = htmlOf(analysis, decomposition);
    expect(firstPageOf(html)).toMatch(
      /Warnings The check found signs of harm[^.]*\. Picard has not converged.*alpha.*Fault number 0.*The next page gives all/,
    );
    expect(firstPageOf(html)).not.toContain(warnings[29]);
    expect(textOf(html)).toContain(warnings[29]);
    expect(textOf(html).match(/has not converged/g)).toHaveLength(2);
    expect(textOf(html)).toContain("The fit did not converge.");
  });

  test("draws the samples that are exported, where a blink went", async () => {
    const { analysis, decomposition } = await fitted({ review: { removal: "whole" } });
    const { traces, fit } = gatherFindings(analysis, decomposition, options, MADE);
    const { name, before, after } = traces.rows.find((row) => /^Fp/.test(row.name));
    const [start, row] = [traces.onset * 128, decomposition.channels.indexOf(name)];
    const data = recording.read(
      start,
      start + 1280,
      decomposition.channels.map((own) => recording.header.channels.findIndex((channel) => channel.name === own)),
    );
    expect(before).toEqual(data[row]);
    const { mixing, unmixing, mean } = decomposition;
    const source = (k, t) =>
      data.reduce((sum, samples, i) => sum + unmixing.data[k * unmixing.cols + i] * (samples[t] - mean[i]), 0);
    const removed = before.map((_, t) =>
      fit.rejected.reduce((sum, id) => sum + mixing.data[row * mixing.cols + id - 1] * source(id - 1, t), 0),
    );
    expect(Math.max(...removed.map(Math.abs))).toBeGreaterThan(50e-6);
    expect(Math.max(...after.map((value, t) => Math.abs(before[t] - removed[t] - value)))).toBeLessThan(1e-9);
  });
});

describe("the methods paragraph", () => {
  const methodsOf = (...args) => /Methods (.*) Provenance/.exec(textOf(htmlOf(...args)))[1];

  test("follows the pipeline, and cites what it used and nothing else", async () => {
    const prepare = {
      badChannels: ["O2"],
      badSpans: [
        { onset: 1, duration: 2 },
        { onset: 2, duration: 2 },
      ],
      filters: { highpass: 0.5, lowpass: 40 },
      reference: "average",
      interpolate: true,
    };
    const { analysis, decomposition } = await fitted({
      prepare,
      separate: { seed: 7, parameters: { extended: false } },
      review: rejecting(1),
    });
    const text = methodsOf(analysis, decomposition);
    for (const part of [
      "1 channel as bad (O2)",
      "2 spans as bad, 3 s in all",
      "high-pass 0.5 Hz, low-pass 40 Hz",
      "average of the good channels",
      "11 channels (EEG) had rank 10",
      "5 components with Picard (Ablin et al., 2018; extended = false; otherwise default settings; seed 7)",
      "high-passed at 1 Hz for the fit only",
      "1 by our own decision",
      "(Perrin et al., 1989)",
      "Perrin F, Pernier J",
    ])
      expect(text).toContain(part);
    expect(text).not.toMatch(/Himberg|dipole|Trials/);
  });

  test("says when the fit was made under another preparation, or on other files", async () => {
    const { analysis: then, decomposition } = await fitted({ separate: { fitHighpass: 2 } });
    const now = await analyseRecording(recording, {
      prepare: { filters: { lowpass: 30 } },
      separate: { method: "sobi", fitHighpass: 5 },
    });
    const fit = { pipeline: then.pipeline, signature: signatureOf([]) };
    expect(methodsOf(now, decomposition, { fitted: fit })).toMatch(
      /low-pass 30 Hz.*Picard.*high-passed at 2 Hz.*at the time of the fit: no filter/,
    );
    expect(firstPageOf(htmlOf(now, decomposition, { fitted: fit }))).toContain(
      "out of date: the data were prepared in another way",
    );
    expect(firstPageOf(htmlOf(then, decomposition, { fitted: { ...fit, signature: "other" } }))).toContain(
      "out of date: the recording's files",
    );
    expect(htmlOf(then, decomposition, { fitted: fit })).not.toContain("out of date");
  });

  test("claims no fit for a decomposition from a file or another run, and does not name either", async () => {
    const { analysis, decomposition } = await fitted({ review: rejecting(2) });
    const weights = join(scratchFolder(), "Jane Roe.json");
    await writeWeights(analysis, decomposition, weights, { force: false, anonymise: false });
    const imported = await fitted({ separate: { weights } });
    const lent = applyDecomposition(
      analysis,
      { decomposition, review: analysis.pipeline.review, file: "Jane Roe run 2" },
      {},
    );
    const carried = withReview(analysis, { decisions: [{ component: 1, rejected: true, carried: "Jane Roe run 2" }] });
    const [fromFile, fromRun] = [
      textOf(htmlOf(imported.analysis, imported.decomposition)),
      textOf(htmlOf(carried, lent)),
    ];
    expect(fromFile).toMatch(/Removed as the imported file says.*was imported from a file/);
    expect(fromFile).toContain(hash("sha256", readFileSync(weights)));
    expect(fromRun).toContain("taken from another run, where it had been fitted with Picard (Ablin et al., 2018)");
    expect(fromFile + fromRun).not.toMatch(/Jane|Roe|converged|[Ss]eed|high-passed/);
  });

  test("describes an extraction of some components as that", async () => {
    const { analysis, decomposition } = await fitted();
    expect(methodsOf(analysis, decomposition, { onlyKept: true, keep: [2] })).toMatch(
      /We rejected 4 components.*rebuilt from the kept components alone/,
    );
  });
});

test("identifiers appear only on request, wherever they hide", async () => {
  const folder = scratchFolder();
  const subject = { id: "MRN4471", name: "Wanjiru Lindqvist", birthDate: "1961-03-09", sex: "F" };
  const events = [
    { onset: 3, duration: 1, label: "BAD Tobias came in" },
    { onset: 20, duration: 0, label: "Lindqvist wakes" },
  ];
  const [path] = (
    await exportRecording(
      changed({ subject, events, startTime: "2021-11-23T14:37:00" }),
      join(folder, "Ward Seven.edf"),
      { force: false },
    )
  ).files;
  const analysis = await analyseFile(path, {
    notes: [{ onset: 1, text: "Seen by Perpetua" }],
    prepare: { badSpans: [{ onset: 9, duration: 1, reason: "Ignatius called" }] },
    paradigm: { conditions: [{ name: "Lindqvist wakes", events: ["Lindqvist wakes"] }], tmin: 0, tmax: 1 },
    separate: { components: 4 },
    review: { ...rejecting(1), notes: [{ component: 1, text: "Cosima's implant" }] },
  });
  analysis.source.header.warnings.push(
    "Ward Seven.edf is cut off.",
    "Ward Seven.edf names Old Quillon Ward Seven.edf, which is not in its folder; Ward Seven.edf was read in its place.",
    "Zebedee Marsh.vmrk is missing.",
    `The start, "31.02.21 Ottoline", is no valid date. See ${folder}.`,
  );
  const decomposition = await decompose(analysis);
  const [anonymous, named] = [false, true].map((identify) =>
    htmlOf(analysis, decomposition, { identify }).replace(/base64,[^"]*/g, ""),
  );
  for (const word of [
    "MRN4471",
    "Wanjiru",
    "Lindqvist",
    "1961-03-09",
    "2021-11-23",
    "14:37",
    "Ward",
    "Tobias",
    "Perpetua",
    "Ignatius",
    "Cosima",
    "Quillon",
    "Zebedee",
    "Ottoline",
    folder,
  ]) {
    expect(named).toContain(word);
    expect(anonymous).not.toContain(word);
  }
  expect(textOf(anonymous)).toContain("file 1 (edf) is cut off.");
});

test("markup in names, events and notes adds no element", async () => {
  async function reportWith(word) {
    const channels = recording.header.channels.map((channel, k) => ({ ...channel, name: `${word}${k}` }));
    const events = [
      { onset: 3, duration: 1, label: `bad ${word}` },
      { onset: 9, duration: 0, label: word },
    ];
    const by = { by: word, at: word.slice(0, 40) };
    const { analysis, decomposition } = await fitted(
      {
        notes: [{ onset: 1, text: word }],
        prepare: { badChannels: [`${word}3`] },
        paradigm: { conditions: [{ name: word, events: [word] }], tmin: 0, tmax: 1 },
        separate: { method: "smica", components: 3 },
        review: {
          decisions: [{ component: 1, rejected: true, carried: word, ...by }],
          notes: [{ component: 1, text: word, ...by }],
          signOff: { ...by, signature: signatureOf([]) },
        },
      },
      changed({ channels, events, subject: { name: word }, warnings: [word], format: word }),
    );
    return htmlOf({ ...analysis, path: `${word}.edf` }, decomposition, { identify: true });
  }
  const [plain, marked] = [await reportWith("x".repeat(MARKUP.length)), await reportWith(MARKUP)];
  const tagsOf = (html) => html.match(/<\/?\w+|\s[\w-]+="/g);
  expect(tagsOf(marked)).toEqual(tagsOf(plain));
  expect(textOf(marked).split(MARKUP).length).toBeGreaterThan(12);
  expect(marked).not.toMatch(/<script|href="(?!data:)|url\((?!#)/);
});

test.each([
  ["ajdc", { intervals: 2 }, /Weights\..*Signatures by frequency.*Signatures by time/],
  ["ssd", {}, /stands out.*Chance/],
  ["smica", {}, /Source spectra.*Sensor noise.*Fit by band/],
  ["fourier-ica", {}, /Ranking.*Imaginary.*Phase.*Envelope/],
  ["complex-infomax", { frequencies: "6,10" }, /Components across bands.*Distance between bands.*Kurtosis.*It acts on/],
])("%s has its own figures", async (method, parameters, figures) => {
  const { analysis, decomposition } = await fitted({ separate: { method, parameters, components: 3 } });
  const html = htmlOf(analysis, decomposition).replace(/base64,[^"]*/g, "");
  expect(textOf(html)).toMatch(figures);
  expect(html).not.toMatch(/NaN|undefined|Infinity|\[object/);
});

test("trials are counted and averaged, and evoked methods have their own figures", async () => {
  const { recording: evoked } = simulateAudioVisual(1, { trialsPerCondition: 8 });
  const { label, onset } = (await analyseRecording(evoked)).events().events[0];
  const choices = {
    paradigm: { conditions: [{ name: "first", events: [label] }], tmin: -0.2, tmax: 0.4 },
    droppedTrials: [onset],
  };
  const analysis = await analyseRecording(evoked, choices);
  for (const [method, figures] of [
    ["napca", /Evoked subspace/],
    ["subband-ica", /Evoked subspace.*Choice of the band/],
    ["fdsfa", /Evoked subspace.*Trial model Trials 7 of 8.*Latency \(ms\)/],
  ]) {
    const own = withChoices(analysis, {
      separate: pipelineSchema.parse({
        separate: {
          method,
          components: 2,
          channels: ["mag"],
          parameters: method === "fdsfa" ? { starts: 1 } : {},
        },
      }).separate,
    });
    const html = htmlOf(own, await decompose(own)).replace(/base64,[^"]*/g, "");
    expect(textOf(html)).toMatch(
      /first 8 1 7 .*Averages.*7 trials.*dropped by hand.*on the trials, high-passed at 0.5 Hz/,
    );
    expect(textOf(html)).toMatch(figures);
    expect(html).not.toMatch(/NaN|undefined|Infinity|\[object/);
  }
});

test.each([
  ["no EEG", recordingOf([sine(500, 1, 100)], { types: ["ecg"] }), {}, "no good EEG or MEG samples"],
  ["only bad spans", recording, { prepare: { badSpans: [{ onset: 0, duration: 99 }] } }, "40 s, or 100% of the data"],
  ["missing samples", recordingOf([sine(900, 9, 100).fill(NaN, 50, 90), sine(900, 3, 100)]), {}, "Mean spectrum"],
  [
    "a paradigm without events",
    recording,
    { paradigm: { conditions: [{ name: "a", events: ["none"] }], tmin: 0, tmax: 1 } },
    "No trials could be cut",
  ],
])("a recording with %s has a report", async (_, source, choices, words) => {
  const html = htmlOf(await analyseRecording(source, choices), null);
  expect(textOf(html)).toContain(words);
  expect(html).not.toMatch(/NaN|undefined|Infinity/);
});

test("a paradigm that leaves no trial is a warning, and the other checks still run", async () => {
  const paradigm = { tmin: 0, tmax: 1, reject: { eeg: 1e-9 } };
  const events = [{ onset: 5, duration: 0, label: "a" }];
  const { analysis, decomposition } = await fitted(
    { paradigm: { ...paradigm, conditions: [{ name: "a", events: ["a"] }] }, review: rejecting(1, 2, 3, 4, 5) },
    changed({ events }),
  );
  expect(firstPageOf(htmlOf(analysis, decomposition))).toMatch(
    /alpha.*Not all checks.*The condition "a" has no trial left/,
  );
});

test("for its figures, no more is read of a recording of ten days than of one day", async () => {
  const { decomposition } = await fitted({ review: rejecting(1) });
  async function valuesRead(days) {
    const sampleCount = days * 86_400 * 128;
    const samples = recording.read(0, recording.header.sampleCount);
    let count = 0;
    const read = (start, stop, channels = [...samples.keys()]) => {
      count += (stop - start) * channels.length;
      return channels.map((k) =>
        new Float64Array(stop - start).map((_, t) => samples[k][(start + t) % samples[k].length]),
      );
    };
    const long = await analyseRecording(
      { ...changed({ sampleCount, segments: [{ onset: 0, sampleCount }] }), read },
      { review: rejecting(1) },
    );
    const stages = { before: long.prepared().recording, after: cleanedRecording(long, decomposition) };
    expect(sampleTraces(long, stages).rows).toHaveLength(8);
    expect(sampleSpectra(long, stages).after.power).toHaveLength(12);
    return count;
  }
  expect(await valuesRead(10)).toBeLessThan(1.1 * (await valuesRead(1)));
});

test("the file gives its inputs' checksums, differs only in the time of making, and replaces nothing unasked", async () => {
  const folder = scratchFolder();
  const path = await writeDemoFile(folder, "eeg.vhdr", { seconds: 30 });
  const [a, b] = await Promise.all(
    [1, 2].map((threads) => analyseFile(path, { separate: { components: 4 } }, { threads })),
  );
  const decomposition = await decompose(a);
  expect(htmlOf(b, await decompose(b), {}, new Date(0)).replaceAll("1970-01-01 00:00", "2030-05-06 07:08")).toBe(
    htmlOf(a, decomposition),
  );

  const out = join(folder, "report.html");
  await writeReport(a, decomposition, out, options, false);
  for (const name of ["eeg.vhdr", "eeg.vmrk", "eeg.eeg"])
    expect(readFileSync(out, "utf8")).toContain(hash("sha256", readFileSync(join(folder, name))));
  await expect(writeReport(a, decomposition, out, options, false)).rejects.toThrow("exists already");
  await expect(writeReport(a, decomposition, path, options, true)).rejects.toThrow("ends in .html");
});

test("a PDF replaces a file only when that is agreed, and a failed print leaves nothing", async () => {
  const folder = scratchFolder();
  const request = { html: "<p>", paper: "Letter", path: join(folder, "r.pdf"), force: false };
  const print = async (html, paper) => Buffer.from(html + paper);
  expect((await savePdf(request, () => Promise.reject(new Error("no printer")))).failure.message).toContain(
    "no printer",
  );
  expect((await savePdf({ ...request, path: join(folder, "r.edf") }, print)).failure.message).toContain("ends in .pdf");
  expect(readdirSync(folder)).toEqual([]);
  writeFileSync(request.path, "old");
  expect((await savePdf(request, print)).failure.code).toBe("exists");
  expect((await savePdf({ ...request, force: true }, print)).value.files).toEqual([request.path]);
  expect(readFileSync(request.path, "utf8")).toBe("<p>Letter");
});
