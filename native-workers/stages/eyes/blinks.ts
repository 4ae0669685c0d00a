// Finds an epoch's blinks in two passes: the clear ones by the eyes' usual field, then all by this person's own.

import { median } from "../../../common/math/statistics.ts";
import type { Team } from "../../backend/threads/team.ts";
import { dot, scaled } from "../../linalg/vectors.ts";
import { blinkLikeness, clearBlinks, doubtAbout, meanField, otherFields } from "./blink-evidence.ts";
import type { Epoch } from "./epoch.ts";
import { backgroundCovariance, type Source, sourceOfField } from "./spatial-filter.ts";
import { unitLength, type View } from "./view.ts";
import { calmSize, type Found, traceOf, type Wave, wavesOf } from "./waves.ts";

export interface Blinks {
  events: Found[];
  /** Waves of a blink's size that were not taken for blinks. */
  others: Wave[];
  /** Passes this person's blinks, in the unit of the view's own weights. */
  source: Source;
}

const SMOOTHING_SECONDS = 0.04;
/** The least height of a blink: in volts on the forehead, and in multiples of the calm signal. */
const CLEAR = { volts: 45e-6, calm: 6 };
const FAINT = { volts: 35e-6, calm: 6 };
const CORE_MARGIN_SECONDS = 0.1;
const FLANK_STEP_SECONDS = 0.1;

function leastHeight(epoch: Epoch, view: View, trace: Float64Array, { volts, calm }: typeof CLEAR): number {
  return Math.max(view.kind === "meg" ? 0 : volts, calm * calmSize(epoch, trace));
}

/**
 * The size of the usual blink, over its height, at each step before or after its peak. The recording's high-pass gives
 * it an undershoot that may last a second.
 */
function flankOf({ rate }: Epoch, trace: Float64Array, waves: Wave[], side: 1 | -1): number[] {
  const sizeAt = (seconds: number): number =>
    median(
      waves.map(({ peak, piece, height }) => {
        const at = (apart: number): number =>
          trace[Math.max(piece.start, Math.min(piece.stop - 1, peak + Math.round(side * apart * rate)))];
        return (at(seconds) - at(seconds + 0.3)) / height;
      }),
    );
  return Array.from({ length: side > 0 ? 11 : 6 }, (_, k) => Math.abs(sizeAt(k * FLANK_STEP_SECONDS)));
}

/** The trace that follows the usual field of a blink, and its waves that are as high as a clear blink. */
export function largeWaves(epoch: Epoch, view: View): { trace: Float64Array; waves: Wave[] } {
  const trace = traceOf(epoch, view.vertical.weights, SMOOTHING_SECONDS);
  return { trace, waves: wavesOf(epoch, trace, leastHeight(epoch, view, trace, CLEAR)) };
}

/** Without blinks, gives the waves that looked like them but might be the brain's. */
export function findBlinks(team: Team, epoch: Epoch, view: View): Blinks | { doubted: Wave[] } {
  const { trace: rough, waves: candidates } = largeWaves(epoch, view);
  const clear = clearBlinks(epoch, view, candidates, calmSize(epoch, rough));
  if (clear.length === 0) return { doubted: [] };
  if (doubtAbout(epoch, view, rough, clear, candidates) >= 1) return { doubted: clear };

  const field = meanField(clear);
  const own = [unitLength(view.see(field))];
  const isAlike = (wave: Wave, least: number): boolean => blinkLikeness(view, wave.field, own) > least;
  const margin = Math.round(CORE_MARGIN_SECONDS * epoch.rate);
  const known = candidates.filter((wave) => clear.includes(wave) || isAlike(wave, 0.98));
  const background = backgroundCovariance(
    team,
    epoch,
    known.map(({ start, stop }) => ({ start: start - margin, stop: stop + 3 * margin })),
  );
  const source = sourceOfField(epoch, background, scaled(field, 1 / dot(field, view.vertical.weights)));
  const trace = traceOf(epoch, source.weights, SMOOTHING_SECONDS);
  const usualHeight = median(clear.map(({ height }) => height));

  function isBlink(wave: Wave): boolean {
    if (wave.widthSeconds < 0.045 || wave.widthSeconds > 0.8) return false;
    const isLarge = wave.height > 0.5 * usualHeight;
    // Of a wave from the brain, the filter passes only a part.
    const passed = dot(wave.field, source.weights) / dot(wave.field, view.vertical.weights);
    if (!isLarge && !(passed > 0.6 && (isAlike(wave, 0.8) || blinkLikeness(view, wave.field) > 0.85))) return false;
    const isInTrain = wave.unrest > 0.7 && wave.oneSided < 0.7;
    if (isInTrain) return isAlike(wave, 0.97);
    return isAlike(wave, 0.95) || otherFields(epoch, view, [wave], field) < (isLarge ? 0.8 : 0.4);
  }
  const waves = wavesOf(epoch, trace, Math.min(leastHeight(epoch, view, trace, FAINT), 0.7 * usualHeight));
  const likely = waves.filter(isBlink);
  // Discharges that pass one by one, beside true blinks, show their other fields in their average.
  const lesser = likely.filter((wave) => wave.height <= 0.75 * usualHeight && !isAlike(wave, 0.98));
  const areDischarges = lesser.length >= 3 && otherFields(epoch, view, lesser, meanField(lesser)) > 0.12;
  const blinks = areDischarges ? likely.filter((wave) => !lesser.includes(wave)) : likely;
  const others = waves.filter((wave) => !blinks.includes(wave));
  const [before, after] = [flankOf(epoch, trace, clear, -1), flankOf(epoch, trace, clear, 1)];
  const calm = calmSize(epoch, trace);
  // A window lasts for as long as its blink stands out of the calm signal.
  const reach = (flank: number[], height: number): number =>
    Math.round(
      (flank.findLastIndex((size) => size > Math.max(0.04, (1.5 * calm) / height)) + 2) *
        FLANK_STEP_SECONDS *
        epoch.rate,
    );
  const events = blinks.map(({ peak, start, stop, height }): Found => ({
    type: "blink",
    at: peak,
    core: { start: start - margin, stop: stop + margin },
    window: {
      start: Math.min(start - margin, peak - reach(before, height)),
      stop: Math.max(stop + margin, peak + reach(after, height)),
    },
  }));
  return { events, others, source };
}
