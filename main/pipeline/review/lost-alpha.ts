import { nameComponents, percent } from "../../../common/text/format.ts";
import type { Recording } from "../../../common/model/recording.ts";
import type { Caution } from "../../../common/model/review.ts";
import { mean, median } from "../../../common/math/statistics.ts";
import { blockLength, blocksOf, longestRange } from "../../../common/model/timeline.ts";
import { createWelch, type Spectra, windowLength } from "../../../native-workers/signal/welch.ts";
import type { Analysis } from "../analysis.ts";
import { goodRanges, spreadPieces } from "../../../native-workers/recording/ranges.ts";
import { mainCarriers, type Rejection } from "./rejection.ts";
import { remember } from "./remember.ts";

const MOST_SECONDS = 120;
const MOST_VALUES = 4e6;
/** The rhythm is there if it makes up this much of the band. */
const LEAST_PROMINENCE = 0.3;
const LOST_OVERALL = 0.1;
const LOST_AT_A_CHANNEL = 0.4;

function bandMean(power: Float32Array | Float64Array, binHz: number, low: number, high: number): number {
  return mean(power.subarray(Math.ceil(low / binHz), Math.floor(high / binHz) + 1));
}

/** The density of 8 to 13 Hz above the slope between its neighbours, so that the broad spectrum of an artifact counts for nothing. */
function rhythmPower(power: Float32Array | Float64Array, binHz: number): number {
  const slope = Math.sqrt(bandMean(power, binHz, 6, 7.5) * bandMean(power, binHz, 14, 16));
  return Math.max(0, bandMean(power, binHz, 8, 13) - slope) || 0;
}

function spectraOf({ team, onProgress, prepared }: Analysis, recording: Recording, channels: number[]): Spectra {
  const { header } = recording;
  const { samplingRate } = header;
  const most = Math.min(MOST_SECONDS * samplingRate, MOST_VALUES / channels.length);
  const ranges = spreadPieces(goodRanges(header, prepared().badSpans), most, 4 * samplingRate);
  const size = windowLength(samplingRate, 1.5, longestRange(ranges));
  const welch = createWelch(team, channels.length, size, samplingRate);
  for (const range of ranges) {
    onProgress({ stage: "Checking what is removed" });
    for (const { start, stop } of blocksOf(range, Math.max(size, blockLength(channels.length))))
      welch.add(recording.read(start, stop, channels));
  }
  return welch.result();
}

/** At most one: for the sensor type that loses most of its alpha rhythm. */
export function lostAlpha(analysis: Analysis, rejection: Rejection): Caution[] {
  const { decomposition, before, removed, places, groups } = rejection;
  const whole = remember(analysis, decomposition, "spectra", () => spectraOf(analysis, before, places));
  const { binHz } = whole;
  const had = whole.power.map((power) => rhythmPower(power, binHz));
  const lost = spectraOf(analysis, removed, places).power.map((power) => rhythmPower(power, binHz));
  const isClear = (row: number): boolean => had[row] > LEAST_PROMINENCE * bandMean(whole.power[row], binHz, 8, 13);
  const shareOf = (rows: number[]): number =>
    Math.min(1, mean(rows.map((row) => lost[row])) / mean(rows.map((row) => had[row])));

  const [worst] = groups
    .flatMap(([, rows]) => {
      const usual = median(rows.map((row) => had[row]));
      const [row] = rows.filter((own) => isClear(own) && had[own] >= usual).sort((a, b) => shareOf([b]) - shareOf([a]));
      return row === undefined ? [] : [{ rows, row, overall: shareOf(rows), local: shareOf([row]) }];
    })
    .filter(({ overall, local }) => overall >= LOST_OVERALL || local >= LOST_AT_A_CHANNEL)
    .sort((a, b) => b.overall - a.overall);
  if (!worst) return [];
  const components = mainCarriers(rejection, worst.rows, (id) =>
    rhythmPower(decomposition.components[id - 1].spectrum, decomposition.binHz),
  );
  const text =
    `The rejection takes ${percent(worst.overall)} of the alpha rhythm (${percent(worst.local)} at ` +
    `${decomposition.channels[worst.row]}), mostly with ${nameComponents(components)}.`;
  return [{ kind: "alpha", components, text, channel: decomposition.channels[worst.row] }];
}
