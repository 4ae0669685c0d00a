// Finds an epoch's blinks in two passes: the clear ones by the eyes' usual field, then all by this person's own.
import type { Matrix } from "../../../common/math/matrix.ts";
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
  /** Passes this person's blinks, in the unit of the view's own weights. */
  source: Source;
  background: Matrix;
}

const SMOOTHING_SECONDS = 0.04;
/** The least height of a blink: in volts on the forehead, and in multiples of the calm signal. */
const CLEAR = { volts: 45e-6, calm: 6 };
const FAINT = { volts: 30e-6, calm: 5 };
const CORE_MARGIN_SECONDS = 0.1;

function leastHeight(epoch: Epoch, view: View, trace: Float64Array, { volts, calm }: typeof CLEAR): number {
  return Math.max(view.kind === "meg" ? 0 : volts, calm * calmSize(epoch, trace));
}

/** How long the usual blink lasts before or after its peak, with the undershoot that the recording's high-pass adds. */
function reachOf({ rate }: Epoch, trace: Float64Array, waves: Wave[], side: 1 | -1): number {
  const shapeAt = (seconds: number): number =>
    median(
      waves.map(({ peak, piece, height }) => {
        const at = (apart: number): number =>
          trace[Math.max(piece.start, Math.min(piece.stop - 1, peak + Math.round(side * apart * rate)))];
        return (at(seconds) - at(seconds + 0.3)) / height;
      }),
    );
  let seconds = side > 0 ? 1.2 : 0.8;
  while (seconds > 0.3 && Math.abs(shapeAt(seconds - 0.1)) < 0.04) seconds -= 0.1;
  return Math.round((seconds + 0.1) * rate);
}

/** Without blinks, gives the waves that looked like them but might be the brain's. */
export function findBlinks(team: Team, epoch: Epoch, view: View): Blinks | { doubted: Wave[] } {
  const rough = traceOf(epoch, view.vertical.weights, SMOOTHING_SECONDS);
  const candidates = wavesOf(epoch, rough, leastHeight(epoch, view, rough, CLEAR));
  const clear = clearBlinks(epoch, view, candidates);
  if (clear.length === 0) return { doubted: [] };
  if (doubtAbout(epoch, view, clear, candidates) >= 1) return { doubted: clear };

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
    if (!isLarge && !(passed > 0.55 && isAlike(wave, 0.6))) return false;
    const isInTrain = wave.unrest > 0.7 && wave.oneSided < 0.7;
    if (isInTrain) return isAlike(wave, 0.97);
    return isAlike(wave, 0.95) || otherFields(epoch, view, [wave], field) < (isLarge ? 1.5 : 1);
  }
  const blinks = wavesOf(epoch, trace, Math.min(leastHeight(epoch, view, trace, FAINT), 0.7 * usualHeight)).filter(
    isBlink,
  );
  const [before, after] = [reachOf(epoch, trace, clear, -1), reachOf(epoch, trace, clear, 1)];
  const events = blinks.map(({ peak, start, stop }): Found => ({
    type: "blink",
    at: peak,
    core: { start: start - margin, stop: stop + margin },
    window: { start: Math.min(start - margin, peak - before), stop: Math.max(stop + margin, peak + after) },
  }));
  return { events, source, background };
}
