import { join } from "node:path";
import { expect, test } from "vitest";
import { exportRecording } from "../../main/formats/writing/export.ts";
import { openRecording } from "../../main/formats/open.ts";
import { createHeadModel } from "../../native-workers/head/model.ts";
import { maxAbs } from "../../native-workers/linalg/vectors.ts";
import { simulateClinicalMeg } from "../../native-workers/simulate/clinical.ts";
import { scenarios } from "../../native-workers/simulate/scenarios.ts";
import { hasRecordings, recordingPath } from "../support/recordings.ts";
import { scratchFolder } from "../support/scratch.ts";
import { askPeer } from "./peer.ts";

async function write({ recording, truth }, path) {
  await exportRecording(recording, path);
  const opened = await openRecording(path);
  opened.close();
  return { path, truth, made: recording.header, read: opened.header };
}

test("every scenario survives its format, and MNE finds the same events and dipole fields", async () => {
  const folder = scratchFolder();
  const files = [];
  for (const { id, extension, simulate } of scenarios) {
    files.push(await write(simulate(1), join(folder, `${id}_raw${extension}`)));
  }
  const answers = await askPeer(
    "simulate.py",
    files.map(({ path, truth }) => ({ path, truth })),
  );
  files.forEach(({ truth, made, read }, i) => {
    const { id } = scenarios[i];
    const outline = ({ channels }) => channels.map(({ name, type, position }) => [name, type, position]);
    expect(truth.scenario).toBe(id);
    expect(outline(read), id).toEqual(outline(made));
    expect(read.subject.id, id).toBe("simulated");
    expect(answers[i].size, id).toEqual([made.channels.length, made.sampleCount, made.samplingRate]);
    if (id === "audio-visual") {
      expect(answers[i].triggers).toHaveLength(300);
      expect(answers[i].triggers).toEqual(
        truth.stimuli.map(({ onset, label }) => [Math.round(onset * 500), Number(label)]),
      );
    } else {
      expect(answers[i].annotations, id).toEqual(made.events.map(({ label }) => label));
    }
    if (made.meg) {
      expect(createHeadModel(read, truth.channels).notes, id).toEqual([]);
      expect(answers[i].fieldErrors.length, id).toBeGreaterThan(0);
      expect(maxAbs(answers[i].fieldErrors), id).toBeLessThan(0.01);
    }
  });
});

test.skipIf(!hasRecordings)("on a real Neuromag array and head, the maps are MNE's fields", async () => {
  const real = await openRecording(recordingPath("fif/sample_audvis_trunc_raw_sss.fif"));
  real.close();
  const simulation = simulateClinicalMeg(1, { sensors: real.header, seconds: 2 });
  const { path, truth } = await write(simulation, join(scratchFolder(), "real_raw.fif"));
  const [{ size, fieldErrors }] = await askPeer("simulate.py", [{ path, truth }]);
  expect(size[0]).toBe(309);
  expect(fieldErrors).toHaveLength(12);
  expect(maxAbs(fieldErrors)).toBeLessThan(0.01);
});
