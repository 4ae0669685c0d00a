// The iteration of shifted factor analysis from one start. It asks for passes over the trials, so that several starts can share a round.
import { columnOf, type Matrix, matrixOf, zeros } from "../../../common/math/matrix.ts";
import { dot } from "../../linalg/vectors.ts";
import { type Factors, fallOfLoss, type Run, type Stopping } from "./model.ts";
import { EXACT, type Pass, type PassResult, type Sums } from "./passes.ts";
import { fitWaveforms, mapStepper, type Profile, withUnitColumns } from "./waveforms.ts";

type Solver<Result> = Generator<Pass, Result, PassResult>;
/** Amplitudes and latencies, their sums, and the best waveforms for those and the maps. */
type Point = Factors & Profile & { sums: Sums };

const ALIGNING_PASSES = 2;
/** Iterations from one search over all lags to the next. */
const SEARCH_PERIOD = 4;
const STRETCH = { first: 4, factor: 3, most: 1000 };

function* pointAfter(model: Factors, action: Pass["action"], order: number): Solver<Point> {
  const { amplitudes, latencies, sums } = yield { model, action, order };
  return { amplitudes, latencies, sums, ...fitWaveforms(sums, model.maps) };
}

/** The mean of each column, in which a trial counts by its squared amplitude. */
export function weightedMeans(values: Matrix, amplitudes: Matrix): number[] {
  return Array.from({ length: values.cols }, (_, f) => {
    const weights = columnOf(amplitudes, f).map((amplitude) => amplitude ** 2);
    return dot(weights, columnOf(values, f)) / weights.reduce((sum, weight) => sum + weight) || 0;
  });
}

/** Starts as the thesis does: the maps held, amplitudes of 1, and latencies by cross-correlation. */
export function* startFrom(
  maps: Matrix,
  trialCount: number,
  bins: number,
  maxShift: number,
  order: number,
): Solver<Factors> {
  const count = maps.cols;
  const amplitudes = matrixOf(trialCount, count, () => 1);
  const plain = {
    maps: withUnitColumns(maps),
    waveforms: zeros(count, 2 * bins),
    amplitudes,
    latencies: zeros(trialCount, count),
  };
  let point = yield* pointAfter(plain, "sum", EXACT);
  for (let pass = 0; pass < ALIGNING_PASSES; pass++) point = yield* pointAfter(point, "search", EXACT);
  const centres = weightedMeans(point.latencies, point.amplitudes);
  const latencies = matrixOf(trialCount, count, (j, f) =>
    within(point.latencies.data[j * count + f] - centres[f], maxShift),
  );
  point = yield* pointAfter({ ...point, latencies }, "sum", EXACT);
  return yield* pointAfter(point, "search", order);
}

function within(value: number, limit: number): number {
  return Math.max(-limit, Math.min(limit, value));
}

/** How far beyond three successive points their limit seems to lie: the length of the first step over that of its change. */
function stretchOf([a, b, c]: Point[]): number {
  const sums = [0, 0];
  for (let at = 0; at < a.amplitudes.data.length; at++) {
    const [first, second, third] = [a.amplitudes.data[at], b.amplitudes.data[at], c.amplitudes.data[at]];
    sums[0] += (second - first) ** 2;
    sums[1] += (third - 2 * second + first) ** 2;
  }
  return Math.sqrt(sums[0] / sums[1]) || 1;
}

/** Along the parabola through three successive points, of which a stretch of 1 gives the last. */
function extrapolate([a, b, c]: Point[], stretch: number, maxShift: number): Factors {
  const beyond = (key: "maps" | "amplitudes" | "latencies", limit = Infinity): Matrix => ({
    ...a[key],
    data: a[key].data.map((first, at) => {
      const step = b[key].data[at] - first;
      return within(first + 2 * stretch * step + stretch ** 2 * (c[key].data[at] - b[key].data[at] - step), limit);
    }),
  });
  return {
    ...c,
    maps: withUnitColumns(beyond("maps")),
    amplitudes: beyond("amplitudes"),
    latencies: beyond("latencies", maxShift),
  };
}

/**
 * A sweep updates maps and waveforms, then latencies and amplitudes. An iteration is two sweeps, a leap along their
 * path, and a sweep from there, which is kept if it has gained. So the loss never rises.
 */
export function* descend(
  start: Factors,
  power: number,
  maxShift: number,
  order: number,
  stopping: Stopping,
): Solver<Run<Factors>> {
  const stepMaps = mapStepper();
  const sweep = (from: Point, action: Pass["action"] = "refine"): Solver<Point> =>
    pointAfter({ ...from, ...stepMaps(from.sums, from) }, action, order);
  let point = yield* pointAfter(start, "sum", order);
  let longest = STRETCH.first;
  let converged = false;
  const history: number[] = [];
  while (history.length < stopping.maxIterations && !converged && Number.isFinite(point.explained)) {
    const before = point.explained;
    const searches = history.length % SEARCH_PERIOD === 1 || history.at(-1)! < stopping.tolerance;
    const path = [point, yield* sweep(point)];
    path.push((point = yield* sweep(path[1])));
    const stretch = Math.min(longest, stretchOf(path));
    if (stretch > 1.1) {
      const landed = yield* sweep(yield* pointAfter(extrapolate(path, stretch, maxShift), "sum", order));
      const hasGained = landed.explained > point.explained;
      if (hasGained) point = landed;
      if (!hasGained) longest = Math.max(2, stretch / STRETCH.factor);
      else if (stretch === longest) longest = Math.min(STRETCH.most, longest * STRETCH.factor);
    }
    if (searches) point = yield* sweep(point, "search");
    history.push(fallOfLoss(power - before, power - point.explained, power));
    converged = searches && history.at(-1)! < stopping.tolerance;
  }
  return { model: point, loss: power - point.explained, converged, history };
}
