import { readFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { exportOptionsSchema } from "../../../common/model/export-options.ts";
import { fromRows, multiply } from "../../../common/math/matrix.ts";
import { correlation, mean, standardDeviation } from "../../../common/math/statistics.ts";
import { viewComposite } from "../../../main/pipeline/evoked/composite.ts";
import { writeLatencyTable } from "../../../main/pipeline/evoked/latency-table.ts";
import { overlapWarning } from "../../../main/pipeline/evoked/overlap.ts";
import { viewSourceTrials } from "../../../main/pipeline/evoked/source-trials.ts";
import { exportResult } from "../../../main/pipeline/export.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { invert } from "../../../native-workers/linalg/dense.ts";
import { analyseFile } from "../../support/analysis.ts";
import { bump, evokedRecording, RATE } from "../../support/evoked-recording.ts";
import { analyseRecording, readAll } from "../../support/in-memory.ts";
import { scratchFolder } from "../../support/scratch.ts";

const OVERLAPPING = [
  (t) => bump(0.13, 0.02)(t) - 0.5 * bump(0.2, 0.03)(t),
  (t) => bump(0.15, 0.025)(t) - 0.4 * bump(0.09, 0.015)(t),
];
const AUDIO_VISUAL = { conditions: { A: [0], V: [1], AV: [0, 1] } };
const ON_AV = { method: "tdsfa", fitConditions: ["AV"] };

async function fitted(separate, options, waveforms = OVERLAPPING) {
  const simulated = evokedRecording(waveforms, options);
  const choices = { paradigm: simulated.paradigm, separate: { fitOn: "trials", fitHighpass: 0, ...separate } };
  const analyse = (changes) => analyseRecording(simulated.recording, { ...choices, ...changes });
  const analysis = await analyse();
  return { ...simulated, analyse, analysis, decomposition: await decompose(analysis) };
}

/** The id of the component whose map is nearest to that of a true source. */
function componentOf({ decomposition, mixing }, source) {
  const column = (matrix, k) => matrix.data.filter((_, at) => at % matrix.cols === k);
  const fits = decomposition.components.map((_, k) =>
    Math.abs(correlation(column(decomposition.mixing, k), column(mixing, source))),
  );
  return fits.indexOf(Math.max(...fits)) + 1;
}

const power = (values) => mean(values.map((value) => value ** 2));
const view = ({ analysis, decomposition }, component, changes) =>
  viewSourceTrials(analysis, decomposition, {
    component,
    estimate: "model",
    condition: null,
    order: "time",
    ...changes,
  });

test("a fit on one condition sees its trials alone, with any method", async () => {
  const { decomposition, analyse } = await fitted(
    { method: "picard", components: 2, fitConditions: ["AV"] },
    AUDIO_VISUAL,
  );
  expect(decomposition).toMatchObject({ fitConditions: ["AV"], sampleCount: 40 * 126 });
  const mistyped = await analyse({ separate: { fitOn: "trials", fitConditions: ["VA"] } });
  await expect(decompose(mistyped)).rejects.toThrow(/no condition "VA" to fit on. Choose from A, V, AV/);
});

describe("a source's trials", () => {
  test("have the true latencies, which the model finds better than the best sensor", async () => {
    const fit = await fitted(ON_AV, AUDIO_VISUAL);
    const { trials, estimates, leftOutCount } = view(fit, componentOf(fit, 0));
    expect([trials.length, leftOutCount]).toEqual([40, 80]);
    const error = ({ latencies }) =>
      standardDeviation(latencies.map((value, j) => value - fit.trials[trials[j].id - 1].latencies[0]));
    expect(error(estimates.model)).toBeLessThan(0.0005);
    expect(error(estimates.sensor)).toBeGreaterThan(error(estimates.model));
    expect(
      correlation(
        estimates.model.latencies,
        trials.map(({ reactionTime }) => reactionTime),
      ),
    ).toBeGreaterThan(0.95);
  });

  test("peak together once aligned, also without a trial model, and can be sorted by latency", async () => {
    const fit = await fitted({ method: "napca" }, { jitter: 0.03 }, [bump(0.2, 0.02)]);
    const { images, estimate, times } = view(fit, 1, { order: "latency" });
    const peaksOf = (rows) =>
      rows.map(
        (row) => times[row.reduce((best, value, t) => (Math.abs(value) > Math.abs(row[best] || 0) ? t : best), 0)],
      );
    expect(estimate).toBe("source");
    expect(correlation(peaksOf(images.before), [...images.before.keys()])).toBeGreaterThan(0.95);
    expect(standardDeviation(peaksOf(images.before))).toBeGreaterThan(0.014);
    expect(standardDeviation(peaksOf(images.after))).toBeLessThan(1 / RATE);
  });

  test("keep their own latencies when the paradigm is changed after the fit", async () => {
    const fit = await fitted(ON_AV, AUDIO_VISUAL);
    const before = view(fit, 1);
    const paradigm = { ...fit.paradigm, conditions: [{ name: "Both", events: ["AV"] }] };
    const after = view(
      { ...fit, analysis: await fit.analyse({ paradigm, droppedTrials: [before.trials[0].onset] }) },
      1,
    );
    expect(after.estimates.model.latencies).toEqual(before.estimates.model.latencies.slice(1));
    const other = await fit.analyse({ paradigm: { ...paradigm, conditions: [{ name: "A", events: ["A"] }] } });
    expect(() => view({ ...fit, analysis: other }, 1)).toThrow(/None of the trials .* Decompose again/);
  });
});

describe("the composite plot", () => {
  const request = { both: "AV", alone: ["A", "V"] };
  const responseOf = (rows) => power(rows[0].map((_, t) => mean(rows.map((row) => row[t]))));

  test("of a good fit shows each response in its own condition and in both, but not in the other", async () => {
    const fit = await fitted(ON_AV, AUDIO_VISUAL);
    const { filters, images, error, warnings } = viewComposite(fit.analysis, fit.decomposition, request);
    expect(filters.map(({ component }) => component)).toEqual([componentOf(fit, 0), componentOf(fit, 1)]);
    expect(error).toBeLessThan(0.05);
    expect(warnings).toEqual([]);
    images.forEach(([both, ...alone], k) => {
      expect(responseOf(alone[k]) / responseOf(both)).toBeGreaterThan(0.7);
      expect(responseOf(alone[1 - k]) / responseOf(both)).toBeLessThan(0.01);
    });
  });

  test("gives the error of filters that are mixed by a known amount", async () => {
    const { analysis, decomposition, mixing } = await fitted(ON_AV, { ...AUDIO_VISUAL, noise: 0.002 });
    const norms = [0, 1].map((k) => Math.hypot(...mixing.data.filter((_, at) => at % 2 === k)));
    const leak = fromRows([
      [norms[0], 0.3 * norms[1]],
      [0.3 * norms[0], norms[1]],
    ]);
    const unmixing = multiply(leak, multiply(invert(multiply(decomposition.unmixing, mixing)), decomposition.unmixing));
    const spoilt = { ...decomposition, unmixing, mixing: multiply(mixing, invert(leak)) };
    expect(viewComposite(analysis, spoilt, request).error).toBeCloseTo(0.3, 2);
  });

  test("warns of a fit that saw the unisensory trials, and refuses conditions that do not suit", async () => {
    const { analysis, decomposition } = await fitted({ method: "picard" }, AUDIO_VISUAL);
    expect(viewComposite(analysis, decomposition, request).warnings[0]).toMatch(/seen the trials of A and V/);
    expect(() => viewComposite(analysis, decomposition, { both: "AV", alone: ["A", "T"] })).toThrow(/no condition "T"/);
    expect(() => viewComposite(analysis, decomposition, { both: "A", alone: ["A", "V"] })).toThrow(/twice/);
  });
});

describe("the table of latencies", () => {
  const options = exportOptionsSchema.parse({ content: "latencies" });

  test.each([".tsv", ".csv"])(
    "as %s holds every trial, with units, reasons, and names that stay text",
    async (extension) => {
      const name = '=Töne, "laut"';
      const fit = await fitted({ method: "tdsfa", fitConditions: [name] }, { conditions: { [name]: [0, 1], V: [1] } });
      const path = join(scratchFolder(), `latencies${extension}`);
      await writeLatencyTable(await fit.analyse({ droppedTrials: [1] }), fit.decomposition, path, options, false);
      const delimiter = extension === ".tsv" ? "\t" : ",";
      const { data, errors } = Papa.parse(readFileSync(path, "utf8"), {
        header: true,
        skipEmptyLines: true,
        delimiter,
      });
      expect([data.length, errors]).toEqual([80, []]);
      const id = componentOf(fit, 0);
      expect(data[0]).toMatchObject({
        trial: "1",
        condition: `'${name}`,
        [`IC${id}_latency [ms]`]: "",
        left_out: "dropped by hand",
      });
      expect(data[1]).toMatchObject({
        "onset [s]": "1.6",
        [`IC${id}_amplitude [relative]`]: "",
        left_out: "its condition is not among those of the fit",
      });

      const kept = data.filter((row) => row.left_out === "");
      const truth = kept.map(({ trial }) => fit.trials[trial - 1]);
      expect(kept).toHaveLength(39);
      expect(
        standardDeviation(kept.map((row, j) => row[`IC${id}_latency [ms]`] - 1000 * truth[j].latencies[0])),
      ).toBeLessThan(0.5);
      expect(
        correlation(
          kept.map((row) => Number(row[`IC${id}_amplitude [relative]`])),
          truth.map(({ amplitudes }) => amplitudes[0]),
        ),
      ).toBeGreaterThan(0.95);
      expect(Math.abs(kept[0]["reaction_time [ms]"] - 300 - 2000 * truth[0].latencies[0])).toBeLessThan(1000 / RATE);
      await expect(writeLatencyTable(fit.analysis, fit.decomposition, path, options, false)).rejects.toThrow(
        /exists already/,
      );
    },
  );

  test("needs a trial model, and says which methods give one", async () => {
    const { analysis, decomposition } = await fitted({ method: "napca" });
    const written = writeLatencyTable(analysis, decomposition, join(scratchFolder(), "latencies.tsv"), options, false);
    await expect(written).rejects.toThrow(/tdsfa, fdsfa, cp/);
  });
});

describe("denoised trials", () => {
  async function exported({ analysis, decomposition }, choices) {
    const path = join(scratchFolder(), "denoised-epo.fif");
    const options = exportOptionsSchema.parse({ content: "trials", onlyKept: true, ...choices });
    await exportResult(analysis, decomposition, path, options, false);
    return readAll((await analyseFile(path)).source);
  }
  const errorPower = (signals, clean) =>
    mean(
      signals.map((signal, i) =>
        power(signal.map((value, t) => value - clean[i][225 + 150 * Math.floor(t / 126) + (t % 126)])),
      ),
    );

  test.each(["napca", "cp", "fdsfa", "tdsfa", "innovation-ica"])(
    "of %s keep only the noise within the subspace",
    async (method) => {
      const fit = await fitted({ method, components: 2 }, { channelCount: 16, noise: 0.1 });
      // 2 of 16 dimensions hold an eighth of white noise.
      expect(errorPower(await exported(fit), fit.clean) / 1e-6 ** 2).toBeLessThan(0.17);
    },
  );

  test("from one chosen source hold that source alone", async () => {
    const fit = await fitted({ method: "tdsfa" }, { noise: 0.01 });
    const { clean } = evokedRecording(OVERLAPPING, { conditions: { AV: [1] } });
    const error = errorPower(await exported(fit, { keep: [componentOf(fit, 1)] }), clean);
    expect(error / mean(clean.map(power))).toBeLessThan(0.01);
    await expect(exported(fit, { keep: [7] })).rejects.toThrow(/no component 7/);
  });
});

describe("the warning of overlap", () => {
  async function warningsFor(
    waveforms,
    { noises = [0.02, 0.05, 0.2, 0.5, 1], ...options },
    separate = { method: "picard" },
  ) {
    const warnings = [];
    for (const [seed, noise] of noises.entries()) {
      const { analysis, decomposition } = await fitted(separate, { seed, noise, ...options }, waveforms);
      warnings.push(overlapWarning(analysis, decomposition));
    }
    return warnings.filter(Boolean);
  }

  test("names the components of clear responses that overlap, and offers the trial models", async () => {
    const warnings = await warningsFor(OVERLAPPING, { noises: [0.02, 0.05, 0.2] });
    expect(warnings).toHaveLength(3);
    expect(warnings[0]).toMatch(/components 1, 2 overlap in time.*TDSFA/);
  });

  test.each([
    ["no response", [() => 0], {}],
    ["one source", [OVERLAPPING[0]], {}],
    ["sources apart in time", [bump(0.08, 0.015), bump(0.28, 0.025)], {}],
    ["sources of different conditions", OVERLAPPING, { conditions: { A: [0], V: [1] } }],
  ])("is not given for %s", async (_, waveforms, options) => {
    expect(await warningsFor(waveforms, options)).toEqual([]);
  });

  test("is not given for one source that shows in two components", async () => {
    const separate = { method: "spatial-ica", components: 2 };
    expect(await warningsFor([OVERLAPPING[0]], {}, separate)).toEqual([]);
  });

  test("is not given for a trial model, or for a fit without trials", async () => {
    const { analysis, decomposition, analyse } = await fitted({ method: "cp" });
    expect(overlapWarning(analysis, decomposition)).toBeUndefined();
    const continuous = await analyse({ paradigm: null, separate: {} });
    expect(overlapWarning(continuous, await decompose(continuous))).toBeUndefined();
  });
});
