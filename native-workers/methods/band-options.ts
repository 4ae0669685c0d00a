// What the methods that work on bands of frequency share.
import { InputError } from "../../common/errors.ts";
import { type Matrix, matrixOf } from "../../common/math/matrix.ts";
import type { Parameters, ParameterSpec } from "../../common/model/methods.ts";
import { columnNorms } from "../measures/inner-products.ts";
import { whiten, type Whitening } from "./whiten.ts";

/** Above this share of the sampling rate, an amplifier's filter leaves little. */
const USABLE_SHARE = 0.45;

export function rangeParameters(lowHz: number, highHz: number, what: string): ParameterSpec[] {
  const limits = { kind: "number", min: 0, max: 100_000 } as const;
  return [
    { name: "low", label: "From (Hz)", ...limits, default: lowHz, help: `The lowest frequency of ${what}.` },
    { name: "high", label: "To (Hz)", ...limits, default: highHz, help: `The highest frequency of ${what}.` },
  ];
}

/** The range of `low` and `high`. A `high` that was left at `yieldingHz` comes down to suit a low sampling rate. */
export function frequencyRange(
  { low, high }: Parameters,
  samplingRate: number,
  yieldingHz?: number,
): { lowHz: number; highHz: number } {
  const lowHz = Number(low);
  const highHz = high === yieldingHz && high > samplingRate / 2 ? USABLE_SHARE * samplingRate : Number(high);
  if (Math.max(lowHz, highHz) > samplingRate / 2) {
    throw new InputError(
      `The range from ${lowHz} to ${high} Hz passes ${samplingRate / 2} Hz, half the sampling rate. Keep low and high below that.`,
    );
  }
  if (lowHz >= highHz)
    throw new InputError(`low (${lowHz} Hz) must lie below high (${highHz} Hz). Change one of them.`);
  return { lowHz, highHz };
}

/** Whitens a covariance of some bands, which may span fewer directions than the data as a whole. */
export function whitenBands(covariance: Matrix, scales: number[], count: number): Whitening {
  const whitening = whiten(covariance, scales, count);
  const { dewhitener } = whitening;
  const strengths = columnNorms(matrixOf(dewhitener.rows, count, (i, k) => dewhitener.data[i * count + k] / scales[i]));
  const spanned = strengths.filter((strength) => strength > 1e-7 * strengths[0]).length;
  if (spanned === count) return whitening;
  throw new InputError(
    `At these frequencies the data span only ${spanned} directions, where ${count} are needed. Use a wider range of frequencies, or fewer components.`,
  );
}
