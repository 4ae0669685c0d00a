// A result is { name, kind, cleaner, scores }. These lay out the results of one group of people.
import { median } from "../../../common/math/statistics.ts";

const fixed = (digits) => (value) => value.toFixed(digits);
const share = (value) => `${(100 * value).toFixed(0)}%`;
const [worstHigh, worstLow] = [(values) => Math.max(...values), (values) => Math.min(...values)];

const ARTIFACTS = ["blinks", "saccades", "muscle", "heart", "mains"];

/** Each column is a heading, the key of a score, and how to print it. */
const TABLES = {
  Recordings: [
    ["Blinks", "blinkCount", String],
    ["Blink left", "blinkLeft", fixed(2)],
    ["Blinks visible", "blinksVisible", share],
    ["Change between blinks", "changeBetweenBlinks", fixed(2)],
    ["Change of the finding", "changeOfFinding", fixed(2)],
    ["Mains before (dB)", "mainsWas", fixed(1)],
    ["Mains left (dB)", "mainsLeft", fixed(1)],
    ["At the line (dB)", "mainsAtLine", fixed(1)],
    ["Least alpha kept", "leastAlpha", fixed(2)],
    ["Most alpha kept", "mostAlpha", fixed(2)],
    ["4-30 Hz kept", "powerKept", share],
  ],
  "Response at Pz, 0.3-0.5 s after the square": [
    ["Amplitude (µV)", "amplitude", fixed(2)],
    ["Of the input's", "amplitudeKept", share],
    ["Measurement error (µV)", "error", fixed(2)],
    ["Of the input's", "errorKept", share],
  ],
  "Known artifacts": [
    ...ARTIFACTS.map((name) => [`Left of ${name}`, `${name}Share`, fixed(2)]),
    ["Spikes kept", "spikesKept", fixed(2)],
    ["Signal to error (dB)", "knownSignalToError", fixed(1)],
  ],
  "Simulated clinical recordings": [
    ["Signal to error before (dB)", "clinicalWas", fixed(1)],
    ["Signal to error (dB)", "clinicalSignalToError", fixed(1)],
  ],
  "Warnings of the check": [
    ["Left", "left", String],
    ["Harmed", "harmed", String],
  ],
};

const isNoPatient = ({ kind }) => kind !== "patients";
const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const largestSize = (values) => Math.max(...values.map(Math.abs));

/** Each goal is its wording, the key of a score, how recordings are combined, its format, its bounds, and for whom. */
const GOALS = [
  ["Blink left, worst", "blinkLeft", worstHigh, fixed(2), { most: 1.3 }, isNoPatient],
  ["Blinks visible, worst", "blinksVisible", worstHigh, share, { most: 0.15 }, isNoPatient],
  ["Change between blinks, median", "changeBetweenBlinks", median, fixed(2), { most: 0.2 }],
  ["The same without the patients", "changeBetweenBlinks", median, fixed(2), { most: 0.2 }, isNoPatient],
  ["Change of a finding, median", "changeOfFinding", median, fixed(2), { most: 0.1 }],
  ["Change of a finding, worst", "changeOfFinding", worstHigh, fixed(2), { most: 0.25 }],
  ["Mains left (dB), worst", "mainsLeft", worstHigh, fixed(1), { most: 6 }],
  ["Hole at the mains (dB), worst", "mainsAtLine", worstLow, fixed(1), { least: -6 }],
  ["Alpha on few channels, least", "leastAlpha", worstLow, fixed(2), { least: 0.8 }],
  ["Alpha on few channels, most", "mostAlpha", worstHigh, fixed(2), { most: 1.1 }],
  ...ARTIFACTS.map((name) => [`Known ${name} left, worst`, `${name}Share`, largestSize, fixed(2), { most: 0.25 }]),
  ["Known spikes kept, worst", "spikesKept", worstLow, fixed(2), { least: 0.9 }],
  ["Known artifacts, signal to error (dB), worst", "knownSignalToError", worstLow, fixed(1), { least: 10 }],
  ["Cleaned recordings, 4-30 Hz kept, worst", "powerKept", worstLow, share, { least: 0.95 }],
  ["Response at Pz, amplitude kept", "amplitudeKept", median, share, { least: 0.9, most: 1.1 }],
  ["Response at Pz, measurement error kept", "errorKept", median, share, { most: 1 }],
  ["Cleanings with a warning of harm", "isHarmed", average, share, { most: 0.1 }],
];

function goalsTable(results) {
  const byCleaner = Map.groupBy(results, ({ cleaner }) => cleaner);
  const rows = GOALS.flatMap(([wording, key, combine, format, { least, most }, isJudged = () => true]) => {
    const cells = [...byCleaner.values()].map((own) => {
      const values = own
        .filter(isJudged)
        .map(({ scores }) => scores[key])
        .filter((value) => value !== undefined);
      if (values.length === 0) return "";
      const value = combine(values);
      return `${format(value)}${value >= (least ?? -Infinity) && value <= (most ?? Infinity) ? "" : " (missed)"}`;
    });
    const bounds = [
      least !== undefined && `at least ${format(least)}`,
      most !== undefined && `at most ${format(most)}`,
    ];
    return cells.some(Boolean) ? [[wording, bounds.filter(Boolean).join(", "), ...cells]] : [];
  });
  return { title: "Goals", columns: ["Measure", "Goal", ...byCleaner.keys()], rows };
}

export function tablesOf(group, results) {
  const details = Object.entries(TABLES).map(([title, columns]) => ({
    title,
    columns: ["Recording", "Cleaner", ...columns.map(([heading]) => heading)],
    rows: results.flatMap(({ name, cleaner, scores }) => {
      const cells = columns.map(([, key, format]) => (scores[key] === undefined ? "" : format(scores[key])));
      return cells.some(Boolean) ? [[name, cleaner, ...cells]] : [];
    }),
  }));
  return [...details, goalsTable(results)]
    .filter(({ rows }) => rows.length > 0)
    .map((table) => ({ ...table, title: `${table.title} (${group})` }));
}
