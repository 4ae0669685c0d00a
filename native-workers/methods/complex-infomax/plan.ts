import { InputError, UsageError } from "../../../common/errors.ts";
import { listItems } from "../../../common/model/methods.ts";
import { frameCountOf } from "../../signal/stft.ts";
import { frequencyRange } from "../band-options.ts";
import type { FitStream } from "../method.ts";

export interface PlanOptions {
  window: number;
  step: number;
  frequencies: string;
  low: number;
  high: number;
  bands: number;
}

/** The bands and frames of a fit. */
export interface Plan {
  bands: { hz: number; low: number; high: number }[];
  windowLength: number;
  hop: number;
  frameCount: number;
  /** Frames that lie so many apart overlap by about three quarters, and say nearly all that the others do. */
  coarseStride: number;
  warnings: string[];
}

export const DEFAULT_HIGH_HZ = 40;
export const MOST_BANDS = 200;
/** Frames x channels of one band: 160 MB. */
const MOST_VALUES = 2e7;
/** Offsets and drifts below this belong to no band but the one at 0 Hz. */
const LOWEST_HZ = 0.1;
const LEAST_WINDOWS_PER_COMPONENT = 5;
const ADVISED_WINDOWS_PER_WEIGHT = 2;

function centresOf({ frequencies, low, high, bands }: PlanOptions, samplingRate: number): number[] {
  const listed = [...new Set(listItems(frequencies).map(Number))].sort((a, b) => a - b);
  if (listed.length === 0) {
    const { lowHz, highHz } = frequencyRange({ low, high }, samplingRate, DEFAULT_HIGH_HZ);
    const inner = Array.from(
      { length: bands - 1 },
      (_, k) => +(lowHz + ((highHz - lowHz) * k) / (bands - 1)).toPrecision(12),
    );
    return [...inner, highHz];
  }
  if (listed.length > MOST_BANDS || listed[0] < 0)
    throw new UsageError(`frequencies takes up to ${MOST_BANDS} values, none of them negative.`);
  if (listed.at(-1)! <= samplingRate / 2) return listed;
  throw new InputError(
    `The band at ${listed.at(-1)} Hz lies above ${samplingRate / 2} Hz, half the sampling rate. Keep frequencies below that.`,
  );
}

/** A band reaches halfway to its neighbours, but only as far as the window sees: to half its response, or 2 Hz within its main lobe. */
function withEdges(centres: number[], windowSeconds: number): Plan["bands"] {
  const reach = Math.max(1 / windowSeconds, Math.min(2, 2 / windowSeconds));
  return centres.map((hz, k) => ({
    hz,
    low: Math.max(hz - reach, k > 0 ? (centres[k - 1] + hz) / 2 : Math.min(hz, LOWEST_HZ)),
    high: Math.min(hz + reach, (hz + (centres[k + 1] ?? Infinity)) / 2),
  }));
}

export function planBands(stream: FitStream, componentCount: number, options: PlanOptions): Plan {
  const { samplingRate, pieces, channelCount } = stream;
  const windowLength = Math.round(options.window * samplingRate);
  if (windowLength < 4)
    throw new InputError(`A window of ${options.window} s has under 4 samples at ${samplingRate} Hz. Lengthen it.`);
  const bands = withEdges(centresOf(options, samplingRate), windowLength / samplingRate);
  const framesAt = (hop: number): number =>
    pieces.reduce((sum, { start, stop }) => sum + frameCountOf(stop - start, { windowLength, hop }), 0);

  const windows = framesAt(Math.round(windowLength / 2));
  const possible = Math.floor(windows / LEAST_WINDOWS_PER_COMPONENT);
  const found = `${windows.toLocaleString("en")} half-overlapping windows of ${options.window} s`;
  if (componentCount > possible) {
    throw new InputError(
      `There is too little data: ${found} fit between the gaps or within the trials, and cannot determine ${componentCount} components. ` +
        `Use a shorter window or more data${possible < 2 ? "" : `, or ask for ${possible} components or fewer`}.`,
    );
  }
  const warnings: string[] = [];
  const advised = Math.max(2, Math.floor(Math.sqrt(windows / ADVISED_WINDOWS_PER_WEIGHT)));
  if (componentCount > advised)
    warnings.push(`${found} are few for ${componentCount} components in each band. They would suit about ${advised}.`);

  const wanted = options.step || Math.round(windowLength / 4);
  const hop = Math.max(wanted, Math.floor((wanted * framesAt(wanted) * channelCount) / MOST_VALUES));
  if (hop > Math.max(options.step, options.step ? 0 : windowLength / 2))
    warnings.push(`To bound memory, the windows lie ${hop} samples apart, not ${wanted}.`);
  const frameCount = framesAt(hop);
  if (frameCount < LEAST_WINDOWS_PER_COMPONENT * componentCount)
    throw new InputError(
      `A step of ${hop} samples leaves ${frameCount} windows, too few for ${componentCount} components. Lower step.`,
    );
  return {
    bands,
    windowLength,
    hop,
    frameCount,
    coarseStride: Math.max(1, Math.floor(windowLength / 4 / hop)),
    warnings,
  };
}
