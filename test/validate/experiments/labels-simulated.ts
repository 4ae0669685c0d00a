import { isSuggestedByDefault, LABELS } from "../../../common/model/labels.ts";
import { recordingFromSamples } from "../../../common/model/recording.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";
import { simulateClinicalEeg, simulateClinicalMeg } from "../../../native-workers/simulate/clinical.ts";
import { simulatedHeader } from "../../../native-workers/simulate/mixture.ts";
import { axialHelmet, electrodeCap } from "../../../native-workers/simulate/sensors.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { FOCAL_COURSES, focalSource, labelKnown } from "../../support/known-components.ts";
import { labelSimulation, withoutLeads } from "../../support/true-labels.ts";

/** The rules were developed on seeds below 100. */
const seeds = (count) => Array.from({ length: count }, (_, k) => 101 + k);
const focusOf = (seed) => [undefined, "sporadic", "periodic"][seed % 3];
const eeg = (channelCount) => (seed) =>
  simulateClinicalEeg(seed, { channelCount, seconds: 120, withEog: true, discharges: focusOf(seed) });
const meg = (sensors) => (seed) => simulateClinicalMeg(seed, { sensors, seconds: 90, discharges: focusOf(seed) });

/** The simulator's heart, of 25 µV, is too weak in EEG to make half of a component. This triples it. */
function withStrongHeart({ recording, truth, signals }) {
  const heart = truth.sources.findIndex(({ label }) => label === "heart");
  const samples = recording
    .read(0, recording.header.sampleCount)
    .map((signal, row) => signal.map((value, t) => value + 2 * truth.mixing[row][heart] * signals[heart][t]));
  return { recording: recordingFromSamples(recording.header, samples), truth, signals };
}

const SETUPS = [
  ["EEG, 19", 18, eeg(19), {}],
  ["EEG, 19, strong heart", 12, (seed) => withStrongHeart(eeg(19)(seed)), {}],
  ["EEG, 64", 12, eeg(64), { prepare: { reference: "average" }, separate: { components: 35 } }],
  ["MEG, 306", 6, meg(undefined), { separate: { components: 25 } }],
  ["MEG, 125 axial", 6, meg(axialHelmet(125)), { separate: { components: 25 } }],
];

const tally = (items, holds) => `${items.filter(holds).length} of ${items.length}`;
const isSuggested = ({ suggested }) => suggested;

function artifactCell(components, label) {
  const these = components.filter(({ truly }) => truly === label);
  return these.length ? `${tally(these, (one) => one.label === label)} (${these.filter(isSuggested).length})` : "none";
}

/** For each run, the component that a source explains best, however little that is. */
const bestFor = (runs, name) =>
  runs.flatMap((components) =>
    name in components[0].shares ? components.toSorted((a, b) => b.shares[name] - a.shares[name])[0] : [],
  );

async function decomposed(team) {
  const [rows, all] = [[], []];
  for (const [name, count, simulate, choices] of SETUPS) {
    const results = { yes: [], no: [] };
    for (const seed of seeds(count)) {
      const simulation = simulate(seed);
      results.yes.push((await labelSimulation(team, simulation, choices)).components);
      results.no.push((await labelSimulation(team, withoutLeads(simulation), choices)).components);
    }
    for (const [leads, runs] of Object.entries(results)) {
      const components = runs.flat();
      all.push(...components);
      rows.push([
        ...[name, count, leads],
        ...["eye", "heart", "line"].map((label) => artifactCell(components, label)),
        tally(
          components.filter(({ truly }) => truly === "brain"),
          isSuggested,
        ),
        tally(bestFor(runs, "Heartbeat"), ({ label }) => label === "heart"),
        tally(bestFor(runs, "Epileptic discharges"), isSuggested),
      ]);
    }
  }
  const columns = ["Sensors", "Seeds", "EOG, ECG", "Eye", "Heart", "Line", "Brain suggested"];
  return [
    {
      title: "Simulated recordings, Picard: components found (and suggested)",
      columns: [...columns, "Best heart component found", "Best focus component suggested"],
      rows,
    },
    {
      title: "All of those components: what they are, by our label",
      columns: ["Truly", ...LABELS, "Suggested"],
      rows: ["brain", "eye", "heart", "muscle", "line", "channel", "mixed"].map((truly) => {
        const these = all.filter((one) => one.truly === truly);
        return [
          truly,
          ...LABELS.map((label) => these.filter((one) => one.label === label).length),
          tally(these, isSuggested),
        ];
      }),
    },
  ];
}

function focal(team) {
  const headers = [
    simulatedHeader({ channels: electrodeCap(19) }, 256, 90),
    simulatedHeader({ channels: electrodeCap(64) }, 128, 90),
    simulatedHeader(axialHelmet(100), 250, 90),
  ];
  return {
    title: "Single sources anywhere in the cortex, without EOG or ECG: suggested (and labelled brain)",
    columns: ["Source", "EEG, 19", "EEG, 64", "MEG, 100 axial"],
    rows: Object.keys(FOCAL_COURSES).map((course) => [
      course,
      ...headers.map((header) => {
        const labels = seeds(200).map(
          (seed) => labelKnown(team, header, [focalSource(createRandom(seed), header, course)]).labels[0],
        );
        return `${tally(labels, isSuggestedByDefault)} (${labels.filter(({ label }) => label === "brain").length})`;
      }),
    ]),
  };
}

export default async function run() {
  const team = createTeam(1);
  const tables = [...(await decomposed(team)), focal(team)];
  team.close();
  return tables;
}
