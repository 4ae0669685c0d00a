import type { Decomposition } from "../../common/model/decomposition.ts";
import type { Estimate, SourceTrials } from "../../common/model/evoked.ts";
import type { Line } from "../plots/LineChart.svelte";
import { quantile } from "../../common/math/statistics.ts";

export function estimateName(estimate: Estimate, { sensor }: Pick<SourceTrials, "sensor">): string {
  return { model: "The model", source: "Source alone", sensor: `${sensor} alone` }[estimate];
}

export const inMilliseconds = (seconds: ArrayLike<number>): Float64Array => Float64Array.from(seconds, (s) => 1000 * s);

/** The end of a colour scale that a few large trials do not decide. */
export function colourLimit(rows: Float32Array[]): number {
  const peaks = rows.map((row) => quantile(row.filter(Number.isFinite).map(Math.abs), 0.98));
  return quantile(peaks.filter(Number.isFinite), 0.8);
}

/** The model's waveform at the mean amplitude of the given trials. */
export function modelLine({ trialModel }: Decomposition, component: number, amplitude = 1): Line | undefined {
  if (!trialModel) return undefined;
  const { waveforms, tmin, samplingRate } = trialModel;
  const row = waveforms.data.subarray((component - 1) * waveforms.cols, component * waveforms.cols);
  return { x: row.map((_, t) => 1000 * (tmin + t / samplingRate)), y: row.map((value) => amplitude * value) };
}

/** To two decimals, with a true minus sign, and none on what rounds to zero. */
export function signed(value: number): string {
  return (Math.round(100 * value) / 100 + 0).toFixed(2).replace("-", "−");
}
