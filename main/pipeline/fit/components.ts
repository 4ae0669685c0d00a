import type { Component, Decomposition, Separation } from "../../../common/model/decomposition.ts";
import type { Matrix } from "../../../common/math/matrix.ts";
import { extremes } from "../../../common/math/statistics.ts";
import { explainedVariance } from "../../../native-workers/measures/explained-variance.ts";
import { groupsByType } from "../../../native-workers/recording/channels.ts";
import type { Courses, LabelInput } from "../../../native-workers/labellers/input.ts";

const HIGHEST_HZ = 100;
const EXCERPT_SECONDS = 10;
const EXCERPT_COLUMNS = 200;

function excerptOf(source: Float32Array, length: number): Float32Array {
  const edge = (column: number): number => Math.floor((column * length) / EXCERPT_COLUMNS);
  const columns = Array.from({ length: EXCERPT_COLUMNS }, (_, column) =>
    extremes(source, edge(column), Math.max(edge(column) + 1, edge(column + 1))),
  );
  return Float32Array.from(columns.flat());
}

/** For sources that are confined to bands: the power of each one's back-projection, as a share of these channels'. */
function powerShares(
  { mixing, mixingImag }: Separation,
  sources: Float32Array[],
  covariance: Matrix,
  rows: number[],
): number[] {
  const sum = (value: (row: number) => number): number => rows.reduce((total, row) => total + value(row), 0);
  const total = sum((row) => covariance.data[row * covariance.cols + row]);
  return sources.map((source, k) => {
    const power = source.reduce((squares, value) => squares + value * value, 0) / source.length;
    return (
      (power *
        sum((row) => mixing.data[row * mixing.cols + k] ** 2 + (mixingImag?.data[row * mixing.cols + k] ?? 0) ** 2)) /
      total
    );
  });
}

/** What review shows of each component beside its label: spectrum, excerpt and explained variance. */
export function measureComponents(
  input: LabelInput & { courses: Courses },
  separation: Separation,
  covariance: Matrix,
): Pick<Decomposition, "binHz" | "excerptSeconds"> & {
  measures: Pick<Component, "variance" | "spectrum" | "excerpt">[];
} {
  const { mixing, unmixing } = separation;
  const { samplingRate, sensors, spectra } = input;
  const { sources } = input.courses;

  const byType = groupsByType(sensors);
  const [types, groups] = [[...byType.keys()], [...byType.values()]];
  const variances = separation.spectral
    ? groups.map((rows) => ({ each: powerShares(separation, sources, covariance, rows) }))
    : explainedVariance(covariance, mixing, unmixing, groups);
  const excerptLength = Math.min(sources[0].length, Math.round(EXCERPT_SECONDS * samplingRate));
  const measures = sources.map((source, k) => ({
    variance: Object.fromEntries(types.map((type, group) => [type, variances[group].each[k]])),
    spectrum: Float32Array.from(spectra.power[k].subarray(0, Math.floor(HIGHEST_HZ / spectra.binHz) + 1)),
    excerpt: excerptOf(source, excerptLength),
  }));
  return { measures, binHz: spectra.binHz, excerptSeconds: excerptLength / samplingRate };
}
