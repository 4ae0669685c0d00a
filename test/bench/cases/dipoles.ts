import { ignoreProgress } from "../../../common/api/progress.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { fitDipoles } from "../../../native-workers/head/dipole-fit.ts";
import { createFitSpace } from "../../../native-workers/head/fit-space.ts";
import { createHeadModel } from "../../../native-workers/head/model.ts";
import { distance, times } from "../../../common/math/vec3.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { asColumns, mapOf, randomDirection, randomPosition, withNoise } from "../../support/dipoles.ts";
import { recordingPath } from "../../support/recordings.ts";
import { median } from "../../../common/math/statistics.ts";
import { THREADS, timePeer } from "../peer.ts";

const MAP_COUNT = process.env.QUICK ? 3 : 64;
const ARRAYS = [
  ["EEG", ["eeg"]],
  ["MEG", ["mag", "grad"]],
];

/** From clean dipoles to maps that are half noise, as the components of a decomposition are. */
function noisyMaps(model) {
  const random = createRandom(1);
  return Array.from({ length: MAP_COUNT }, (_, i) => {
    const map = mapOf(model.leadField(randomPosition(model, random)), times(randomDirection(random), 2e-8));
    return Array.from(withNoise(map, model.sensorTypes, i / MAP_COUNT, random));
  });
}

export default async function run() {
  const path = recordingPath("fif/test-ave.fif.gz");
  const recording = await openRecording(path);
  const header = { ...recording.header, projectors: [] };
  recording.close();

  const rows = ARRAYS.map(([label, types]) => {
    const names = header.channels.filter(({ type }) => types.includes(type)).map(({ name }) => name);
    const model = createHeadModel(header, names);
    const maps = noisyMaps(model);
    const start = performance.now();
    const ours = fitDipoles(createHeadModel(header, names), asColumns(maps), ignoreProgress);
    const seconds = (performance.now() - start) / 1000;

    const weights = [...createFitSpace(model).weights];
    const processes = process.env.QUICK ? [1] : [1, THREADS];
    const [theirs] = timePeer("dipoles.py", [{ path, names, maps, weights, sphere: model.sphere, processes }]);
    const apart = median(ours.map(({ position }, i) => distance(position, theirs.positions[i])));
    const worse = ours.filter(({ residualVariance }, i) => residualVariance > theirs.residuals[i] + 0.001).length;
    return [
      `${label}, ${names.length} channels`,
      seconds.toFixed(2),
      theirs.seconds.toFixed(2),
      (theirs.seconds / seconds).toFixed(1),
      (apart * 1000).toFixed(2),
      worse,
    ];
  });
  return {
    title: `Dipoles of ${MAP_COUNT} simulated maps: one cold run on one thread, against the faster of MNE on 1 and ${THREADS} processes`,
    columns: [
      "Sensors",
      "Unweave (s)",
      "MNE fit_dipole (s)",
      "Speed-up",
      "Median distance (mm)",
      "Maps that MNE fits better",
    ],
    rows,
  };
}
