import { ignoreProgress } from "../../../common/api/progress.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { checkCleaning } from "../../../native-workers/check/check-cleaning.ts";
import { CASES } from "./cases.ts";
import {
  alphaKept,
  blinksLeft,
  changeBetweenBlinks,
  changeOfFinding,
  mainsLeft,
  powerKept,
  regressError,
  response,
  signalToError,
} from "./measures.ts";
import { plotCleaning } from "./plot.ts";
import { eegRows } from "./signals.ts";
import { tablesOf } from "./tables.ts";

/** Alpha is judged channel by channel up to this many channels, which takes in every headset with no full 10-20 cap. */
const FEW_CHANNELS = 16;

/** The seconds of a patient's clip that the experts voted on. */
const votedSpan = ({ header }) => header.events.find(({ label }) => label.startsWith("votes"));

function responseScores(before, after) {
  const [input, output] = [before, after].map((recording) => response(recording, "Pz", "square", [0.3, 0.5]));
  return {
    amplitude: 1e6 * output.amplitude,
    amplitudeKept: output.amplitude / input.amplitude,
    error: 1e6 * output.error,
    errorKept: output.error / input.error,
  };
}

function realScores(team, kind, before, after) {
  const blinks = blinksLeft(before, after);
  const mains = mainsLeft(team, before, after);
  const alpha = eegRows(before).length <= FEW_CHANNELS && alphaKept(before, after);
  return {
    ...(blinks && { blinkCount: blinks.count, blinkLeft: blinks.left, blinksVisible: blinks.visible }),
    changeBetweenBlinks: changeBetweenBlinks(before, after),
    ...(mains && { mainsWas: mains.was, mainsLeft: mains.left, mainsAtLine: mains.atLine }),
    ...(alpha && { leastAlpha: Math.min(...alpha), mostAlpha: Math.max(...alpha) }),
    ...(kind === "patients" && { changeOfFinding: changeOfFinding(before, after, votedSpan(before)) }),
    ...(kind === "arithmetic" && { powerKept: powerKept(before, after, 4, 30) }),
    ...(kind === "attention" && responseScores(before, after)),
  };
}

function knownScores(truth, parts, after) {
  const { spikes, ...artifacts } = regressError(truth, after, parts);
  return {
    ...Object.fromEntries(Object.entries(artifacts).map(([name, left]) => [`${name}Share`, left])),
    spikesKept: 1 + spikes,
    knownSignalToError: signalToError(truth, after),
  };
}

function checkScores(context, before, after) {
  const { left, harmed } = checkCleaning(context, { before, after, badSpans: [] });
  const codesOf = (warnings) => [...new Set(warnings.map(({ code }) => code))].join(", ");
  return { left: codesOf(left), harmed: codesOf(harmed), isHarmed: +(harmed.length > 0) };
}

/** Every measure that applies to a case of this kind. `asInput` gives a recording the reference that `after` has. */
export function scoreCleaning(context, kind, loaded, after, asInput = (recording) => recording) {
  const [before, truth] = [asInput(loaded.recording), loaded.truth && asInput(loaded.truth)];
  if (kind === "clinical")
    return { clinicalWas: signalToError(truth, before), clinicalSignalToError: signalToError(truth, after) };
  if (kind !== "known") return realScores(context.team, kind, before, after);
  const parts = Object.entries(loaded.parts).map(([name, part]) => [name, asInput(part)]);
  return knownScores(truth, Object.fromEntries(parts), after);
}

/**
 * Cleans the cases with each cleaner, and gives the tables of each group.
 * @param options `only` is a regular expression for the names of cases, and `plots` a folder to draw into
 */
export async function runScoreboard(cleaners, { groups = ["development"], only = "", plots, threads = 1 } = {}) {
  const context = { team: createTeam(threads), onProgress: ignoreProgress };
  const cases = CASES.filter(({ group, name }) => groups.includes(group) && new RegExp(only).test(name));
  const results = [];
  try {
    if (cases.length === 0) throw new Error(`No case of ${groups.join(" or ")} matches "${only}".`);
    for (const { name, group, kind, load } of cases) {
      const loaded = await load();
      for (const cleaner of cleaners.filter(({ kinds }) => kinds?.includes(kind) ?? true)) {
        if (process.stderr.isTTY) console.error(`${name}: ${cleaner.name}`);
        const after = await cleaner.clean(context, loaded);
        if (!after) continue;
        const before = cleaner.asInput?.(loaded.recording) ?? loaded.recording;
        const scores = {
          ...scoreCleaning(context, kind, loaded, after, cleaner.asInput),
          ...checkScores(context, before, after),
        };
        results.push({ name, group, kind, cleaner: cleaner.name, scores });
        if (plots) plotCleaning(plots, `${name} ${cleaner.name}`, before, after, votedSpan(before)?.onset);
      }
    }
  } finally {
    context.team.close();
  }
  return [...Map.groupBy(results, ({ group }) => group)].flatMap(([group, own]) => tablesOf(group, own));
}
