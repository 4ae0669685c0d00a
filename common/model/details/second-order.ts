import type { Details } from "../decomposition.ts";

/** Of AJDC and JDIAG. The cospectrum of condition k, interval i and band f is number (k x intervals + i) x bands + f. */
export interface CospectraDetails extends Details {
  kind: "cospectra";
  /** One more than there are bands. */
  edgesHz: number[];
  /** Empty where the set has no conditions; k is then 0. */
  conditions: string[];
  intervals: number;
  /** For a fit on trials, the times within a trial that the intervals divide. Else they divide each condition's good data. */
  trialSeconds?: [start: number, stop: number];
  /** The data in each interval of each condition. */
  seconds: number[];
  /** Of each cospectrum. Their mean is 1. */
  weights: Float32Array;
  /** For each component, its power density per Hz in each cospectrum. A component has unit variance. */
  powers: Float32Array[];
  /** For each component, the ids of those whose signature differs from its own by no more than chance. */
  twins: number[][];
}

export interface SsdDetails extends Details {
  kind: "ssd";
  lowHz: number;
  highHz: number;
  against: "flanks" | "all";
  /** For each component, its mean power density in the band over that in the flanks, or over all frequencies. */
  ratios: number[];
  /** Against flanks: the greatest ratio that steady noise with a flat spectrum would give. */
  chanceRatio?: number;
}

export type Dimension = "frequency" | "time" | "condition";

/** A component's mean power density at each place along one dimension of the set. Cospectra count by the data in them. */
export function signatureAlong(
  { edgesHz, conditions, intervals, seconds, powers }: CospectraDetails,
  component: number,
  dimension: Dimension,
  condition?: number,
): number[] {
  const bands = edgesHz.length - 1;
  const length = { frequency: bands, time: intervals, condition: Math.max(1, conditions.length) }[dimension];
  const [sums, totals] = [new Float64Array(length), new Float64Array(length)];
  powers[component].forEach((power, at) => {
    const cell = Math.floor(at / bands);
    const place = { frequency: at % bands, time: cell % intervals, condition: Math.floor(cell / intervals) };
    if (condition !== undefined && place.condition !== condition) return;
    sums[place[dimension]] += seconds[cell] * power;
    totals[place[dimension]] += seconds[cell];
  });
  return Array.from(sums, (sum, at) => sum / totals[at]);
}
