// An epoch's events and sources along the vertical and the horizontal axis of the eyes.
import type { SampleRange } from "../../../common/model/timeline.ts";
import type { Team } from "../../backend/threads/team.ts";
import { dot, scaled } from "../../linalg/vectors.ts";
import { blinkLikeness, meanField } from "./blink-evidence.ts";
import { blinkSources } from "./blink-sources.ts";
import type { Blinks } from "./blinks.ts";
import type { Epoch } from "./epoch.ts";
import { findSlowSwings, findSteps, horizontalLikeness, type Movement } from "./movements.ts";
import { weightedSum } from "./signals.ts";
import { slowEpisodeTest } from "./slow-activity.ts";
import { backgroundCovariance, regressionMap, samplesOf, type Source, sourceOfField } from "./spatial-filter.ts";
import { fieldOf, unitLength, type View, type ViewedAxis, without } from "./view.ts";
import { type Found, touches, type Wave } from "./waves.ts";

export interface FoundAxis {
  events: Found[];
  sources: Source[];
}

/** Smaller movements are not worth a window: in volts on the forehead or temple, and over the EEG's usual size. */
const LEAST = { vertical: [35e-6, 2], horizontal: [15e-6, 1.2], slow: [25e-6, 1.5] };

function leastOf({ channels, scales }: Epoch, view: View, movement: keyof typeof LEAST): number {
  const [volts, times] = LEAST[movement];
  const usual = scales[channels.findIndex(({ type }) => type === view.kind)];
  return view.kind === "meg" ? 0 : Math.max(volts, times * usual);
}

const isWithin = (at: number, events: Found[], part: "core" | "window"): boolean =>
  events.some((event) => at >= event[part].start && at < event[part].stop);

/** Ends an event's window short of the waves, which would otherwise lose their slow part and keep a sharp rest. */
function sparing({ window, ...event }: Found, waves: Wave[]): Found {
  let { start, stop } = window;
  for (const wave of waves) {
    if (wave.peak < event.at) start = Math.max(start, Math.min(wave.stop, event.core.start));
    else stop = Math.min(stop, Math.max(wave.start, event.core.stop));
  }
  return { ...event, window: { start, stop } };
}

export function verticalAxis(team: Team, epoch: Epoch, view: View, blinks: Blinks): FoundAxis {
  const own = [unitLength(view.see(blinks.source.map))];
  const steps = findSteps(epoch, blinks.source.weights, leastOf(epoch, view, "vertical"), 4).filter(
    ({ at, field }) => !isWithin(at, blinks.events, "core") && blinkLikeness(view, field, own) > 0.85,
  );
  const found = [...blinks.events, ...steps];
  const spared = blinks.others.filter(({ peak }) => !isWithin(peak, found, "core"));
  const events = found.map((event) => sparing(event, spared));
  const cores = events.map(({ core }) => core);
  const sources = blinkSources(team, epoch, view, blinks.source, cores);
  const isInEpisode = slowEpisodeTest(epoch, view, sources, events);
  return {
    // In an episode, only the blinks are worth what their windows cost.
    events: events.flatMap((event) =>
      !isInEpisode(event) ? event : event.type === "blink" ? { ...event, window: event.core } : [],
    ),
    sources,
  };
}

/** @param epoch with the vertical events subtracted */
export function horizontalAxis(team: Team, epoch: Epoch, view: View): FoundAxis | undefined {
  if (!view.horizontal) return undefined;
  const { weights } = view.horizontal;
  const learntFrom = ({ type, core, window }: Movement): SampleRange => (type === "saccade" ? core : window);
  const isClear = (least: number) => (movement: Movement) =>
    horizontalLikeness(view, movement.field) > least && !touches(epoch.excluded, learntFrom(movement));
  const clearSteps = findSteps(epoch, weights, leastOf(epoch, view, "horizontal"), 3.5).filter(isClear(0.8));
  const swings = findSlowSwings(epoch, weights, leastOf(epoch, view, "slow")).filter(isClear(0.9));
  const clear = clearSteps.length >= 3 ? clearSteps : [...clearSteps, ...swings];
  if (clear.length === 0) return undefined;
  const field = meanField(clear);
  // One or two may be chance, unless they are beyond doubt.
  const isSure = clear.length >= 3 || clear.some(({ strength }) => strength > 6);
  if (!isSure || horizontalLikeness(view, field) < 0.85) return undefined;
  const background = backgroundCovariance(team, epoch, clear.map(learntFrom));
  const source = sourceOfField(epoch, background, scaled(field, 1 / dot(field, weights)));
  const own = unitLength(view.see(field));
  const fainter = findSteps(epoch, source.weights, leastOf(epoch, view, "horizontal"), 3.5).filter(
    (step) =>
      !isWithin(step.at, clearSteps, "core") &&
      dot(unitLength(without(view.see(step.field), view.vertical.variants[0])), own) > 0.5,
  );
  const steps = [...clearSteps, ...fainter];
  const events = [...steps, ...swings.filter(({ at }) => !isWithin(at, steps, "window"))];
  const isInEpisode = slowEpisodeTest(epoch, view, [source], events);
  return { events: events.filter((event) => !isInEpisode(event)), sources: [source] };
}

/**
 * For a recording in which nothing was found, so that a reviewer can still add an event. Its map comes from the moments
 * that look most like the eyes, which are likely to be the missed events.
 */
export function assumedAxis(epoch: Epoch, view: View, { weights, variants }: ViewedAxis): FoundAxis {
  const signal = weightedSum(weights, epoch.band);
  const largest = samplesOf(epoch, [], "outside")
    .sort((a, b) => Math.abs(signal[b]) - Math.abs(signal[a]))
    .slice(0, 300);
  const likeliest = largest
    .map((t) => ({
      t,
      score: signal[t] ** 2 * dot(unitLength(view.see(fieldOf(epoch.band, [t, t]))), variants[0]) ** 8,
    }))
    .sort((a, b) => b.score - a.score)
    .slice(0, 12);
  return {
    events: [],
    sources: [
      {
        weights,
        map: regressionMap(
          epoch,
          signal,
          likeliest.map(({ t }) => t),
        ),
      },
    ],
  };
}
