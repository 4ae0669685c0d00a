import { type Matrix, rowOf, zeros } from "../../../common/math/matrix.ts";
import { meanOverSamples, type SampleTable, type TableShape, TILE } from "../../linalg/sample-table.ts";
import { dot, maxAbs } from "../../linalg/vectors.ts";
import type { Team } from "../../backend/threads/team.ts";
import { readMoments, type ScoreMoments } from "../score-moments.ts";

/** Samples as 16-bit integers in the team's memory, padded with zeros to whole tiles. */
export interface PackedTable extends TableShape {
  data: Int16Array;
  /** What 1 stands for in each tile. */
  units: Float32Array;
}

/** The greatest entry and the greatest length of a packed filter; see `backend/wasm/coarse-moments.ts`. */
const LARGEST_WEIGHT = 32767;
const LONGEST_FILTER = 130000;

function allocateInt16(team: Team, length: number): Int16Array {
  const { buffer, byteOffset } = team.float32(length / 2);
  return new Int16Array(buffer, byteOffset, length);
}

export function packTable(team: Team, table: SampleTable): PackedTable {
  const tiles = Math.ceil(table.sampleCount / TILE);
  const data = allocateInt16(team, tiles * TILE * table.width);
  const units = team.float32(tiles);
  team.run("packSamples", tiles, 0, table.data, table.width, table.sampleCount, data, units);
  return { ...table, data, units };
}

/**
 * `scoreMoments` in 16 bits: faster, and good to about 1e-5 on white data. The filters are rounded too, and the
 * moments are those of the rounded filters, which are returned.
 */
export function coarseMoments(
  team: Team,
  table: PackedTable,
  unmixing: Matrix,
  withCurvature: boolean,
): ScoreMoments & { unmixing: Matrix } {
  const { width, channelCount: n } = table;
  const rounded = zeros(n, n);
  const means = team.scope(() => {
    const pairs = allocateInt16(team, width * width);
    const units = team.float32(width);
    for (let i = 0; i < n; i++) {
      const filter = rowOf(unmixing, i);
      const unit = Math.fround(
        Math.max(maxAbs(filter) / LARGEST_WEIGHT, Math.sqrt(dot(filter, filter)) / LONGEST_FILTER),
      );
      units[i] = unit;
      for (let j = 0; j < n; j++) {
        const whole = Math.floor(filter[j] / unit + 0.5);
        pairs[(j - (j % 2)) * width + 2 * i + (j % 2)] = whole;
        rounded.data[i * n + j] = whole * unit;
      }
    }
    const length = 2 * width + (withCurvature ? 2 : 1) * width * width;
    const scratchBytes = (Math.max(TILE, width) + TILE + 1 + 2 * width) * width * 4;
    const pass = { kernel: "coarseMoments", length, scratchBytes };
    return meanOverSamples(team, table, pass, table.units, pairs, units, Number(withCurvature));
  });
  return { ...readMoments(means, table, withCurvature), unmixing: rounded };
}
