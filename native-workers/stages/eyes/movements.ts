// Saccades are steps: the eyes' signal changes within a few hundredths of a second and then holds, as no brain wave does.
// Slow eye movements are told by their field alone, so only horizontal ones, which pull the temples apart, are taken.
import { extremes, robustSpread } from "../../../common/math/statistics.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import { dot, scaled } from "../../linalg/vectors.ts";
import { butterworth } from "../../signal/butterworth.ts";
import { byPiece, type Epoch } from "./epoch.ts";
import { fieldOf, likeness, unitLength, type View, without } from "./view.ts";
import { type Found, touches, traceOf } from "./waves.ts";

export interface Movement extends Found {
  /** Turned so that the trace rises. */
  field: Float64Array;
  /** Over the usual size of the same measure. */
  strength: number;
}

/** In seconds from the middle of a step. */
const STEP = { moved: 0.035, near: 0.11, held: 0.26 };
const SACCADE = { before: 0.3, after: 0.9, core: 0.15 };

/** The steps of the trace that the weights give, of at least `leastSize` and `leastStrength`. */
export function findSteps(epoch: Epoch, weights: Float64Array, leastSize: number, leastStrength: number): Movement[] {
  const samples = (seconds: number): number => Math.round(seconds * epoch.rate);
  const [moved, near, held] = [STEP.moved, STEP.near, STEP.held].map(samples);
  const trace = traceOf(epoch, weights, 0.02);
  const totals = new Float64Array(trace.length + 1);
  trace.forEach((value, t) => (totals[t + 1] = totals[t] + value - trace[0]));
  const level = (from: number, to: number): number => (totals[to + 1] - totals[from]) / (to - from + 1);
  const change = (t: number, from: number, to: number): number => level(t + from, t + to) - level(t - to, t - from);
  const jumps = new Float64Array(trace.length);
  for (const { start, stop } of epoch.pieces)
    for (let t = start + held; t < stop - held; t++) jumps[t] = change(t, 1, near);
  const { spread } = robustSpread(jumps.filter(Boolean));
  const steps: Movement[] = [];
  jumps.forEach((jump, t) => {
    if (!(Math.abs(jump) > Math.max(leastSize, leastStrength * spread))) return;
    const [least, most] = extremes(jumps, t - near, t + near + 1);
    if (jump !== (jump > 0 ? most : least)) return;
    const size = change(t, moved, near);
    const isFast = change(t, moved, moved) / size > 0.65;
    const drifts = [
      level(t + near, t + held) - level(t + moved, t + near),
      level(t - near, t - moved) - level(t - held, t - near),
    ];
    const holds = drifts.every((drift) => Math.abs(drift / size) < 0.45) && change(t, near, held) / size > 0.5;
    const core = { start: t - samples(SACCADE.core), stop: t + samples(SACCADE.core) };
    if (!isFast || !holds || touches(epoch.disturbed, core)) return;
    steps.push({
      type: "saccade",
      at: t,
      core,
      window: { start: t - samples(SACCADE.before), stop: t + samples(SACCADE.after) },
      field: scaled(
        fieldOf(epoch.rows, [t + moved, t + samples(0.16)], [t - samples(0.16), t - moved]),
        Math.sign(size),
      ),
      strength: Math.abs(jump) / spread,
    });
  });
  return steps;
}

/**
 * The cosine with the nearest field of a horizontal movement, apart from any vertical one. It is 0 unless both sides of
 * the head take part, in opposite directions: a pop of one electrode or a wave of one hemisphere does not do that.
 */
export function horizontalLikeness(view: View, field: Float64Array): number {
  const { variants } = view.horizontal!;
  const upwards = view.vertical.variants[0];
  const whole = view.see(field);
  const seen = Math.abs(dot(unitLength(whole), upwards)) < 0.75 ? without(whole, upwards) : whole;
  const [left, right] = [-1, 1].map((side) => {
    const half = variants[0].map((value, row) => (side * (view.directions[row]?.[0] ?? 0) > 0 ? value : 0));
    return dot(seen, half) / dot(half, half);
  });
  if (!(Math.min(left, right) > 0.35 * Math.max(left, right))) return 0;
  return likeness(
    seen,
    variants.map((variant) => unitLength(without(variant, upwards))),
  );
}

/** Half-waves of 0.8 to 4 s, which are slower than delta activity, of at least `leastSize`. */
export function findSlowSwings(epoch: Epoch, weights: Float64Array, leastSize: number): Movement[] {
  const { rate, pieces } = epoch;
  const whole = traceOf(epoch, weights, 0.02);
  const trace = byPiece(pieces, whole, (part) => butterworth(part, rate, { low: 0.1, high: 1 }));
  const { spread } = robustSpread(byPiece(pieces, whole, (part) => butterworth(part, rate, { low: 1 })));
  const swings: Movement[] = [];
  function consider({ start, stop }: SampleRange): void {
    const seconds = (stop - start) / rate;
    if (seconds < 0.8 || seconds > 4 || touches(epoch.disturbed, { start, stop })) return;
    let at = start;
    for (let t = start; t < stop; t++) if (Math.abs(trace[t]) > Math.abs(trace[at])) at = t;
    const size = Math.abs(trace[at]);
    if (size < Math.max(leastSize, 3 * spread)) return;
    const reach = Math.round((stop - start) / 8);
    const middle: [number, number] = [Math.max(start, at - reach), Math.min(stop - 1, at + reach)];
    const field = fieldOf(epoch.rows, middle, [start, start + reach], [stop - 1 - reach, stop - 1]);
    const margin = Math.round(0.15 * rate);
    swings.push({
      type: "slow eye movement",
      at,
      core: { start: at, stop: at },
      window: { start: start - margin, stop: stop + margin },
      field: scaled(field, Math.sign(trace[at])),
      strength: size / spread,
    });
  }
  for (const piece of pieces) {
    let start: number | undefined;
    for (let t = piece.start + 1; t < piece.stop; t++) {
      if (trace[t] > 0 === trace[t - 1] > 0) continue;
      if (start !== undefined) consider({ start, stop: t });
      start = t;
    }
  }
  return swings;
}
