import type { Decomposition } from "../../../common/model/decomposition.ts";
import { InputError } from "../../../common/errors.ts";
import type { SourceRequest, SourceTrials } from "../../../common/model/evoked.ts";
import { mean } from "../../../common/math/statistics.ts";
import type { Analysis } from "../analysis.ts";
import { sourcesAsSignals } from "../clean.ts";
import type { TrialLayout } from "../trials/candidates.ts";
import { forDisplay, groupsOf, MOST_ROWS, timesOf } from "../views/trials.ts";
import { modelValues, sensorValues, singleChannelValues } from "./estimates.ts";
import { readTrials } from "./read-trials.ts";
import { type TimedTrial, timedTrials } from "./timed-trials.ts";

interface Source extends Pick<SourceTrials, "estimates" | "sensor" | "leftOutCount"> {
  key: string;
  trials: TimedTrial[];
  signals: Float64Array[];
}

/** The last source that was read, so that another order or alignment costs no pass over the file. */
const lastSource = new WeakMap<TrialLayout, Source>();

function readSource(analysis: Analysis, decomposition: Decomposition, component: number): Source {
  const { fingerprint, fitConditions, trialModel } = decomposition;
  const key = JSON.stringify([fingerprint, fitConditions, component]);
  const last = lastSource.get(analysis.trials());
  if (last?.key === key) return last;

  const all = timedTrials(analysis, decomposition);
  const trials = all.filter(({ leftOut }) => leftOut === null);
  const signals = [...readTrials(analysis, sourcesAsSignals(analysis, decomposition), trials, [component - 1])].flat();
  const { sensor, ...ofSensor } = sensorValues(analysis, decomposition, component, trials);
  const estimates = {
    model: trialModel && modelValues(trialModel, component, trials),
    source: singleChannelValues(analysis, signals),
    sensor: ofSensor,
  };
  const source = { key, trials, signals, estimates, sensor, leftOutCount: all.length - trials.length };
  lastSource.set(analysis.trials(), source);
  return source;
}

/** The signal at t + shift samples, by cubic interpolation. NaN outside the trial. */
function advanced(signal: Float64Array, shift: number): Float64Array {
  const last = signal.length - 1;
  const whole = Math.floor(shift);
  const u = shift - whole;
  return signal.map((_, t) => {
    if (!(t + shift >= 0 && t + shift <= last)) return NaN;
    const at = (offset: number): number => signal[Math.max(0, Math.min(last, t + whole + offset))];
    const [a, b, c, d] = [at(-1), at(0), at(1), at(2)];
    return b + (u / 2) * (c - a + u * (2 * a - 5 * b + 4 * c - d + u * (3 * (b - c) + d - a)));
  });
}

/** At display size, and at each time over the signals that have a value there. */
export function averageOf(signals: Float64Array[]): Float32Array {
  return forDisplay(signals[0].map((_, t) => mean(signals.map((signal) => signal[t]).filter(Number.isFinite))));
}

export function viewSourceTrials(
  analysis: Analysis,
  decomposition: Decomposition,
  request: SourceRequest,
): SourceTrials {
  const { component, condition, order } = request;
  if (component > decomposition.components.length) throw new InputError(`There is no component ${component}.`);
  const { trials, signals, estimates, sensor, leftOutCount } = readSource(analysis, decomposition, component);
  const { samplingRate } = analysis.prepared().recording.header;
  const estimate = estimates[request.estimate] ? request.estimate : "source";
  const { latencies } = estimates[estimate]!;

  const rank = (j: number): number =>
    order === "time" ? j : order === "latency" ? latencies[j] : (trials[j].reactionTime ?? Number.MAX_VALUE);
  const shown = [...trials.keys()]
    .filter((j) => condition === null || trials[j].condition === condition)
    .sort((a, b) => rank(a) - rank(b));
  if (shown.length === 0)
    throw new InputError(`No trial of the condition "${condition}" has latencies. Choose another condition.`);
  const before = shown.map((j) => signals[j]);
  const after = shown.map((j) => advanced(signals[j], latencies[j] * samplingRate));
  const imageOf = (rows: Float64Array[]): Float32Array[] => groupsOf(rows, MOST_ROWS).map(averageOf);
  return {
    ...{ component, leftOutCount, estimate, estimates, sensor },
    trials: trials.map(({ id, condition, onset, reactionTime }) => ({ id, condition, onset, reactionTime })),
    times: timesOf(analysis.trials(), samplingRate),
    shownCount: shown.length,
    images: { before: imageOf(before), after: imageOf(after) },
    averages: { before: averageOf(before), after: averageOf(after) },
  };
}
