import { describe, expect, test } from "vitest";
import { InputError } from "../../../common/errors.ts";
import { correlation, fitLine, median } from "../../../common/math/statistics.ts";
import { createHeadModel } from "../../../native-workers/head/model.ts";
import { cross, distance, inner } from "../../../common/math/vec3.ts";
import { maxAbs } from "../../../native-workers/linalg/vectors.ts";
import { simulateClinicalEeg, simulateClinicalMeg } from "../../../native-workers/simulate/clinical.ts";
import { rms } from "../../../native-workers/simulate/noise.ts";
import { findScenario } from "../../../native-workers/simulate/scenarios.ts";
import { axialHelmet } from "../../../native-workers/simulate/sensors.ts";
import {
  column,
  peakHz,
  powerAt,
  regressOnMaps,
  residualOf,
  rowsOfType,
  samplesOf,
} from "../../support/simulations.ts";

const indexOf = ({ truth }, name) => truth.sources.findIndex((source) => source.name === name);
const weight = (simulation, channel, source) =>
  simulation.truth.mixing[simulation.truth.channels.indexOf(channel)][indexOf(simulation, source)];

describe("clinical EEG", () => {
  const eeg = findScenario("clinical-eeg").simulate(1);
  const { header } = eeg.recording;
  const samples = samplesOf(eeg);
  const trace = (name) => samples[eeg.truth.channels.indexOf(name)];

  test("it has 19 electrodes and an ECG for 3 minutes at 256 Hz", () => {
    expect(header.channels.map(({ type }) => type)).toEqual([...Array(19).fill("eeg"), "ecg"]);
    expect([header.samplingRate, header.sampleCount]).toEqual([256, 180 * 256]);
  });

  test("good channels have a clinical size, and the bad one stands out without being marked", () => {
    const sizes = rowsOfType(eeg, "eeg").map((row) => rms(samples[row]));
    const [bad] = sizes.splice(eeg.truth.channels.indexOf(eeg.truth.badChannels[0]), 1);
    expect(Math.min(...sizes)).toBeGreaterThan(5e-6);
    expect(Math.max(...sizes)).toBeLessThan(30e-6);
    expect(bad).toBeGreaterThan(3 * median(sizes));
    expect(header.channels.filter((channel) => channel.bad)).toEqual([]);
  });

  test("what the truth's sources leave over is uncorrelated with them", () => {
    const shared = residualOf(eeg).flatMap((rest) => eeg.signals.map((signal) => correlation(rest, signal)));
    expect(maxAbs(shared)).toBeLessThan(0.12);
  });

  test("regression on the maps gives rhythms and line noise at the stated frequencies", () => {
    const found = regressOnMaps(eeg, rowsOfType(eeg, "eeg"));
    const tonal = eeg.truth.sources.flatMap(({ label, hz }, k) =>
      label === "brain" || label === "line" ? [{ hz, k }] : [],
    );
    expect(tonal).toHaveLength(7);
    for (const { hz, k } of tonal) expect(Math.abs(peakHz(found[k], 256) - hz)).toBeLessThanOrEqual(0.75);
  });

  test("the ECG beats at the stated rate", () => {
    const beats = trace("ECG").filter((value, t, ecg) => value > 0.5e-3 && ecg[t - 1] <= 0.5e-3).length;
    expect(beats / 180).toBeCloseTo(eeg.truth.sources[indexOf(eeg, "Heartbeat")].hz, 1);
  });

  test("blinks fade from front to back, and a glance to the right makes F8 positive and F7 negative", () => {
    const chain = ["Fp1", "F3", "C3", "P3", "O1"].map((name) => weight(eeg, name, "Blinks"));
    expect(chain).toEqual(chain.toSorted((a, b) => b - a));
    expect(weight(eeg, "F8", "Horizontal eye movements")).toBeGreaterThan(50e-6);
    expect(weight(eeg, "F7", "Horizontal eye movements")).toBeLessThan(-50e-6);
  });

  test("closing the eyes raises alpha and ends the blinks", () => {
    const during = (signal, label) =>
      Float64Array.from(
        header.events
          .filter((event) => event.label === label)
          .flatMap(({ onset, duration }) =>
            Array.from(signal.subarray((onset + 1) * 256, (onset + duration - 1) * 256)),
          ),
      );
    const [open, closed] = ["Eyes open", "Eyes closed"].map((label) => powerAt(during(trace("O1"), label), 10, 256));
    expect(closed / open).toBeGreaterThan(2);
    const blinks = eeg.signals[indexOf(eeg, "Blinks")];
    expect(maxAbs(during(blinks, "Eyes closed"))).toBeLessThan(0.15 * maxAbs(during(blinks, "Eyes open")));
  });

  test.each([8, 32, 64, 128])("a cap of %i electrodes has that many distinct places", (channelCount) => {
    const made = simulateClinicalEeg(1, { channelCount, seconds: 1, samplingRate: 500 }).recording.header;
    const places = made.channels.flatMap(({ position }) => (position ? [position.join()] : []));
    expect([new Set(places).size, made.channels.length, made.sampleCount]).toEqual([
      channelCount,
      channelCount + 1,
      500,
    ]);
  });

  test("line noise is left out where the rate cannot hold it", () => {
    const { truth } = simulateClinicalEeg(1, { seconds: 1, samplingRate: 100 });
    expect(truth.sources.map(({ label }) => label)).not.toContain("line");
  });

  test.each([{ channelCount: 129 }, { channelCount: 7 }, { seconds: 0 }, { seconds: 1e6 }, { samplingRate: NaN }])(
    "%o is refused",
    (options) => expect(() => simulateClinicalEeg(1, options)).toThrow(InputError),
  );
});

describe("clinical MEG", () => {
  const meg = simulateClinicalMeg(1, { seconds: 30 });
  const { header } = meg.recording;

  test("the helmet has 102 separate sites of three sensors, clear of the head", () => {
    expect(["mag", "grad", "eog", "ecg"].map((type) => rowsOfType(meg, type).length)).toEqual([102, 204, 2, 1]);
    const coils = header.channels.flatMap(({ coil }) => coil ?? []);
    for (const { ex, ey, ez } of coils) expect(distance(cross(ex, ey), ez)).toBeLessThan(1e-12);
    const sites = coils.filter(({ type }) => type === 3024);
    sites.forEach(({ origin, ez }, i) => {
      expect(inner(coils[3 * i + 1].ex, coils[3 * i + 2].ex)).toBeCloseTo(0, 12);
      expect(inner(origin, ez)).toBeGreaterThan(0.1);
      const nearest = Math.min(...sites.filter((_, j) => j !== i).map((other) => distance(origin, other.origin)));
      expect(nearest).toBeGreaterThan(0.026);
      expect(nearest).toBeLessThan(0.04);
    });
    const model = createHeadModel(header, meg.truth.channels);
    expect(model.notes).toEqual([]);
    expect(distance(model.sphere.centre, [0, 0, 0.04])).toBeLessThan(1e-9);
  });

  test("regression of the magnetometers and the gradiometers on the maps gives each source at its true size", () => {
    const bad = meg.truth.channels.indexOf(meg.truth.badChannels[0]);
    const rows = meg.truth.channels.slice(0, 306).flatMap((_, row) => (row % 3 !== 2 || row === bad ? [row] : []));
    const noise = residualOf(meg);
    const found = regressOnMaps(meg, rows, () => rows.map((row) => noise[row]));
    expect(maxAbs(found.map((signal, k) => fitLine(meg.signals[k], signal).slope - 1))).toBeLessThan(0.1);
  });

  test("the EOG and ECG channels follow their sources", () => {
    const samples = samplesOf(meg);
    for (const [channel, source] of [
      ["VEOG", "Blinks"],
      ["HEOG", "Horizontal eye movements"],
      ["ECG", "Heartbeat"],
    ]) {
      const trace = samples[meg.truth.channels.indexOf(channel)];
      expect(correlation(trace, meg.signals[indexOf(meg, source)])).toBeGreaterThan(0.95);
    }
  });

  test("another recording gives its sensors, but not its bad channels or its subject", () => {
    const helmet = axialHelmet(60);
    const channels = [
      ...helmet.channels.map((channel) => ({ ...channel, bad: true })),
      { name: "STI", type: "stim", unit: "" },
    ];
    const made = simulateClinicalMeg(1, { seconds: 1, sensors: { ...helmet, channels, subject: { name: "Ada" } } });
    expect(made.recording.header.channels.slice(0, -3)).toEqual(helmet.channels);
    expect(made.recording.header.subject).toEqual({ id: "simulated" });
    expect(maxAbs(column(made.truth.mixing, 0))).toBeGreaterThan(20e-15);
    expect(() => simulateClinicalMeg(1, { sensors: { channels } })).toThrow(/measured head position/);
  });
});
