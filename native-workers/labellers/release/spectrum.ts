import { mean, median } from "../../../common/math/statistics.ts";
import type { HzRange, LabelInput } from "../input.ts";

export interface SpectrumSigns {
  /** The share of the power up to 40 Hz that lies below 5 Hz, where the source reaches to both sides of that. */
  slow?: number;
  /** The density in a band of muscle activity over that at 5-15 Hz. */
  tilt?: HzRange & { decibels: number };
  /** The rhythm that stands out most, and the share of all power that it adds to the background. */
  rhythm?: { hz: number; decibels: number; share: number };
  /** The share of all power that the mains frequency and its harmonics add to the background. */
  mains?: { hz: number; share: number };
}

const MAINS_HZ = [50, 60];
const HIGHEST_MUSCLE_HZ = 80;
/** An amplifier's own low-pass begins about here, as a share of the sampling rate. */
const USABLE_SHARE = 0.43;

const decibels = (ratio: number): number => 10 * Math.log10(ratio);

/** The bins from `low` to `high` Hz, both included. */
function binsOf(length: number, binHz: number, low: number, high: number): number[] {
  const first = Math.max(1, Math.ceil(low / binHz));
  const count = Math.min(length - 1, Math.floor(high / binHz)) - first + 1;
  return Array.from({ length: Math.max(0, count) }, (_, i) => first + i);
}

/** Up to where the spectra can be trusted. A file need not declare its low-pass, so a cliff in most sources counts too. */
export function highestHz({ samplingRate, passband, bands, spectra: { binHz, power } }: LabelInput): number {
  const declared = Math.min(passband.high, USABLE_SHARE * samplingRate);
  const reached = Math.min(declared, ...(bands ?? []).map((own) => Math.max(0, ...own.map(({ high }) => high))));
  const some = power.filter((_, k) => k % Math.ceil(power.length / 9) === 0);
  const level = (density: Float64Array, low: number, high: number): number =>
    median(binsOf(density.length, binHz, low, high).map((bin) => density[bin]));
  for (let hz = 15; hz < HIGHEST_MUSCLE_HZ && 1.4 * hz < reached; hz += 5) {
    const drops = some.map((density) => level(density, 0.8 * hz, hz) / level(density, 1.25 * hz, 1.6 * hz));
    if (decibels(median(drops)) > 18) return hz;
  }
  return declared;
}

/** One source's spectrum, of which only the bins within its bands and the passband are looked at. */
interface View {
  binHz: number;
  density: Float64Array;
  total: number;
  bins(low: number, high: number): number[];
  /** The median density beside the mains. NaN where less than half of the band is in view. */
  level(low: number, high: number): number;
}

function viewOf({ spectra, passband, bands }: LabelInput, k: number, highest: number): View {
  const { binHz } = spectra;
  const density = spectra.power[k];
  const isSeen = (hz: number): boolean =>
    hz >= passband.low && hz <= highest && (bands?.[k].some(({ low, high }) => hz >= low && hz < high) ?? true);
  const bins = (low: number, high: number): number[] =>
    binsOf(density.length, binHz, low, high).filter((bin) => isSeen(bin * binHz));
  return {
    binHz,
    density,
    total: density.subarray(Math.ceil(0.9 / binHz)).reduce((sum, value) => sum + value, 0),
    bins,
    level(low, high) {
      const seen = bins(low, high);
      const clear = seen.filter((bin) => MAINS_HZ.every((hz) => Math.abs(bin * binHz - hz) > 2));
      return (seen.length + 0.5) * binHz < (high - low) / 2 ? NaN : median(clear.map((bin) => density[bin]));
    },
  };
}

function slowShare({ binHz, density, level }: View): number | undefined {
  if (Number.isNaN(level(1, 5) + level(5, 12))) return undefined;
  const power = (high: number): number =>
    binsOf(density.length, binHz, 0.5, high - 1e-6).reduce((sum, bin) => sum + density[bin], 0);
  return power(5) / power(40) || 0;
}

function tiltOf({ binHz, bins, level }: View): SpectrumSigns["tilt"] {
  const high = (bins(0, HIGHEST_MUSCLE_HZ).at(-1) ?? 0) * binHz;
  const low = Math.max(20, Math.min(30, high - 15));
  const tilt = decibels(level(low, high) / level(5, 15));
  return high >= 28 && Number.isFinite(tilt) ? { low, high, decibels: tilt } : undefined;
}

/**
 * The background is a power law through the flanks of a peak. Above the alpha band a peak must top both flanks,
 * because the spectrum of a muscle has a shoulder there.
 */
function rhythmOf({ binHz, density, total, bins, level }: View): SpectrumSigns["rhythm"] {
  let best: SpectrumSigns["rhythm"];
  for (const bin of bins(4.5, 30)) {
    if (density[bin] < density[bin - 1] || density[bin] < density[bin + 1]) continue;
    const hz = bin * binHz;
    const [below, above] = [level(0.52 * hz, 0.72 * hz), level(1.35 * hz, 1.7 * hz)];
    const background = hz < 14 ? Math.sqrt(below * above) : Math.max(below, above);
    const around = (reach: number): number[] => bins(hz - reach, hz + reach).map((near) => density[near]);
    const height = decibels(mean(around(Math.max(0.6, 0.05 * hz))) / background);
    if (!Number.isFinite(height) || height <= (best?.decibels ?? 0)) continue;
    const added = around(0.22 * hz).reduce((sum, value) => sum + value - background, 0);
    best = { hz, decibels: height, share: Math.max(0, added / total) };
  }
  return best;
}

/** A line is narrow, so it is measured wherever it shows: beyond a low-pass, and in a band that holds nothing else. */
function mainsOf({ binHz, density, total }: View): SpectrumSigns["mains"] {
  const reach = Math.max(1, 2 * binHz);
  const between = (low: number, high: number): number[] =>
    binsOf(density.length, binHz, low, high).map((bin) => density[bin]);
  const lines = MAINS_HZ.map((hz) => {
    let added = 0;
    for (let line = hz; line <= density.length * binHz; line += hz) {
      const floor = median([...between(line - 3 * reach, line - reach), ...between(line + reach, line + 3 * reach)]);
      added += between(line - reach, line + reach).reduce((sum, value) => sum + value - floor, 0);
    }
    return { hz, share: added / total };
  });
  return lines.filter(({ share }) => share > 0).sort((a, b) => b.share - a.share)[0];
}

export function spectrumSigns(input: LabelInput, k: number, highest: number): SpectrumSigns {
  const view = viewOf(input, k, highest);
  return { slow: slowShare(view), tilt: tiltOf(view), rhythm: rhythmOf(view), mains: mainsOf(view) };
}
