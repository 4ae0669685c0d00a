import { type Matrix, transpose } from "../../common/math/matrix.ts";

/**
 * Pairs rows with columns one to one, at the least summed cost. Returns each row's column, or -1 for the rows that
 * are left over when there are fewer columns. The Hungarian method, by shortest augmenting paths.
 */
export function optimalAssignment(costs: Matrix): number[] {
  const { rows, cols, data } = costs;
  if (!data.every(Number.isFinite)) throw new Error("The costs of an assignment must be finite.");
  if (rows > cols) {
    const rowOfColumn = optimalAssignment(transpose(costs));
    return Array.from({ length: rows }, (_, row) => rowOfColumn.indexOf(row));
  }

  // Cost less the column's price is least, within each assigned row, at the column which that row holds.
  const prices = new Float64Array(cols);
  const holder = new Int32Array(cols).fill(-1);
  const held = new Array<number>(rows).fill(-1);
  for (let newcomer = 0; newcomer < rows; newcomer++) {
    const distances = prices.map((price, j) => data[newcomer * cols + j] - price);
    const reachedFrom = new Int32Array(cols).fill(newcomer);
    const settled = new Uint8Array(cols);
    let nearest: number;
    for (;;) {
      nearest = settled.indexOf(0);
      for (let j = nearest; j < cols; j++) if (!settled[j] && distances[j] < distances[nearest]) nearest = j;
      const row = holder[nearest];
      if (row < 0) break;
      settled[nearest] = 1;
      const offset = distances[nearest] - (data[row * cols + nearest] - prices[nearest]);
      for (let j = 0; j < cols; j++) {
        const distance = offset + data[row * cols + j] - prices[j];
        if (settled[j] || distance >= distances[j]) continue;
        distances[j] = distance;
        reachedFrom[j] = row;
      }
    }
    for (let j = 0; j < cols; j++) if (settled[j]) prices[j] += distances[j] - distances[nearest];
    for (let column = nearest; column >= 0;) {
      const row = reachedFrom[column];
      holder[column] = row;
      [held[row], column] = [column, held[row]];
    }
  }
  return held;
}
