import { expect, test } from "vitest";
import { fromRows, identity, matrixOf } from "../../../common/math/matrix.ts";
import {
  adjoint,
  complexLogAbsDeterminant,
  invertComplex,
  multiplyComplex,
  scaleColumns,
  turnUpright,
} from "../../../native-workers/linalg/complex.ts";
import { hermitianEigen, orthonormaliseRows, whitenHermitian } from "../../../native-workers/linalg/hermitian.ts";
import { createRandom } from "../../../native-workers/linalg/random.ts";

const random = createRandom(1);
const real = (rows, cols) => matrixOf(rows, cols, () => random.normal());
const complex = (rows, cols) => ({ ...real(rows, cols), imag: real(rows, cols).data });
const product = (...factors) => factors.reduce((a, b) => multiplyComplex(a, b));
const distance = (a, b) =>
  Math.max(...a.data.map((value, at) => Math.hypot(value - b.data[at], (a.imag?.[at] ?? 0) - (b.imag?.[at] ?? 0))));

test("(1 + 2i)(3 + 4i) is -5 + 10i", () => {
  const number = (re, im) => ({ ...fromRows([[re]]), imag: Float64Array.of(im) });
  expect(multiplyComplex(number(1, 2), number(3, 4))).toEqual(number(-5, 10));
});

test.each([1, 2, 3, 12])("inverse, determinant and eigenvectors agree at size %i", (n) => {
  const a = complex(n, n);
  expect(distance(product(invertComplex(a), a), identity(n))).toBeLessThan(1e-12);
  const gram = product(a, adjoint(a));
  const { values, vectors } = hermitianEigen(gram);
  expect(distance(product(scaleColumns(vectors, values), adjoint(vectors)), gram)).toBeLessThan(1e-11);
  expect(complexLogAbsDeterminant(a)).toBeCloseTo(values.reduce((sum, value) => sum + Math.log(value), 0) / 2, 9);
});

test("repeated eigenvalues keep orthonormal vectors", () => {
  const rows = orthonormaliseRows(complex(3, 7));
  const { values, vectors } = hermitianEigen(product(adjoint(rows), rows));
  values.forEach((value, k) => expect(value).toBeCloseTo(k < 3 ? 1 : 0, 12));
  expect(distance(product(adjoint(vectors), vectors), identity(7))).toBeLessThan(1e-12);
});

test.each([real, complex])("whitening gives unit covariance at reduced rank, with mixed units", (draw) => {
  const scales = [1e-6, 1e-6, 1e-13, 1e-13, 1];
  const maps = adjoint(scaleColumns(draw(3, 5), scales));
  const covariance = product(maps, adjoint(maps));
  const { whitener, dewhitener } = whitenHermitian(covariance, 3, scales);
  expect(distance(product(whitener, covariance, adjoint(whitener)), identity(3))).toBeLessThan(1e-11);
  expect(distance(product(whitener, dewhitener), identity(3))).toBeLessThan(1e-12);
  expect(Boolean(whitener.imag)).toBe(draw === complex);
});

test("a real map that sums to zero comes back upright from any phase, and the pair projects as before", () => {
  const map = fromRows([[-1], [3], [-2]]);
  for (const angle of [0, 1, 2, 3, 4, 5]) {
    const [maps, filters] = [scaleColumns(map, [1], [angle]), complex(1, 3)];
    const turned = turnUpright(maps, filters);
    expect(distance(turned.maps, map)).toBeLessThan(1e-12);
    expect(distance(product(turned.maps, turned.filters), product(maps, filters))).toBeLessThan(1e-12);
  }
});
