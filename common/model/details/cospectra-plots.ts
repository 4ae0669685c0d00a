import type { CospectraDetails, Dimension } from "./second-order.ts";
import { quantile } from "../../math/statistics.ts";
import type { HeatAxis } from "../../plot/plot-geometry.ts";

export interface SetAxis extends HeatAxis {
  dimension: Dimension;
  /** The middle of each band or interval. */
  places: number[];
}

function numericAxis(dimension: Dimension, title: string, start: number, stop: number, count: number): SetAxis {
  const places = Array.from({ length: count }, (_, at) => start + ((at + 0.5) * (stop - start)) / count);
  return { dimension, title, places, span: [places[0], places[count - 1]] };
}

export function frequencyAxis({ edgesHz }: CospectraDetails): SetAxis {
  return numericAxis("frequency", "Frequency (Hz)", edgesHz[0], edgesHz[edgesHz.length - 1], edgesHz.length - 1);
}

export function timeAxis({ intervals, trialSeconds }: CospectraDetails): SetAxis {
  return trialSeconds
    ? numericAxis("time", "Time in the trial (s)", ...trialSeconds, intervals)
    : numericAxis("time", "Time (interval)", 0.5, intervals + 0.5, intervals);
}

/** The dimensions along which the set has more than one cospectrum. */
export function axesOf(details: CospectraDetails): SetAxis[] {
  const { conditions } = details;
  const byCondition: SetAxis = {
    dimension: "condition",
    title: "Condition",
    places: [...conditions.keys()],
    span: conditions,
  };
  return [frequencyAxis(details), timeAxis(details), byCondition].filter(({ places }) => places.length > 1);
}

export const decibels = (ratio: number): number => 10 * Math.log10(ratio);

/** In dB about their geometric mean. */
export function aboutMean(powers: number[]): number[] {
  const levels = powers.map(decibels);
  const finite = levels.filter(Number.isFinite);
  const mean = finite.reduce((sum, level) => sum + level, 0) / finite.length;
  return levels.map((level) => level - mean);
}

/** A whole number of dB either side of zero that holds all but the outliers. */
export function signedRange(rows: number[][]): [low: number, high: number] {
  const limit = Math.ceil(quantile(rows.flat().filter(Number.isFinite).map(Math.abs), 0.98)) || 1;
  return [-limit, limit];
}
