// An epoch's events and sources along the vertical and the horizontal axis of the eyes.
import type { Team } from "../../backend/threads/team.ts";
import { dot, scaled } from "../../linalg/vectors.ts";
import { blinkLikeness, meanField } from "./blink-evidence.ts";
import type { Blinks } from "./blinks.ts";
import type { Epoch } from "./epoch.ts";
import { findSlowSwings, findSteps, horizontalLikeness, type Movement } from "./movements.ts";
import { weightedSum } from "./signals.ts";
import {
  backgroundCovariance,
  covariance,
  regressionMap,
  samplesOf,
  type Source,
  sourceOfField,
  strongestSources,
  usualPower,
} from "./spatial-filter.ts";
import { unitLength, type View, type ViewedAxis, without } from "./view.ts";
import { type Found, touches } from "./waves.ts";

export interface FoundAxis {
  events: Found[];
  sources: Source[];
}

/** Lids and eyeballs move differently, and the two eyes need not agree, so blinks can have several sources. */
const MOST_SOURCES = 5;
/** In volts on the forehead or temple. */
const LEAST_VOLTS = { vertical: 30e-6, horizontal: 12e-6, slow: 25e-6 };

const leastOf = (view: View, size: keyof typeof LEAST_VOLTS): number => (view.kind === "meg" ? 0 : LEAST_VOLTS[size]);

const isWithin = (at: number, events: Found[], part: "core" | "window"): boolean =>
  events.some((event) => at >= event[part].start && at < event[part].stop);

/** The shares of a field's energy that lie over the front of the head on the left and on the right. */
function frontalShares(view: View, seen: Float64Array): [left: number, right: number] {
  const shares: [number, number] = [0, 0];
  unitLength(seen).forEach((value, row) => {
    const [x, y] = view.directions[row] ?? [0, 0];
    const right = Math.max(0, Math.min(1, 0.5 + 5 * x));
    if (y < 0.45) return;
    shares[0] += (1 - right) * value ** 2;
    shares[1] += right * value ** 2;
  });
  return shares;
}

export function verticalAxis(team: Team, epoch: Epoch, view: View, blinks: Blinks): FoundAxis {
  const own = [unitLength(view.see(blinks.source.map))];
  const steps = findSteps(epoch, blinks.source.weights, leastOf(view, "vertical"), 4).filter(
    ({ at, field }) => !isWithin(at, blinks.events, "core") && blinkLikeness(view, field, own) > 0.8,
  );
  const events = [...blinks.events, ...steps];
  const cores = events.map(({ core }) => core);
  const during = samplesOf(epoch, cores, "inside");
  if (during.length === 0) return { events, sources: [blinks.source] };
  const background = backgroundCovariance(team, epoch, cores);
  const [first, ...others] = strongestSources(
    covariance(team, epoch, during),
    background,
    Math.min(MOST_SOURCES, Math.ceil(epoch.rows.length / 2)),
  );
  // Something else, such as a loose electrode, may grow more during the events than the blinks do.
  if (!first || Math.abs(dot(unitLength(view.see(first.map)), own[0])) < 0.9)
    return { events, sources: [blinks.source] };
  const main = unitLength(view.see(first.map));
  // A further source must lie at the front, and be on both sides or in most events. A spike on a blink is neither.
  const further = others.filter((source) => {
    const [left, right] = frontalShares(view, without(view.see(source.map), main));
    if (source.ratio < 2.5 || left + right < 0.55) return false;
    return Math.min(left, right) > 0.2 || usualPower(epoch, source, cores) > 1.5;
  });
  return { events, sources: [first, ...further] };
}

/** @param epoch with the vertical events subtracted */
export function horizontalAxis(team: Team, epoch: Epoch, view: View): FoundAxis | undefined {
  if (!view.horizontal) return undefined;
  const { weights } = view.horizontal;
  const isClear = (least: number) => (movement: Movement) =>
    horizontalLikeness(view, movement.field) > least && !touches(epoch.excluded, movement.core);
  const clearSteps = findSteps(epoch, weights, leastOf(view, "horizontal"), 3.5).filter(isClear(0.8));
  const swings = findSlowSwings(epoch, weights, leastOf(view, "slow")).filter(isClear(0.9));
  const clear = clearSteps.length >= 3 ? clearSteps : [...clearSteps, ...swings];
  if (clear.length === 0) return undefined;
  const field = meanField(clear);
  // One or two may be chance, unless they are beyond doubt.
  const isSure = clear.length >= 3 || clear.some(({ strength }) => strength > 6);
  if (!isSure || horizontalLikeness(view, field) < 0.85) return undefined;
  const background = backgroundCovariance(
    team,
    epoch,
    clear.map(({ window }) => window),
  );
  const source = sourceOfField(epoch, background, scaled(field, 1 / dot(field, weights)));
  const own = unitLength(view.see(field));
  const fainter = findSteps(epoch, source.weights, leastOf(view, "horizontal"), 3.5).filter(
    (step) =>
      !isWithin(step.at, clearSteps, "core") &&
      dot(unitLength(without(view.see(step.field), view.vertical.variants[0])), own) > 0.5,
  );
  const steps = [...clearSteps, ...fainter];
  return { events: [...steps, ...swings.filter(({ at }) => !isWithin(at, steps, "window"))], sources: [source] };
}

/** For a recording in which nothing was found, so that a reviewer can still add an event. */
export function assumedAxis(epoch: Epoch, { weights }: ViewedAxis): FoundAxis {
  const map = regressionMap(epoch, weightedSum(weights, epoch.band), samplesOf(epoch, [], "outside"));
  return { events: [], sources: [{ weights, map }] };
}
