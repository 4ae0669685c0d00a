import type { Matrix } from "../../../common/math/matrix.ts";
import type { Recording } from "../../../common/model/recording.ts";
import { median, robustSpread } from "../../../common/math/statistics.ts";
import type { ChannelSuggestion } from "../../../common/model/suggestions.ts";
import { blocksOf, type SampleRange } from "../../../common/model/timeline.ts";
import { allocateTable, storeSignals, tableMoments } from "../../linalg/sample-table.ts";
import { channelsWhere, namesOf } from "../../recording/channels.ts";
import type { Context } from "../../backend/context.ts";
import { spreadPieces } from "../../recording/ranges.ts";
import type { BadDataRule } from "./rules.ts";

const WINDOW_SECONDS = 2;
const MOST_WINDOWS = 40;

interface Window {
  covariance: Matrix;
  /** Of the change from sample to sample, which is mostly high frequencies. */
  stepVariances: number[];
}

function stepVariance(samples: Float64Array): number {
  let sum = 0;
  for (let t = 1; t < samples.length; t++) sum += (samples[t] - samples[t - 1]) ** 2;
  return sum / samples.length;
}

function outliers(rule: BadDataRule, variances: number[]): (number | undefined)[] {
  const levels = variances.map((variance) => Math.log(variance) / 2);
  const { centre, spread } = robustSpread(levels.filter(Number.isFinite));
  return levels.map((level) =>
    level - centre > Math.max(Math.log(rule.noisyRatio), rule.noisyDeviations * spread)
      ? Math.exp(level - centre)
      : undefined,
  );
}

/** Each figure is the median over the windows, so that blinks and passing artifacts do not count. */
function judge(names: string[], windows: Window[], isEeg: boolean, rule: BadDataRule): ChannelSuggestion[] {
  const n = names.length;
  const typical = (figure: (at: (i: number, j: number) => number, window: Window) => number): number =>
    median(
      windows.map((window) => figure((i, j) => window.covariance.data[i * n + j], window)).filter(Number.isFinite),
    );
  const variances = names.map((_, i) => typical((at) => at(i, i)));
  const usualVariance = median(variances.filter(Number.isFinite));
  const loud = outliers(rule, variances);
  const hissing = outliers(
    rule,
    names.map((_, i) => typical((_at, { stepVariances }) => stepVariances[i])),
  );
  const bestCorrelations = names.map((_, i) =>
    typical((at) =>
      names.reduce(
        (best, _name, j) => (j === i ? best : Math.max(best, Math.abs(at(i, j)) / Math.sqrt(at(i, i) * at(j, j)) || 0)),
        0,
      ),
    ),
  );
  const usualCorrelation = median(bestCorrelations);
  const distances = isEeg
    ? names.map((_, i) => names.map((_name, j) => (j < i ? typical((at) => at(i, i) + at(j, j) - 2 * at(i, j)) : NaN)))
    : [];
  const nearest = distances.map((row, i) =>
    Math.min(...row.map((_, j) => (j === i ? NaN : distances[Math.max(i, j)][Math.min(i, j)])).filter((d) => d >= 0)),
  );
  const usualDistance = median(nearest.filter(Number.isFinite));

  return names.flatMap((channel, i): ChannelSuggestion[] => {
    const suggest = (kind: ChannelSuggestion["kind"], reason: string): ChannelSuggestion[] => [
      { channel, kind, reason },
    ];
    if (windows.filter(({ stepVariances }) => Number.isNaN(stepVariances[i])).length > windows.length / 2) {
      return suggest("missing", "it lacks samples in most of the recording");
    }
    if (n < 6) return [];
    if (variances[i] < 1e-4 * usualVariance)
      return suggest("flat", "it has less than 1% of the usual amplitude most of the time");
    if (loud[i]) return suggest("noisy", `it has ${loud[i].toFixed(1)} times the usual amplitude`);
    if (hissing[i]) return suggest("noisy", `it has ${hissing[i].toFixed(1)} times the usual high-frequency noise`);
    if (bestCorrelations[i] < rule.leastCorrelation && usualCorrelation > 0.65) {
      return suggest(
        "uncorrelated",
        `it follows no other channel (r = ${bestCorrelations[i].toFixed(2)} at best; ${usualCorrelation.toFixed(2)} is usual)`,
      );
    }
    const twin = distances[i]?.findIndex((distance) => distance < rule.bridgeRatio * usualDistance) ?? -1;
    if (twin < 0) return [];
    return suggest(
      "bridged",
      `it differs from ${names[twin]} by only ${(Math.sqrt(Math.max(0, distances[i][twin])) * 1e6).toFixed(2)} µV, as if bridged`,
    );
  });
}

/** Looks at windows spread over the good ranges, each sensor type on its own. Nothing in it is random. */
export function suggestChannels(
  { team, onProgress }: Context,
  recording: Recording,
  ranges: SampleRange[],
  rule: BadDataRule,
): ChannelSuggestion[] {
  const { header } = recording;
  const length = Math.max(32, Math.min(4096, Math.round(WINDOW_SECONDS * header.samplingRate)));
  const blocks = ranges
    .flatMap((range) => [...blocksOf(range, length)])
    .filter(({ start, stop }) => stop - start >= length / 4);
  const chosen = spreadPieces(blocks, MOST_WINDOWS * length, length);
  return (["eeg", "mag", "grad"] as const).flatMap((type) => {
    const channels = channelsWhere(header, (channel) => channel.type === type && !channel.bad);
    if (channels.length === 0 || chosen.length === 0) return [];
    const windows = chosen.map(({ start, stop }, index) => {
      onProgress({ stage: "Checking channels", fraction: index / chosen.length });
      const signals = recording.read(start, stop, channels);
      return team.scope(() => {
        const table = allocateTable(team, channels.length, stop - start);
        storeSignals(team, table, 0, signals);
        return { covariance: tableMoments(team, table).covariance, stepVariances: signals.map(stepVariance) };
      });
    });
    return judge(namesOf(header, channels), windows, type === "eeg", rule);
  });
}
