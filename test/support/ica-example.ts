import { Matrix as Dense, inverse } from "ml-matrix";
import { fromRows, multiply, pickColumns, pickRows } from "../../common/math/matrix.ts";

const SIZES = { V: 1e-5, T: 1e-13, "T/m": 1e-11 };

/**
 * Weights for some channels, with unmixing x mixing = I. The filters are the least-squares inverse of the maps on
 * channels that are scaled by their unit, or with `oblique`, an inverse that no such scaling gives.
 */
export function exampleWeights(channels, count, { oblique = false } = {}) {
  const sizes = channels.map(({ unit }) => SIZES[unit]);
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647 - 0.5;
  const noise = () => new Dense(channels.map(() => Array.from({ length: count }, random)));
  const maps = noise();
  const probes = oblique ? noise().mul(0.3).add(maps) : maps;
  const filters = inverse(probes.transpose().mmul(maps)).mmul(probes.transpose());
  return {
    channels: channels.map(({ name }) => name),
    mixing: fromRows(maps.to2DArray().map((row, i) => row.map((value) => value * sizes[i]))),
    unmixing: fromRows(filters.to2DArray().map((row) => row.map((value, i) => value / sizes[i]))),
    mean: Float64Array.from(sizes, (size, i) => size * Math.cos(i)),
    rejected: count > 1 ? [1, count] : [1],
  };
}

/** data - mixing[:, rejected] unmixing[rejected] (data - mean), on all the channels of a recording. */
export function cleanedBy({ channels, mixing, unmixing, mean, rejected }, { header, read }) {
  const rows = read(0, header.sampleCount);
  const used = channels.map((name) => rows[header.channels.findIndex((channel) => channel.name === name)]);
  const centred = fromRows(used.map((row, i) => row.map((value) => value - mean[i])));
  const indices = rejected.map((id) => id - 1);
  const { data } = multiply(pickColumns(mixing, indices), multiply(pickRows(unmixing, indices), centred));
  used.forEach((row, i) => row.forEach((_, sample) => (row[sample] -= data[i * row.length + sample])));
  return rows;
}

/** The largest difference between two lists of rows, as a share of its row's largest value. */
export function largestError(rows, expected) {
  if (rows.length !== expected.length) return Infinity;
  const errors = expected.map((wanted, at) => {
    if (rows[at].length !== wanted.length) return Infinity;
    let [error, size] = [0, Number.MIN_VALUE];
    for (let i = 0; i < wanted.length; i++) {
      error = Math.max(error, Math.abs(rows[at][i] - wanted[i]));
      size = Math.max(size, Math.abs(wanted[i]));
    }
    return error / size;
  });
  return Math.max(0, ...errors);
}
