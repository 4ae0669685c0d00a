import type { Band, SpatialPair } from "../../../common/model/decomposition.ts";
import type { Member } from "../../../common/model/details/complex-infomax.ts";
import { columnOf, matrixOf } from "../../../common/math/matrix.ts";
import {
  adjoint,
  type ComplexMatrix,
  imaginaryPart,
  realPart,
  scaleColumns,
  turnUpright,
} from "../../linalg/complex.ts";
import { dot } from "../../linalg/vectors.ts";
import { columnNorms, pickMaps } from "../../measures/inner-products.ts";
import type { FitInput } from "../method.ts";
import type { Cluster } from "./cluster.ts";
import type { BandFit } from "./fit-bands.ts";
import type { Plan } from "./plan.ts";

/** Both are channels x sources: the filters are conjugated and transposed. */
interface Columns {
  maps: ComplexMatrix;
  weights: ComplexMatrix;
}

/** Below this share of the summed magnitudes, the sum of a map's entries has no phase worth showing. */
const LEAST_SUM = 0.25;

const partsOfColumn = (a: ComplexMatrix, k: number): Float64Array[] =>
  [realPart(a), imaginaryPart(a)].map((part) => columnOf(part, k));

/** The angle of eq. 16, which makes the sum of a map's entries positive; 0 where they cancel, as under an average reference. */
export function displayTurn(maps: ComplexMatrix, column: number): number {
  const [re, im] = partsOfColumn(maps, column);
  const [sumRe, sumIm] = [re, im].map((part) => part.reduce((sum, value) => sum + value));
  const magnitudes = re.reduce((sum, value, i) => sum + Math.hypot(value, im[i]), 0);
  return Math.hypot(sumRe, sumIm) < LEAST_SUM * magnitudes ? 0 : -Math.atan2(sumIm, sumRe);
}

function inSiUnits({ maps, weights }: Columns, scales: number[], isComplex: boolean): SpatialPair {
  const filters = adjoint(weights);
  const [mixing, mixingImag] = [realPart(maps), imaginaryPart(maps)].map(({ rows, cols, data }) =>
    matrixOf(rows, cols, (i, k) => data[i * cols + k] * scales[i]),
  );
  const [unmixing, unmixingImag] = [realPart(filters), imaginaryPart(filters)].map(({ rows, cols, data }) =>
    matrixOf(rows, cols, (k, i) => data[k * cols + i] / scales[i]),
  );
  return isComplex ? { mixing, unmixing, mixingImag, unmixingImag } : { mixing, unmixing };
}

/** A band's sources in their final order: that of component k + 1 in place k, and the others in the places left over. */
function orderOf(owners: (number | null)[]): number[] {
  const placed = owners.map((_, k) => owners.indexOf(k));
  const others = [...owners.keys()].filter((column) => !placed.includes(column));
  return placed.map((column) => (column < 0 ? others.shift()! : column));
}

/**
 * Makes each cluster a component. Its maps all get one norm, so that its source keeps the shape of its spectrum and has
 * about unit variance, and the sign that agrees with the leading map. That map and its filter stand for the component.
 */
export function arrangeBands(
  { scales, samplingRate }: Pick<FitInput, "scales" | "samplingRate">,
  plan: Plan,
  fits: BandFit[],
  clusters: Cluster[],
  isComplex: boolean,
): { pair: SpatialPair; bands: Band[]; members: Member[][] } {
  const upright = fits.map(({ maps, filters }) => turnUpright(maps, filters));
  const norms = fits.map(({ maps }) => columnNorms(maps));
  const nyquist = samplingRate / 2;
  const deviation = (sources: { band: number; column: number }[]): number =>
    Math.hypot(
      ...sources.map(({ band, column }) => {
        const { low, high } = plan.bands[band];
        return norms[band][column] * Math.sqrt((Math.min(high, nyquist) - low) / nyquist);
      }),
    );

  const owners = norms.map((own) => own.map((): number | null => null));
  const factors = norms.map((own, band) => own.map((norm, column) => deviation([{ band, column }]) / norm));
  clusters.forEach((cluster, k) => {
    const leading = partsOfColumn(upright[cluster[0].band].maps, cluster[0].column);
    for (const { band, column } of cluster) {
      const [re, im] = partsOfColumn(upright[band].maps, column);
      const sign = dot(re, leading[0]) + dot(im, leading[1]) < 0 ? -1 : 1;
      owners[band][column] = k;
      factors[band][column] = (sign * deviation(cluster)) / norms[band][column];
    }
  });

  const orders = owners.map(orderOf);
  const arranged = upright.map(({ maps, filters }, band) => ({
    maps: pickMaps(scaleColumns(maps, factors[band]), orders[band]),
    weights: pickMaps(
      scaleColumns(
        adjoint(filters),
        factors[band].map((factor) => 1 / factor),
      ),
      orders[band],
    ),
  }));
  const members = clusters.map((cluster) =>
    cluster.map((member): Member => {
      const { band } = member;
      const column = orders[band].indexOf(member.column);
      const kurtosis = fits[band].dependence.sources.kurtosis[member.column];
      return { ...member, column, kurtosis, turn: displayTurn(arranged[band].maps, column) };
    }),
  );
  const leaders = (side: keyof Columns): ComplexMatrix => {
    const columns = members.map(([{ band, column }]) => partsOfColumn(arranged[band][side], column));
    const [re, im] = [0, 1].map((part) => matrixOf(scales.length, columns.length, (i, k) => columns[k][part][i]));
    return { ...re, imag: im.data };
  };
  return {
    pair: inSiUnits({ maps: leaders("maps"), weights: leaders("weights") }, scales, isComplex),
    bands: arranged.map((columns, band) => ({
      ...plan.bands[band],
      ...inSiUnits(columns, scales, isComplex),
      componentIds: orders[band].map((column) => owners[band][column]).map((k) => (k === null ? null : k + 1)),
    })),
    members,
  };
}
