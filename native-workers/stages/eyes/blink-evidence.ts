// Decides whether an epoch holds blinks at all, from its clearest waves. Frontal delta and periodic discharges can have
// nearly a blink's field, so shape and timing count too.
import { extremes, mean, median } from "../../../common/math/statistics.ts";
import { addScaled, dot, scaled } from "../../linalg/vectors.ts";
import { abovePassEdge, type Epoch } from "./epoch.ts";
import { fieldOf, likeness, unitLength, type View, without, workingEog } from "./view.ts";
import { calmSize, touches, type Wave } from "./waves.ts";

const BLINK_SECONDS = { shortest: 0.055, longest: 0.5 };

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
 * end, whereas a discharge has phases with different fields, or travels. The background, as it is just before the waves,
 * does not count, nor what chance may add to it.
 */
export function otherFields(epoch: Epoch, view: View, waves: Wave[], field: Float64Array): number {
  const own = unitLength(view.see(field));
  const sideways = view.horizontal && unitLength(without(view.horizontal.variants[0], own));
  /** Over half a second of the waves' average, smoothed over `reach` seconds to each side. */
  function energies(some: Wave[], fromSeconds: number, reach: number): { inside: number; outside: number } {
    let [inside, outside] = [0, 0];
    for (let seconds = fromSeconds; seconds < fromSeconds + 0.49; seconds += 0.025) {
      const average = new Float64Array(field.length);
      for (const { peak, piece } of some) {
        const at = (more: number): number =>
          Math.max(piece.start, Math.min(piece.stop - 1, peak + Math.round((seconds + more) * epoch.rate)));
        addScaled(average, 1 / some.length, fieldOf(epoch.band, [at(-reach), at(reach)]));
      }
      const seen = view.see(average);
      inside += dot(seen, own) ** 2;
      outside += dot(seen, seen) - dot(seen, own) ** 2 - (sideways ? dot(seen, sideways) ** 2 : 0);
    }
    return { inside, outside };
  }
  function share(reach: number, allowance: number): number {
    const { inside, outside } = energies(waves, -0.2, reach);
    return (outside - 1.5 * energies(waves, -0.8, reach).outside - allowance) / inside;
  }
  // Alpha shifts the peaks of small blinks, and so part of it survives the average. It is smoothed away, or allowed for.
  const background = median(waves.map((wave) => energies([wave], -0.8, 0).outside));
  return Math.max(0, share(0.04, 0), share(0, 0.5 * background));
}

export function meanField(waves: Pick<Wave, "field">[]): Float64Array {
  const sizes = waves.map(({ field }) => Math.sqrt(dot(field, field)));
  const usual = median(sizes);
  const sum = new Float64Array(waves[0].field.length);
  // No wave counts for more than one of the usual size.
  waves.forEach(({ field }, k) => addScaled(sum, Math.min(1, usual / sizes[k]), field));
  return scaled(sum, 1 / waves.length);
}

/** How much better the eyes explain a field than the frontal lobes do: about 0.05 for blinks, and 0 where the sensors cannot tell. */
function steepness(view: View, field: Float64Array): number {
  return view.kind === "eeg" ? blinkLikeness(view, field) - blinkLikeness(view, field, view.frontalLobe) : 0.03;
}

/** Whether the fields of the eyes and of the frontal lobes differ at these electrodes. */
export function tellsEyesFromLobes(view: View): boolean {
  return view.kind === "eeg" && likeness(view.vertical.variants[0], view.frontalLobe) < 0.97;
}

/** Whether the frontal lobes explain a field as well as the eyes do, though these sensors could tell them apart. */
export function mayBeFrontal(epoch: Epoch, view: View, field: Float64Array): boolean {
  return tellsEyesFromLobes(view) && steepness(view, field) < 0.01 && !eogConfirms(epoch, view, field);
}

/**
 * Waves that have a blink's length and field, and bring nothing else with them. They stand alone, or else rise from a
 * level line with a field that only eyes make.
 */
export function clearBlinks(epoch: Epoch, view: View, waves: Wave[], calm: number): Wave[] {
  return waves.filter(
    (wave) =>
      wave.widthSeconds >= BLINK_SECONDS.shortest &&
      wave.widthSeconds <= BLINK_SECONDS.longest &&
      (wave.unrest < 0.45 + (1.5 * calm) / wave.height
        ? wave.oneSided > 0.6
        : wave.oneSided > 0.8 && steepness(view, wave.field) > 0.03) &&
      wave.start > wave.piece.start &&
      wave.stop < wave.piece.stop &&
      !touches(epoch.excluded, wave) &&
      blinkLikeness(view, wave.field) > 0.85 &&
      otherFields(epoch, view, [wave], wave.field) < (blinkLikeness(view, wave.field) > 0.96 ? 0.7 : 0.3),
  );
}

/** No source in the brain is larger beside the eyes than on the whole scalp, or large and reversed below them. */
export function eogConfirms(epoch: Epoch, view: View, field: Float64Array): boolean {
  const volts = field.map((value, row) => value * epoch.scales[row]);
  const scalp = volts.filter((_, row) => epoch.channels[row].type === "eeg" && epoch.dead[row].length === 0);
  const eog = workingEog(epoch).filter((row) => Math.abs(field[row]) > 3 * epoch.spreads[row]);
  if (scalp.length < 2) return eog.length > 0;
  const [least, most] = extremes(scalp);
  const level = median(scalp);
  return eog.some(
    (row) =>
      Math.min(Math.abs(volts[row]), Math.abs(volts[row] - level)) > 1.2 * (most - least) ||
      (view.kind === "eeg" && Math.min(0, least) - volts[row] > 0.2 * (most - least)),
  );
}

/**
 * How sharply the waves' average dips just before it rises, over its height: the first phase of a triphasic wave. The
 * dip that a high-pass puts before a blink begins much earlier, and so counts little.
 */
function firstPhase({ rate }: Epoch, trace: Float64Array, waves: Wave[]): number {
  const before = (seconds: number): number =>
    mean(waves.map(({ peak, piece }) => trace[Math.max(piece.start, peak - Math.round(seconds * rate))]));
  const level = mean(waves.map(({ peak, height, oneSided }) => trace[peak] - oneSided * height));
  const dips = [0.08, 0.1, 0.12, 0.14, 0.17, 0.2].map((seconds) => {
    // In a run, the fall of the blink before is no dip until it passes the usual level.
    const from = Math.min(level, before(seconds + 0.12));
    return (from - before(seconds)) / (before(0) - from);
  });
  return Math.max(...dips) || 0;
}

/** How often the trace swings about as far down as the waves go up, away from them. Brain waves go both ways. */
function mirrorImages(epoch: Epoch, trace: Float64Array, waves: Wave[]): number {
  const band = abovePassEdge(epoch.pieces, epoch.rate, trace);
  const limit = -0.8 * median(waves.map(({ peak }) => band[peak]));
  const reach = Math.round(0.4 * epoch.rate);
  const isIgnored = epoch.disturbed.slice();
  for (const { start, stop } of waves) isIgnored.fill(1, Math.max(0, start - reach), stop + reach);
  let count = 0;
  for (let t = 0; t < band.length; t++) {
    if (band[t] > limit || isIgnored[t]) continue;
    count++;
    t += reach;
  }
  return count;
}

/** From 0 to 1: how much the waves come like a clock, and as fast as periodic discharges do. */
export function periodicity({ rate }: Epoch, waves: Wave[]): number {
  const gaps = waves
    .slice(1)
    .flatMap((wave, k) => (wave.piece === waves[k].piece ? (wave.peak - waves[k].peak) / rate : []));
  if (gaps.length < 4) return 0;
  const change = median(gaps.slice(1).map((gap, k) => Math.abs(Math.log(gap / gaps[k]))));
  return graded(change, 0.35, 0.12) * graded(median(gaps), 3.5, 2) * graded(median(gaps), 0.33, 0.45);
}

/** 0 at `none` and 1 at `full`, straight between them and level beyond. */
const graded = (value: number, none: number, full: number): number =>
  Math.max(0, Math.min(1, (value - none) / (full - none)));

/**
 * The sum of the signs that waves come from the brain. From 1 on they are left alone.
 * @param trace in which the waves were found
 * @param clear the waves that pass for blinks one by one
 * @param all the waves among which they were chosen
 */
export function doubtAbout(epoch: Epoch, view: View, trace: Float64Array, clear: Wave[], all: Wave[]): number {
  const field = meanField(clear);
  if (eogConfirms(epoch, view, field)) return 0;
  if (view.kind === "eog") return Infinity;
  const seen = unitLength(view.see(field));
  const height = median(clear.map((wave) => wave.height));
  // If the clear waves are only the best-looking of a pattern, their kin give the pattern away.
  const kin = all.filter(
    (wave) => clear.includes(wave) || (wave.height > height / 2 && blinkLikeness(view, wave.field, [seen]) > 0.9),
  );
  const spaced = kin.filter(({ peak }, k) => k === 0 || peak - kin[k - 1].peak > 0.7 * epoch.rate);
  const steep = steepness(view, field);
  const onlyEyes = graded(steep, 0.01, 0.04);
  const width = median(clear.map((wave) => wave.widthSeconds));
  const signs = {
    unlikeEyes: graded(blinkLikeness(view, field), 0.94, 0.85),
    likeBrain: graded(steep, 0.03, -0.035),
    otherFields: graded(otherFields(epoch, view, kin, field), 0.05, 0.17),
    periodic: 0.7 * periodicity(epoch, kin),
    inTrains: (0.7 - 0.5 * onlyEyes) * graded(clear.length / kin.length, 0.4, 0.1),
    triphasic: 0.8 * graded(firstPhase(epoch, trace, spaced), 0.1, 0.25),
    few: 0.5 * graded(clear.length, 3, 1) * (view.kind === "eeg" ? graded(height, 300e-6, 100e-6) : 1),
    slow: 0.6 * graded(width, 0.25, 0.45),
    twoSided: (0.9 - 0.4 * onlyEyes) * graded(mirrorImages(epoch, trace, kin) / kin.length, 0.25, 1),
    faint: 0.25 * graded(height / calmSize(epoch, trace), 14, 8),
    outnumbered: 0.5 * graded(kin.length / all.length, 0.15, 0.03),
    sharp: 0.6 * graded(width, 0.085, 0.055),
  };
  return Object.values(signs).reduce((sum, sign) => sum + sign);
}
