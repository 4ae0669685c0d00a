// Decides whether an epoch holds blinks at all, from its clearest waves. Frontal delta and periodic discharges can have
// nearly a blink's field, so shape and timing count too.
import { extremes, median } from "../../../common/math/statistics.ts";
import { addScaled, dot, scaled } from "../../linalg/vectors.ts";
import type { Epoch } from "./epoch.ts";
import { fieldOf, likeness, unitLength, type View, without, workingEog } from "./view.ts";
import { touches, type Wave } from "./waves.ts";

export const BLINK_SECONDS = { shortest: 0.055, longest: 0.5 };

/** The cosine with the nearest field of a blink, which may come with a smaller movement to one side. */
export function blinkLikeness(view: View, field: Float64Array, variants = view.vertical.variants): number {
  const seen = unitLength(view.see(field));
  const sideways = view.horizontal?.variants[0];
  if (!sideways || Math.abs(dot(seen, sideways)) > 0.5) return likeness(seen, variants);
  return likeness(
    without(seen, sideways),
    variants.map((variant) => unitLength(without(variant, sideways))),
  );
}

/**
 * The energy outside the waves' own field over that inside it, in their average. A blink has one field from start to
 * end, whereas a discharge has phases with different fields, or travels. What goes on just before does not count.
 */
export function otherFields(epoch: Epoch, view: View, waves: Wave[], field: Float64Array): number {
  const own = unitLength(view.see(field));
  const sideways = view.horizontal && unitLength(without(view.horizontal.variants[0], own));
  function energies(fromSeconds: number, toSeconds: number): [inside: number, outside: number] {
    let [inside, outside] = [0, 0];
    for (let seconds = fromSeconds; seconds < toSeconds; seconds += 0.025) {
      const sum = new Float64Array(field.length);
      for (const { peak, piece } of waves) {
        const t = Math.max(piece.start, Math.min(piece.stop - 1, peak + Math.round(seconds * epoch.rate)));
        addScaled(sum, 1, fieldOf(epoch.band, [t, t]));
      }
      const seen = view.see(sum);
      inside += dot(seen, own) ** 2;
      outside += dot(seen, seen) - dot(seen, own) ** 2 - (sideways ? dot(seen, sideways) ** 2 : 0);
    }
    return [inside, outside];
  }
  const [inside, outside] = energies(-0.2, 0.3);
  return Math.max(0, outside - energies(-0.8, -0.3)[1]) / inside;
}

export function meanField(waves: Pick<Wave, "field">[]): Float64Array {
  const sizes = waves.map(({ field }) => Math.sqrt(dot(field, field)));
  const usual = median(sizes);
  const sum = new Float64Array(waves[0].field.length);
  // No wave counts for more than one of the usual size.
  waves.forEach(({ field }, k) => addScaled(sum, Math.min(1, usual / sizes[k]), field));
  return scaled(sum, 1 / waves.length);
}

/** Waves that stand alone, have a blink's length and field, and bring nothing else with them. */
export function clearBlinks(epoch: Epoch, view: View, waves: Wave[]): Wave[] {
  return waves.filter(
    (wave) =>
      wave.widthSeconds >= BLINK_SECONDS.shortest &&
      wave.widthSeconds <= BLINK_SECONDS.longest &&
      wave.unrest < 0.5 &&
      wave.oneSided > 0.6 &&
      wave.start > wave.piece.start &&
      wave.stop < wave.piece.stop &&
      !touches(epoch.excluded, wave) &&
      blinkLikeness(view, wave.field) > 0.85 &&
      otherFields(epoch, view, [wave], wave.field) < 0.3,
  );
}

/** No source in the brain is larger beside the eyes than on the whole scalp, or large and reversed below them. */
export function eogConfirms(epoch: Epoch, view: View, field: Float64Array): boolean {
  const volts = field.map((value, row) => value * epoch.scales[row]);
  const scalp = volts.filter((_, row) => epoch.channels[row].type === "eeg" && epoch.dead[row].length === 0);
  const eog = workingEog(epoch);
  if (scalp.length < 2) return eog.some((row) => Math.abs(field[row]) > 4 * epoch.spreads[row]);
  const [least, most] = extremes(scalp);
  const level = median(scalp);
  return eog.some(
    (row) =>
      Math.abs(volts[row]) > 1.2 * (most - least) ||
      (view.kind === "eeg" && Math.min(0, level) - volts[row] > 0.4 * (most - least)),
  );
}

/** From 0 to 1: how much the waves come like a clock, and as fast as periodic discharges do. */
function periodicity({ rate }: Epoch, waves: Wave[]): number {
  const gaps = waves
    .slice(1)
    .flatMap((wave, k) => (wave.piece === waves[k].piece ? (wave.peak - waves[k].peak) / rate : []));
  if (gaps.length < 4) return 0;
  const change = median(gaps.slice(1).map((gap, k) => Math.abs(Math.log(gap / gaps[k]))));
  return graded(change, 0.35, 0.12) * graded(median(gaps), 3.5, 2);
}

/** 0 at `none` and 1 at `full`, straight between them and level beyond. */
const graded = (value: number, none: number, full: number): number =>
  Math.max(0, Math.min(1, (value - none) / (full - none)));

/**
 * The sum of the signs that waves come from the brain. From 1 on they are left alone.
 * @param clear the waves that pass for blinks one by one
 * @param all the waves among which they were chosen
 */
export function doubtAbout(epoch: Epoch, view: View, clear: Wave[], all: Wave[]): number {
  const field = meanField(clear);
  if (eogConfirms(epoch, view, field)) return 0;
  if (view.kind === "eog") return Infinity;
  const seen = unitLength(view.see(field));
  const height = median(clear.map((wave) => wave.height));
  // If the clear waves are only the best-looking of a pattern, their kin give the pattern away.
  const kin = all.filter(
    (wave) => clear.includes(wave) || (wave.height > height / 2 && blinkLikeness(view, wave.field, [seen]) > 0.9),
  );
  const asEye = blinkLikeness(view, field);
  const asBrain = blinkLikeness(view, field, view.frontalLobe);
  const signs = {
    unlikeEyes: graded(asEye, 0.94, 0.85),
    likeBrain: 0.8 * graded(asBrain - asEye, -0.04, 0.03),
    otherFields: graded(otherFields(epoch, view, kin, field), 0.04, 0.2),
    periodic: 0.7 * periodicity(epoch, kin),
    inTrains: 0.7 * graded(clear.length / kin.length, 0.4, 0.1),
    sharp: 0.6 * graded(median(clear.map((wave) => wave.widthSeconds)), 0.085, 0.055),
  };
  return Object.values(signs).reduce((sum, sign) => sum + sign);
}
