import { beforeAll, describe, expect, test } from "vitest";
import { fromRows, pickRows } from "../../common/math/matrix.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { openRecording } from "../../main/formats/open.ts";
import { fitDipoles } from "../../native-workers/head/dipole-fit.ts";
import { createFitSpace } from "../../native-workers/head/fit-space.ts";
import { createHeadModel } from "../../native-workers/head/model.ts";
import { fitHeadSphere } from "../../native-workers/head/sphere-fit.ts";
import { interpolationWeights } from "../../native-workers/head/spherical-spline.ts";
import { distance, times } from "../../common/math/vec3.ts";
import { createRandom } from "../../native-workers/linalg/random.ts";
import { asColumns, mapOf, randomDirection, randomPosition, relativeError, withNoise } from "../support/dipoles.ts";
import { hasRecordings, recordingPath } from "../support/recordings.ts";
import { median } from "../../common/math/statistics.ts";
import { askPeer } from "./peer.ts";

const AVERAGES = "fif/test-ave.fif.gz";

/** Not marked in the file, but 28 times as strong as the median gradiometer. */
const NOISY_CHANNEL = "MEG 2443";

const ARRAYS = [
  { name: "EEG", file: AVERAGES, types: ["eeg"] },
  { name: "Neuromag", file: AVERAGES, types: ["mag", "grad"] },
  { name: "Neuromag with projectors", file: AVERAGES, types: ["mag", "grad"], project: true },
  { name: "Neuromag with EEG", file: AVERAGES, types: ["mag", "grad", "eeg"] },
  { name: "CTF 275 at grade 3 from FIF", file: "fif/test_ctf_comp_raw.fif", types: ["mag"] },
  { name: "CTF 151 at grade 3", file: "ctf/somMDYO-18av.ds", types: ["mag"] },
  { name: "CTF 275 at grade 0", file: "ctf/testdata_ctf_short_discontinuous.ds", types: ["mag"] },
  { name: "KIT", file: "kit/Example_PQA160C_1001-export_anonymyze.con", types: ["mag"] },
];

async function openArray({ file, types, project = false, without }) {
  const path = recordingPath(file);
  const opened = await openRecording(path);
  const header = structuredClone(opened.header);
  opened.close();
  for (const channel of header.channels) channel.bad = false;
  for (const projector of header.projectors ?? []) projector.applied = project && projector.name.startsWith("PCA");
  const channels = header.channels.flatMap(({ type, name }, index) =>
    types.includes(type) && name !== without ? [index] : [],
  );
  const names = channels.map((index) => header.channels[index].name);
  return { path, header, channels, names, model: createHeadModel(header, names) };
}

const fit = (model, maps) => fitDipoles(model, asColumns(maps), ignoreProgress);

describe.skipIf(!hasRecordings)("against MNE-Python's sphere models", () => {
  const cases = new Map();

  beforeAll(async () => {
    const jobs = [];
    for (const array of ARRAYS) {
      const { path, channels, model } = await openArray(array);
      const random = createRandom(1);
      const positions = Array.from({ length: 40 }, () => randomPosition(model, random));
      const eeg = array.types.includes("eeg");
      jobs.push({ task: "lead_fields", path, channels, positions, sphere: model.sphere, eeg, project: array.project });
      cases.set(array.name, { model, positions });
    }
    askPeer("head.py", jobs).forEach((fields, i) => (cases.get(ARRAYS[i].name).fields = fields.map(fromRows)));
  });

  test.each(ARRAYS)("every lead field of $name agrees within 1%", ({ name, types }) => {
    const { model, positions, fields } = cases.get(name);
    for (const type of types) {
      const rows = model.sensorTypes.flatMap((other, row) => (other === type ? [row] : []));
      const errors = positions.map((position, i) =>
        relativeError(pickRows(model.leadField(position), rows).data, pickRows(fields[i], rows).data),
      );
      expect(Math.max(...errors)).toBeLessThan(0.01);
    }
  });

  test.each(ARRAYS)("dipoles that MNE placed under $name are found within 2 mm", ({ name }) => {
    const { model, positions, fields } = cases.get(name);
    const random = createRandom(2);
    const maps = fields.map((field) => mapOf(field, times(randomDirection(random), 2e-8)));
    const misses = (some) => fit(model, some).map(({ position }, i) => distance(position, positions[i]));
    const clean = misses(maps);
    const noisy = misses(maps.map((map) => withNoise(map, model.sensorTypes, 0.05, random)));
    expect(Math.max(...clean)).toBeLessThan(0.002);
    expect(median(noisy)).toBeLessThan(0.002);
  });
});

describe.skipIf(!hasRecordings)("on real auditory averages", () => {
  test("the response at 80-100 ms has the dipole that MNE fits under the same weights", async () => {
    const arrays = await Promise.all(
      [["mag", "grad"], ["grad"], ["eeg"], ["mag", "grad", "eeg"]].map((types) =>
        openArray({ file: AVERAGES, types, project: true, without: NOISY_CHANNEL }),
      ),
    );
    const maps = askPeer(
      "head.py",
      arrays.map(({ path, names }) => ({ task: "response", path, names, seconds: [0.08, 0.1] })),
    );
    const theirs = askPeer(
      "head.py",
      arrays.map(({ path, names, model }, i) => {
        const weights = [...createFitSpace(model).weights];
        return { task: "fit_dipole", path, names, map: maps[i], weights, sphere: model.sphere };
      }),
    );
    arrays.forEach(({ model }, i) => {
      const [ours] = fit(model, [maps[i]]);
      expect.soft(distance(ours.position, theirs[i].position)).toBeLessThan(0.005);
      expect.soft(ours.residualVariance).toBeCloseTo(theirs[i].residualVariance, 2);
      expect.soft(relativeError(times(ours.orientation, ours.moment), theirs[i].moment)).toBeLessThan(0.05);
    });
  });

  test("the head's sphere and the spline weights are MNE's", async () => {
    const { path, header, names } = await openArray({ file: AVERAGES, types: ["eeg"] });
    const bad = names.filter((_, i) => i % 13 === 0);
    const good = names.filter((name) => !bad.includes(name));
    const [theirs, expected] = askPeer("head.py", [
      { task: "head_sphere", path },
      { task: "interpolation", path, good, bad },
    ]);
    const { centre, radius } = fitHeadSphere(header);
    const positionOf = (name) => header.channels.find((channel) => channel.name === name).position;
    const weights = interpolationWeights(good.map(positionOf), bad.map(positionOf), centre);
    expect(distance(centre, theirs.centre)).toBeLessThan(1e-6);
    expect(radius).toBeCloseTo(theirs.radius, 6);
    expect(relativeError(weights.data, expected.flat())).toBeLessThan(1e-5);
  });
});
