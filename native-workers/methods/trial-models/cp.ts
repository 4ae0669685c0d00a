// CP by alternating least squares (Kohl 2013, eqs. 5.49 to 5.51), with a search along the line of the last step.
import { type Matrix, matrixOf, multiply, rowOf, transpose, zeros } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import { solvePositive } from "../../linalg/cholesky.ts";
import { addScaled, dot, scaled } from "../../linalg/vectors.ts";
import { multiplyColumns } from "../../backend/kernels/products.ts";
import { allocateStack } from "../../backend/layouts.ts";
import type { Team } from "../../backend/threads/team.ts";
import { powerOf, type TrialSignals } from "../evoked-ica/ica.ts";
import { bestOf, fallOfLoss, type Fit, outcomesOf, type Run, runTogether, type Stopping } from "./model.ts";

/** Each has one row a source. */
export interface CpFactors {
  maps: Matrix;
  waveforms: Matrix;
  amplitudes: Matrix;
}

/** With X as (trials x dimensions) x samples, asks for `factor` X' to sum over time, and else for `factor` X. */
interface Product {
  factor: Matrix;
  overTime: boolean;
}

/** Factors, and their waveforms' products with the data. */
type Point = CpFactors & { seen: Matrix };

const RIDGE = 1e-13;
/** The lengths that the line search tries, in units of the last step. */
const STEPS = Array.from({ length: 56 }, (_, k) => 2 ** (k / 4 - 3));

function gram(a: Matrix, b = a): Matrix {
  return matrixOf(a.rows, b.rows, (f, g) => dot(rowOf(a, f), rowOf(b, g)));
}

function leastSquares(products: Matrix, first: Matrix, second: Matrix): Matrix {
  const [a, b] = [gram(first), gram(second)];
  return solvePositive({ ...a, data: a.data.map((value, at) => value * b.data[at]) }, products, RIDGE);
}

/** sources x trials */
function sumOverDimensions(seen: Matrix, { rows, cols, data }: Matrix): Matrix {
  const sums = zeros(rows, seen.cols / cols);
  for (let at = 0, from = 0; at < sums.data.length; at++) {
    const first = Math.floor(at / sums.cols) * cols;
    let sum = 0;
    for (let d = 0; d < cols; d++) sum += seen.data[from++] * data[first + d];
    sums.data[at] = sum;
  }
  return sums;
}

/** sources x dimensions */
function sumOverTrials(seen: Matrix, { rows, cols, data }: Matrix): Matrix {
  const size = seen.cols / cols;
  const sums = zeros(rows, size);
  for (let at = 0, from = 0; at < data.length; at++) {
    const first = Math.floor(at / cols) * size;
    for (let d = 0; d < size; d++) sums.data[first + d] += seen.data[from++] * data[at];
  }
  return sums;
}

/** Eq. 5.40, transposed. */
function khatriRao(amplitudes: Matrix, { rows, cols, data }: Matrix): Matrix {
  const product = zeros(rows, amplitudes.cols * cols);
  for (let at = 0, to = 0; at < amplitudes.data.length; at++) {
    const first = Math.floor(at / amplitudes.cols) * cols;
    for (let d = 0; d < cols; d++) product.data[to++] = amplitudes.data[at] * data[first + d];
  }
  return product;
}

function combine(a: Point, factor: number, b: Point): Point {
  const sum = (key: keyof Point): Matrix => {
    const data = a[key].data.slice();
    addScaled(data, factor, b[key].data);
    return { ...a[key], data };
  };
  return { maps: sum("maps"), waveforms: sum("waveforms"), amplitudes: sum("amplitudes"), seen: sum("seen") };
}

/** The loss less the data's power at `point` + α `step`: a polynomial of degree 6, which needs no pass over the data. */
function lossAlong(point: Point, step: Point): (alpha: number) => number {
  const ends = [point, step];
  const overlap = [0, 0, 0, 0];
  ends.forEach(({ seen }, i) =>
    ends.forEach(({ maps }, j) => {
      const sums = sumOverDimensions(seen, maps).data;
      ends.forEach(({ amplitudes }, k) => (overlap[i + j + k] += dot(sums, amplitudes.data)));
    }),
  );
  const modes = (["maps", "waveforms", "amplitudes"] as const).map((key) => {
    const mixed = gram(point[key], step[key]);
    addScaled(mixed.data, 1, transpose(mixed).data);
    return [gram(point[key]).data, mixed.data, gram(step[key]).data];
  });
  return (alpha) => {
    let loss = -2 * overlap.reduceRight((sum, term) => sum * alpha + term);
    for (let at = 0; at < modes[0][0].length; at++) {
      let term = 1;
      for (const mode of modes) term *= mode[0][at] + alpha * (mode[1][at] + alpha * mode[2][at]);
      loss += term;
    }
    return loss;
  };
}

function* sweep(point: Point): Generator<Product, Point, Matrix> {
  const amplitudes = leastSquares(sumOverDimensions(point.seen, point.maps), point.maps, point.waveforms);
  const maps = leastSquares(sumOverTrials(point.seen, amplitudes), amplitudes, point.waveforms);
  const waveforms = leastSquares(yield { factor: khatriRao(amplitudes, maps), overTime: false }, amplitudes, maps);
  return { maps, waveforms, amplitudes, seen: yield { factor: waveforms, overTime: true } };
}

/** An iteration is two sweeps and a search along the second. Searching after each would let the rounding of `seen` grow. */
function* descend(start: CpFactors, power: number, stopping: Stopping): Generator<Product, Run<CpFactors>, Matrix> {
  let point: Point = { ...start, seen: yield { factor: start.waveforms, overTime: true } };
  let loss = power;
  const history: number[] = [];
  while (history.length < stopping.maxIterations && !(history.at(-1)! < stopping.tolerance) && !Number.isNaN(loss)) {
    const first = yield* sweep(point);
    const second = yield* sweep(first);
    const step = combine(second, -1, first);
    const along = lossAlong(second, step);
    let [alpha, least] = [0, along(0)];
    for (const length of STEPS) {
      const value = along(length);
      if (value < least - 1e-13 * power) [alpha, least] = [length, value];
    }
    point = combine(second, alpha, step);
    history.push(fallOfLoss(loss, power + least, power));
    loss = power + least;
  }
  return { model: point, loss, history, converged: history.at(-1)! < stopping.tolerance };
}

/** Holds a matrix in the team's memory, and multiplies the rows of several others by it in one round. */
function multiplierOf(
  team: Team,
  rows: number,
  cols: number,
  row: (i: number) => ArrayLike<number>,
): (factors: Matrix[]) => Matrix[] {
  const right = allocateStack(team, 1, rows, cols);
  const { width } = right;
  for (let i = 0; i < rows; i++) right.data.set(row(i), i * width);
  return (factors) =>
    team.scope(() => {
      const count = factors[0].rows;
      // The kernel is fastest on four rows at a time.
      const height = 4 * Math.ceil((factors.length * count) / 4);
      const left = { rows: height, cols: rows, data: team.float64(height * rows) };
      factors.forEach(({ data }, k) => left.data.set(data, k * count * rows));
      const out = allocateStack(team, 1, height, cols);
      multiplyColumns(team, { left, right, out, isDeep: true });
      return factors.map((_, k) => {
        const product = zeros(count, cols);
        for (let f = 0, from = k * count * width; f < count; f++, from += width)
          product.data.set(out.data.subarray(from, from + cols), f * cols);
        return product;
      });
    });
}

/** One run for each start. A start's amplitudes play no part, since they are the first to be fitted. */
export function solveCp(
  team: Team,
  trials: TrialSignals,
  starts: CpFactors[],
  stopping: Stopping,
  onProgress: OnProgress,
): Run<CpFactors>[] {
  const signals = trials.flat();
  const { length } = signals[0];
  const power = powerOf(signals);
  const instant = new Float64Array(signals.length);
  return team.scope(() => {
    const overSignals = multiplierOf(team, signals.length, length, (i) => signals[i]);
    const overTime = multiplierOf(team, length, signals.length, (t) => {
      for (let i = 0; i < signals.length; i++) instant[i] = signals[i][t];
      return instant;
    });
    // All starts keep step, so they ask for the same kind of product.
    const answer = (asked: Product[]): Matrix[] =>
      (asked[0].overTime ? overTime : overSignals)(asked.map(({ factor }) => factor));
    return runTogether(
      starts.map((start) => descend(start, power, stopping)),
      answer,
      "CP",
      onProgress,
    );
  });
}

function sourcesOf(
  trials: TrialSignals,
  { maps, waveforms }: CpFactors,
): { amplitudes: Matrix; sources: TrialSignals } {
  const signals = trials.flat();
  const seen = matrixOf(waveforms.rows, signals.length, (f, i) => dot(rowOf(waveforms, f), signals[i]));
  const amplitudes = transpose(leastSquares(sumOverDimensions(seen, maps), maps, waveforms));
  const sources = trials.map((_, j) =>
    Array.from(rowOf(amplitudes, j), (amplitude, f) => scaled(rowOf(waveforms, f), amplitude)),
  );
  return { amplitudes, sources };
}

/** @param startMaps dimensions x sources. Each start has the waveforms that its maps give the average trial. */
export function fitCp(
  team: Team,
  trials: TrialSignals,
  startMaps: Matrix[],
  stopping: Stopping,
  onProgress: OnProgress,
): Fit {
  const average = zeros(trials[0].length, trials[0][0].length);
  for (const signals of trials) signals.forEach((signal, d) => addScaled(rowOf(average, d), 1 / trials.length, signal));
  const starts = startMaps.map(transpose).map((maps) => ({
    maps,
    waveforms: solvePositive(gram(maps), multiply(maps, average), RIDGE),
    amplitudes: zeros(maps.rows, trials.length),
  }));
  const runs = solveCp(team, trials, starts, stopping, onProgress);
  const bestStart = bestOf(runs);
  const { model, converged, history } = runs[bestStart];
  return {
    ...{ converged, history, bestStart, waveforms: model.waveforms },
    ...sourcesOf(trials, model),
    maps: transpose(model.maps),
    latencies: zeros(trials.length, model.maps.rows),
    starts: outcomesOf(runs, powerOf(trials.flat())),
    sourcesIn: (others) => sourcesOf(others, model).sources,
  };
}
