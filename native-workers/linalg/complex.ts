import { identity, type Matrix, matrixOf, multiply, transpose } from "../../common/math/matrix.ts";
import { addScaled, maxAbs } from "./vectors.ts";

/** A matrix that may have an imaginary part, laid out like `data`. A plain `Matrix` is a real one. */
export interface ComplexMatrix extends Matrix {
  imag?: Float64Array;
}

export function realPart({ rows, cols, data }: ComplexMatrix): Matrix {
  return { rows, cols, data };
}

export function imaginaryPart({ rows, cols, imag }: ComplexMatrix): Matrix {
  return { rows, cols, data: imag ?? new Float64Array(rows * cols) };
}

/** A copy that has both parts. */
export function copyComplex(a: ComplexMatrix): Required<ComplexMatrix> {
  return { rows: a.rows, cols: a.cols, data: a.data.slice(), imag: imaginaryPart(a).data.slice() };
}

/** Applies a real linear operation to both parts. */
export function onBothParts(a: ComplexMatrix, operation: (part: Matrix) => Matrix): ComplexMatrix {
  return { ...operation(realPart(a)), imag: a.imag && operation(imaginaryPart(a)).data };
}

/** A B, which is real if both are. `product` multiplies real matrices. */
export function multiplyComplex(a: ComplexMatrix, b: ComplexMatrix, product = multiply): ComplexMatrix {
  const straight = onBothParts(b, (part) => product(realPart(a), part));
  if (!a.imag) return straight;
  const turned = onBothParts(b, (part) => product(imaginaryPart(a), part));
  if (straight.imag) addScaled(turned.data, 1, straight.imag);
  if (turned.imag) addScaled(straight.data, -1, turned.imag);
  return { ...straight, imag: turned.data };
}

/** The conjugate transpose. */
export function adjoint(a: ComplexMatrix): ComplexMatrix {
  return onBothParts({ ...a, imag: a.imag?.map((value) => -value) }, transpose);
}

/** Multiplies column k by `moduli[k]` exp(i `angles[k]`). Without angles a real matrix stays real. */
export function scaleColumns(a: ComplexMatrix, moduli: number[], angles?: number[]): ComplexMatrix {
  const times = (factors: number[]): ComplexMatrix =>
    onBothParts(a, ({ rows, cols, data }) => matrixOf(rows, cols, (i, k) => data[i * cols + k] * factors[k]));
  if (!angles) return times(moduli);
  const straight = copyComplex(times(moduli.map((modulus, k) => modulus * Math.cos(angles[k]))));
  const turned = times(moduli.map((modulus, k) => modulus * Math.sin(angles[k])));
  addScaled(straight.imag, 1, turned.data);
  if (turned.imag) addScaled(straight.data, -1, turned.imag);
  return straight;
}

/** Gaussian elimination with row pivoting. It returns log |det A|; a `companion` B is left holding A⁻¹ B. */
function eliminate(a: ComplexMatrix, companion?: Required<ComplexMatrix>): number {
  const n = a.rows;
  const work = copyComplex(a);
  const { data: re, imag: im } = work;
  const matrices = companion ? [work, companion] : [work];
  let logDeterminant = 0;
  for (let k = 0; k < n; k++) {
    const power = (row: number): number => re[row * n + k] ** 2 + im[row * n + k] ** 2;
    let pivot = k;
    for (let i = k + 1; i < n; i++) if (power(i) > power(pivot)) pivot = i;
    const pivotPower = power(pivot);
    if (pivotPower === 0) return -Infinity;
    logDeterminant += Math.log(pivotPower) / 2;
    const [inverseRe, inverseIm] = [re[pivot * n + k] / pivotPower, -im[pivot * n + k] / pivotPower];
    for (const { data, imag } of matrices) {
      for (let j = 0; j < n; j++) {
        const x = data[pivot * n + j];
        const y = imag[pivot * n + j];
        data[pivot * n + j] = data[k * n + j];
        imag[pivot * n + j] = imag[k * n + j];
        data[k * n + j] = x * inverseRe - y * inverseIm;
        imag[k * n + j] = x * inverseIm + y * inverseRe;
      }
    }
    for (let i = companion ? 0 : k + 1; i < n; i++) {
      if (i === k) continue;
      const x = re[i * n + k];
      const y = im[i * n + k];
      for (const matrix of matrices) {
        const { data, imag } = matrix;
        for (let j = matrix === work ? k : 0; j < n; j++) {
          data[i * n + j] -= x * data[k * n + j] - y * imag[k * n + j];
          imag[i * n + j] -= x * imag[k * n + j] + y * data[k * n + j];
        }
      }
    }
  }
  return logDeterminant;
}

export function complexLogAbsDeterminant(a: ComplexMatrix): number {
  return eliminate(a);
}

export function invertComplex(a: ComplexMatrix): ComplexMatrix {
  const inverse = copyComplex(identity(a.rows));
  if (eliminate(a, inverse) === -Infinity) throw new Error("A singular matrix has no inverse.");
  return a.imag ? inverse : realPart(inverse);
}

/**
 * For each column, the angle θ for which the real part of exp(iθ) a is largest, and its largest entry positive.
 * Channels count in their `scales`. Where the channels share one phase, this is eq. 16 of Anemüller et al. 2003 up to
 * the sign. That equation takes the phase of Σ a, which an average reference makes zero; this takes half that of Σ a².
 */
export function uprightAngles(maps: ComplexMatrix, scales?: number[]): number[] {
  const { rows, cols } = maps;
  return Array.from({ length: cols }, (_, k) => {
    const [re, im] = [maps.data, maps.imag].map((part) =>
      Float64Array.from({ length: rows }, (_, i) => (part?.[i * cols + k] ?? 0) / (scales?.[i] ?? 1)),
    );
    let [sumRe, sumIm] = [0, 0];
    for (let i = 0; i < rows; i++) {
      sumRe += re[i] ** 2 - im[i] ** 2;
      sumIm += 2 * re[i] * im[i];
    }
    const angle = -Math.atan2(sumIm, sumRe) / 2;
    const turned = re.map((value, i) => value * Math.cos(angle) - im[i] * Math.sin(angle));
    return turned.includes(maxAbs(turned)) ? angle : angle + Math.PI;
  });
}

/** Turns each map by its upright angle and its filter the other way. A real pair only changes signs. */
export function turnUpright(
  maps: ComplexMatrix,
  filters: ComplexMatrix,
  scales?: number[],
): { maps: ComplexMatrix; filters: ComplexMatrix; angles: number[] } {
  const angles = uprightAngles(maps, scales);
  const isReal = !maps.imag && !filters.imag;
  const moduli = angles.map((angle) => (isReal ? Math.sign(Math.cos(angle)) : 1));
  const turn = (a: ComplexMatrix): ComplexMatrix => scaleColumns(a, moduli, isReal ? undefined : angles);
  return { maps: turn(maps), filters: adjoint(turn(adjoint(filters))), angles };
}
