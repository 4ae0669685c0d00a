import { recordingFromSamples } from "../../../common/model/recording.ts";
import { openRecording } from "../../../main/formats/open.ts";
import { simulateClinicalEeg, simulateClinicalMeg } from "../../../native-workers/simulate/clinical.ts";
import { recordingPath } from "../../support/recordings.ts";
import { simulateKnownArtifacts } from "./known-artifacts.ts";
import { inMemory, samplesOf } from "./signals.ts";

export const GROUPS = ["development", "held-out"];

const corpus = (folder, names, ending) => names.split(" ").map((name) => `../corpus/${folder}/${name}${ending}`);
const patients = (clip, shortClips) => [
  ...corpus("patients", "sz lpd gpd lrda grda other", `-${clip}_raw.fif`),
  ...corpus("patients", shortClips.replace(/\d+/g, "short-$&"), "_raw.fif"),
];

/** By group and kind, from the folder of public recordings. No person is in both groups. */
const FILES = {
  development: {
    motor: [...[1, 2, 3, 4].map((run) => `motor/S001R0${run}.edf`), ...corpus("motor", "S003R01 S003R02", ".edf")],
    attention: ["attention/eeglab_data.set"],
    arithmetic: ["arithmetic/Subject00_1.edf", ...corpus("arithmetic", "Subject03_1 Subject03_2", ".edf")],
    patients: patients(1, "01 05 09 13 17"),
    headsets: corpus("headsets", "muse-a1 muse-a2 muse-a3 emotiv-eye-state", ".csv"),
    oddball: corpus("oddball", "s1", "_raw.fif"),
  },
  "held-out": {
    motor: corpus("motor", "S002R01 S079R03", ".edf"),
    arithmetic: corpus("arithmetic", "Subject04_1 Subject04_2", ".edf"),
    patients: patients(3, "03 07 11 15 19"),
    headsets: [...corpus("headsets", "muse-b1 muse-b2", ".csv"), ...corpus("headsets", "smarting-24", "_raw.fif")],
    oddball: corpus("oddball", "s2 s3", "_raw.fif"),
  },
};

const EMOTIV_READING = { text: { samplingRate: 128, unit: "uV", eventColumn: "eyeDetection" } };

/** The calm recordings under the known artifacts, each with its seeds. */
const CALM = [
  ["development", "arithmetic/Subject00_1.edf", [1, 2]],
  ["development", "../corpus/arithmetic/Subject03_1.edf", [3, 4]],
  ["held-out", "../corpus/arithmetic/Subject04_1.edf", [5, 6, 7, 8]],
];

async function readWhole(path, reading) {
  const file = await openRecording(path, reading);
  try {
    return inMemory(file);
  } finally {
    file.close();
  }
}

function fileCase(group, kind, file) {
  const [path, reading] = [recordingPath(file), file.includes("emotiv") ? EMOTIV_READING : {}];
  const name = `${kind}/${file.replace(/.*\/|(_raw)?\.\w+$/g, "")}`;
  return { name, group, kind, load: async () => ({ recording: await readWhole(path, reading), path, reading }) };
}

/** The truth lacks the eyes, heart, muscle and mains. The faulty channel is marked bad in it, and so is not scored. */
function withTruth({ recording, truth, signals }) {
  const { header } = recording;
  const artifacts = [...truth.sources.keys()].filter((k) => /eye|heart|muscle|line/.test(truth.sources[k].label));
  const samples = samplesOf(recording).map((signal, row) =>
    signal.map((value, t) => artifacts.reduce((rest, k) => rest - truth.mixing[row][k] * signals[k][t], value)),
  );
  const channels = header.channels.map((channel) => ({ ...channel, bad: truth.badChannels.includes(channel.name) }));
  return { recording, truth: recordingFromSamples({ ...header, channels }, samples) };
}

const clinicalCase = (group, sensors, simulate, seed) => ({
  name: `clinical/${sensors}-${seed}`,
  group,
  kind: "clinical",
  load: async () => withTruth(simulate(seed)),
});

/**
 * Everything that is scored. `load()` gives the `recording` in memory; for a file also its `path` and `reading`, and
 * for a simulation its `truth`, with the `parts` where they are known one by one.
 */
export const CASES = [
  ...GROUPS.flatMap((group) =>
    Object.entries(FILES[group]).flatMap(([kind, files]) => files.map((file) => fileCase(group, kind, file))),
  ),
  ...CALM.flatMap(([group, file, seeds]) =>
    seeds.map((seed) => ({
      name: `known/seed-${seed}`,
      group,
      kind: "known",
      load: async () => simulateKnownArtifacts(await readWhole(recordingPath(file)), seed),
    })),
  ),
  ...[1, 2].map((seed) => clinicalCase("development", "eeg", simulateClinicalEeg, seed)),
  clinicalCase("development", "meg", simulateClinicalMeg, 1),
  ...[201, 202].map((seed) => clinicalCase("held-out", "eeg", simulateClinicalEeg, seed)),
  clinicalCase("held-out", "meg", simulateClinicalMeg, 201),
];

/** The recording, and what else is known, of the case with this name, such as "patients/grda-1". */
export function loadCase(name) {
  const found = CASES.find((one) => one.name === name);
  if (!found) throw new Error(`There is no case "${name}". Choose from ${CASES.map((one) => one.name).join(", ")}.`);
  return found.load();
}
