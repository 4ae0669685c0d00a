import { median } from "../../../common/math/statistics.ts";
import type { MainsLine, MainsSettings } from "./learnt.ts";

/** A steady sinusoid fills so many bins on each side of its peak, under a Hann window. */
const LOBE_BINS = 2;
/** The background is measured over at least so many bins on each side. */
const FLANK_BINS = 12;

export interface FrameSpectrum {
  /** From 0 Hz to half the sampling rate. */
  power: Float64Array;
  binHz: number;
  /** One over the frame's duration. It exceeds `binHz` where the frame is padded with zeros. */
  resolutionHz: number;
}

/** The mean power of bins [from, to], of those that exist. NaN for none. */
function meanPower(power: Float64Array, from: number, to: number): number {
  const [first, last] = [Math.max(1, from), Math.min(power.length - 1, to)];
  let sum = 0;
  for (let bin = first; bin <= last; bin++) sum += power[bin];
  return last < first ? NaN : sum / (last - first + 1);
}

/** The background's power below and above a peak, from `distance` bins on. A side that does not exist copies the other. */
function flanks(power: Float64Array, peak: number, distance: number, width: number): [number, number] {
  const [below, above] = [peak - distance - width, peak + distance + 1].map((from) => {
    const bins = power.subarray(Math.max(1, from), Math.max(1, from + width));
    // A periodogram of noise is exponentially distributed, with a median of ln 2 times its mean.
    return 2 * bins.length < width ? NaN : median(bins) / Math.LN2;
  });
  return [below || above, above || below];
}

/**
 * Writes into `shares` how much of each Fourier coefficient of one frame belongs to a line, from 0 to 1.
 * Returns whether the line stands out at all.
 */
export function addLineShares(
  shares: Float64Array,
  { power, binHz, resolutionHz }: FrameSpectrum,
  line: MainsLine,
  settings: MainsSettings,
): boolean {
  const padding = resolutionHz / binHz;
  const highest = Math.min(power.length - 1, Math.round((line.hz + line.driftHz) / binHz));
  let peak = Math.min(highest, Math.round((line.hz - line.driftHz) / binHz));
  for (let bin = peak; bin <= highest; bin++) if (power[bin] > power[peak]) peak = bin;

  const lobe = Math.round(LOBE_BINS * padding);
  const farthest = Math.max(lobe, Math.floor(line.reachHz / binHz));
  const width = Math.max(lobe, Math.min(Math.round(FLANK_BINS * padding), 3 * farthest));
  let reach = lobe;
  let [below, above] = flanks(power, peak, reach, width);
  if (!(power[peak] > settings.leastPeak * Math.sqrt(below * above))) return false;
  // The widest line is one that jumps in size or phase: its power falls with the square of the distance. So the peak's
  // height says how far the line can reach, and the background is measured again beyond that.
  for (let pass = 0; pass < 3; pass++) {
    const possible = settings.spread * padding * Math.sqrt(power[peak] / Math.sqrt(below * above));
    reach = Math.min(farthest, lobe + Math.floor(possible));
    [below, above] = flanks(power, peak, reach, Math.max(width, reach >> 2));
  }
  if (!(below > 0)) return false;
  // Where the spectrum is much lower close to the line, those far flanks lay on something else.
  const closer = flanks(power, peak, reach >> 2, Math.max(width, reach >> 2));
  if (4 * closer[0] * closer[1] < below * above) [below, above] = closer;
  const strength = Math.min(1, power[peak] / Math.sqrt(below * above) / settings.strongPeak);
  const levelKept = 1 + (settings.strongLevel - 1) * strength;

  let isDetached = false;
  for (let distance = 0; distance <= reach; distance++) {
    const bins = [peak - distance, peak + distance];
    const smoothing = distance <= lobe ? 0 : Math.max(1, distance >> 3);
    const backgrounds = [-1, 1].map(
      (side) => below * (above / below) ** (0.5 + (side * distance) / (2 * reach + width)),
    );
    const ratios = bins.map((bin, side) => meanPower(power, bin - smoothing, bin + smoothing) / backgrounds[side]);
    // A change of amplitude or phase makes sidebands on both sides. A rhythm of the brain lies on one side alone.
    let mostRatio = Infinity;
    if (distance > lobe && distance * binHz > settings.nearHz) {
      const span = Math.max(lobe, distance >> 2);
      const levels = bins.map((bin, side) => meanPower(power, bin - span, bin + span) / backgrounds[side] || Infinity);
      const level = Math.min(...levels);
      isDetached ||= level < settings.leastSideband;
      if (isDetached && distance * binHz > settings.detachedHz) break;
      if (isDetached && level < settings.leastPeak) continue;
      mostRatio = settings.mostAsymmetry * level;
    }
    const isCore = strength < 1 && distance * binHz + resolutionHz / 2 <= settings.coreHz;
    bins.forEach((bin, side) => {
      const ratio = ratios[side];
      if (!(ratio > levelKept) || bin < 1 || bin >= power.length) return;
      const powerKept = Math.min(1, (levelKept + Math.max(0, ratio - mostRatio)) / ratio);
      shares[bin] = Math.max(shares[bin], 1 - (isCore ? powerKept : Math.sqrt(powerKept)));
    });
  }
  return true;
}
