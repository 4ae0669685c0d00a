// How alike the components of repeated fits are: the magnitude of the correlation of their sources.
import type { SpatialPair } from "../../../common/model/decomposition.ts";
import { type Matrix, matrixOf, rowOf, transpose, zeros } from "../../../common/math/matrix.ts";
import type { ComplexMatrix } from "../../linalg/complex.ts";
import { fastMultiply } from "../../linalg/products.ts";
import { dot } from "../../linalg/vectors.ts";
import { productMagnitudes } from "../../measures/inner-products.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { Solution } from "../method.ts";

/** Filters, and the covariance of the channels with their sources. */
interface Sources {
  filters: ComplexMatrix;
  patterns: ComplexMatrix;
  /** The component of each source, from 0; -1 for none. */
  owners: number[];
  /** |w a| for each filter w and its own pattern a. */
  variances: Float64Array;
}

/** What is kept of one fit. */
export interface Estimates {
  componentCount: number;
  bands: Sources[];
}

function sourcesOf(filters: ComplexMatrix, patterns: ComplexMatrix, ids?: (number | null)[]): Sources {
  const own = productMagnitudes(filters, patterns);
  const variances = Float64Array.from({ length: own.rows }, (_, k) => own.data[k * own.cols + k]);
  return { filters, patterns, variances, owners: Array.from(variances, (_, k) => (ids ? (ids[k] ?? 0) - 1 : k)) };
}

/**
 * Where one filter serves all frequencies, sources are compared on all the data. The covariance within a band is not
 * at hand, so there the maps stand for it: for uncorrelated sources of unit variance, C wᴴ is the map of the filter w.
 */
export function estimatesOf(team: Team, solution: Solution, covariance: Matrix): Estimates {
  const { spectral, unmixing } = solution;
  const byMaps = (pair: SpatialPair & { componentIds?: (number | null)[] }): Sources =>
    sourcesOf(
      { ...pair.unmixing, imag: pair.unmixingImag?.data },
      { ...pair.mixing, imag: pair.mixingImag?.data },
      pair.componentIds,
    );
  const bands =
    spectral && (spectral.hasMapsPerBand || spectral.bands.length === 1)
      ? spectral.bands.map(byMaps)
      : [sourcesOf(unmixing, transpose(fastMultiply(team, unmixing, covariance)))];
  return { componentCount: unmixing.rows, bands };
}

export function areFinite({ bands }: Estimates): boolean {
  return bands.every(({ variances }) => Number.isFinite(dot(variances, variances)));
}

function bandCounts({ componentCount, bands }: Estimates): Float64Array {
  const counts = new Float64Array(componentCount);
  for (const { owners } of bands) for (const owner of owners) if (owner >= 0) counts[owner]++;
  return counts;
}

/** From 0 to 1. With a pair for each band, the mean over bands, in which a band that only one of the two has counts 0. */
export function similarities(team: Team, first: Estimates, second: Estimates): Matrix {
  const sums = zeros(first.componentCount, second.componentCount);
  const product = (a: Matrix, b: Matrix): Matrix => fastMultiply(team, a, b);
  first.bands.slice(0, second.bands.length).forEach((a, band) => {
    const b = second.bands[band];
    const forth = productMagnitudes(a.filters, b.patterns, product);
    const back = productMagnitudes(b.filters, a.patterns, product);
    a.owners.forEach((owner, i) => {
      if (owner < 0) return;
      const row = rowOf(sums, owner);
      b.owners.forEach((other, j) => {
        const variances = a.variances[i] * b.variances[j];
        if (other < 0 || variances === 0) return;
        row[other] += Math.min(
          1,
          Math.sqrt((forth.data[i * forth.cols + j] * back.data[j * back.cols + i]) / variances),
        );
      });
    });
  });
  const [rows, cols] = [first, second].map(bandCounts);
  return matrixOf(sums.rows, sums.cols, (i, j) =>
    Math.min(1, sums.data[i * sums.cols + j] / (Math.sqrt(rows[i] * cols[j]) || 1)),
  );
}
