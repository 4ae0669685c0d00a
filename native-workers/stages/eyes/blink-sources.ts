// The sources that are subtracted during blinks. They are learnt from the blinks, but held to fields that eyes can make.
import { median } from "../../../common/math/statistics.ts";
import { rowOf } from "../../../common/math/matrix.ts";
import type { SampleRange } from "../../../common/model/timeline.ts";
import type { Team } from "../../backend/threads/team.ts";
import { addScaled, dot } from "../../linalg/vectors.ts";
import type { Epoch } from "./epoch.ts";
import {
  backgroundCovariance,
  covariance,
  samplesOf,
  type Source,
  sourceOfField,
  strongestSources,
  usualPower,
} from "./spatial-filter.ts";
import { fieldOf, unitLength, type View, without } from "./view.ts";

/** Lids and eyeballs move differently, and the two eyes need not agree, so blinks can have several sources. */
const MOST_SOURCES = 5;
/** How far to each side a sample is compared, to see what is sharp. */
const SPIKE_SECONDS = 0.03;
/** The share of a spike's power at its peak that is added to the background. */
const SPIKE_WEIGHT = 0.05;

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

/** For each core, the field of a spike that falls in it: a sharp transient that is not mostly at the front. */
function spikeFields(
  epoch: Epoch,
  view: View,
  blink: Float64Array,
  cores: SampleRange[],
): (Float64Array | undefined)[] {
  if (view.kind === "eog") return [];
  const apart = Math.round(SPIKE_SECONDS * epoch.rate);
  const length = epoch.disturbed.length;
  const sharpAt = (t: number): Float64Array =>
    fieldOf(epoch.band, [t, t], [t - apart, t - apart], [t + apart, t + apart]);
  const inCores = cores.map(({ start, stop }) => {
    const [from, to] = [Math.max(apart, start), Math.min(length - apart, stop)];
    return Array.from({ length: to - from }, (_, k) => {
      const seen = view.see(sharpAt(from + k));
      const own = dot(seen, blink) ** 2;
      return { at: from + k, own, other: dot(seen, seen) - own };
    });
  });
  const usual = median(inCores.flat().map(({ other }) => other));
  return inCores.map((samples) => {
    const [top] = samples.sort((a, b) => b.other - a.other);
    if (!top || top.other < Math.max(12 * usual, top.own)) return undefined;
    const field = sharpAt(top.at);
    const [left, right] = frontalShares(view, view.see(field));
    return left + right < 0.7 ? field : undefined;
  });
}

/** @param usual the source of the clear blinks, which stands in where nothing better can be learnt */
export function blinkSources(team: Team, epoch: Epoch, view: View, usual: Source, allCores: SampleRange[]): Source[] {
  const own = unitLength(view.see(usual.map));
  const spikes = spikeFields(epoch, view, own, allCores);
  const background = backgroundCovariance(team, epoch, allCores);
  for (const field of spikes)
    field?.forEach((value, row) => addScaled(rowOf(background, row), SPIKE_WEIGHT * value, field));
  const cores = allCores.filter((_, k) => !spikes[k]);
  const during = covariance(team, epoch, samplesOf(epoch, cores, "inside"));
  const [first, ...others] = strongestSources(
    during,
    background,
    Math.min(MOST_SOURCES, Math.ceil(epoch.rows.length / 5)),
  );
  const main = first && unitLength(view.see(first.map));
  // Something else, such as a loose electrode, may grow more during the events than the blinks do.
  if (!main || Math.abs(dot(main, own)) < 0.9) return [sourceOfField(epoch, background, usual.map)];
  const further = others.filter((source) => {
    // Among few events, some source grows by chance.
    if (source.ratio < 1.5 + 3 / cores.length) return false;
    const [left, right] = frontalShares(view, without(view.see(source.map), main));
    const isInMostEvents = cores.length >= 3 && usualPower(epoch, source, cores) > Math.max(1.1, source.ratio / 4);
    return isInMostEvents ? left + right > 0.4 : left + right > 0.7 && Math.min(left, right) > 0.2;
  });
  return [first, ...further];
}
