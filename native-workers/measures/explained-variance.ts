import { type Matrix, multiply, pickColumns, pickRows, rowOf, transpose } from "../../common/math/matrix.ts";
import { sumOver } from "../../common/math/statistics.ts";
import { dot } from "../linalg/vectors.ts";
import { bandPower, type Spectra } from "../signal/welch.ts";

/** Shares of the variance of one group of channels, where 1 is all of it. */
export interface ExplainedVariance {
  /** Of each chosen component alone. These add up to `together` only if the sources are uncorrelated. */
  each: number[];
  together: number;
}

/** A group without variance has none to explain. */
function shareOf(part: number, total: number): number {
  return total === 0 ? 0 : part / total;
}

/**
 * 1 - var(data - back-projection) / var(data), with variances summed over the channels of a group. One result for
 * each group. A share is negative if subtracting the component adds variance.
 * @param covariance channels x channels, of the data on which `unmixing` acts
 * @param channelGroups indices of channels that share a unit
 * @param components column indices from 0; all by default
 */
export function explainedVariance(
  covariance: Matrix,
  mixing: Matrix,
  unmixing: Matrix,
  channelGroups: number[][],
  components: number[] = Array.from({ length: mixing.cols }, (_, k) => k),
): ExplainedVariance[] {
  const maps = pickColumns(mixing, components);
  const filters = pickRows(unmixing, components);
  const sourceByChannel = multiply(filters, covariance);
  const sourceBySource = multiply(sourceByChannel, transpose(filters));
  const mapsBySource = multiply(maps, sourceBySource);
  const { rows: channelCount, cols: count } = maps;

  // With the back-projection p of a channel x: var x - var(x - p) = 2 cov(x, p) - var p.
  return channelGroups.map((group) => {
    const total = sumOver(group, (i) => covariance.data[i * channelCount + i]);
    const shared = components.map((_, k) =>
      sumOver(group, (i) => maps.data[i * count + k] * sourceByChannel.data[k * channelCount + i]),
    );
    const alone = (k: number): number =>
      sourceBySource.data[k * count + k] * sumOver(group, (i) => maps.data[i * count + k] ** 2);
    const projected = sumOver(group, (i) => dot(rowOf(mapsBySource, i), rowOf(maps, i)));
    return {
      each: shared.map((value, k) => shareOf(2 * value - alone(k), total)),
      together: shareOf(2 * shared.reduce((sum, value) => sum + value, 0) - projected, total),
    };
  });
}

/**
 * The power of each component's back-projection in a band, as a share of the channels' power in that band: groups x
 * components (Congedo, Gouy-Pailler and Jutten 2008, appendix D). Sources that cancel within the band can exceed 1.
 * @param band from `low` up to, not including, `high` Hz
 */
export function explainedVarianceInBand(
  sources: Spectra,
  mixing: Matrix,
  channels: Spectra,
  channelGroups: number[][],
  band: { low: number; high: number },
): number[][] {
  if (sources.binHz !== channels.binHz) throw new Error("The spectra of sources and channels have different bins.");
  const inBand = ({ power, binHz }: Spectra): number[] =>
    power.map((row) => bandPower(row, binHz, band.low, band.high));
  const sourcePowers = inBand(sources);
  const channelPowers = inBand(channels);
  return channelGroups.map((group) => {
    const total = sumOver(group, (i) => channelPowers[i]);
    return sourcePowers.map((power, k) =>
      shareOf(power * sumOver(group, (i) => mixing.data[i * mixing.cols + k] ** 2), total),
    );
  });
}
