import { type Matrix, rowOf, zeros } from "../../../common/math/matrix.ts";
import { dot, maxAbs } from "../../linalg/vectors.ts";
import { roundUp, type SampleTable, type TableShape } from "../layouts.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { momentsLength, readMoments, type ScoreMoments } from "./score-moments.ts";
import { meanOverSamples, TILE } from "./table-pass.ts";

/** Samples as 16-bit integers in the team's memory, padded with zeros to whole tiles. */
export interface PackedTable extends TableShape {
  data: Int16Array;
  /** For each tile, the factor that turns its integers back into samples. */
  units: Float32Array;
}

/** The greatest entry and the greatest length of a packed filter, within which no sum of the kernel overflows. */
const LARGEST_WEIGHT = 32767;
const LONGEST_FILTER = 130000;

function allocateInt16(team: Team, length: number): Int16Array {
  const { buffer, byteOffset } = team.float32(length / 2);
  return new Int16Array(buffer, byteOffset, length);
}

/** A 16-bit copy of the table, which lives until the team's scope ends. */
export function packTable(team: Team, { table }: { table: SampleTable }): PackedTable {
  const call = new KernelCall(team, "packSamples");
  call.table("table", table);
  const tiles = Math.ceil(table.sampleCount / TILE);
  const data = allocateInt16(team, tiles * TILE * table.width);
  const units = team.float32(tiles);
  call.run(tiles, 0, [table.data, table.width, table.sampleCount, data, units]);
  return { ...table, data, units };
}

/**
 * `scoreMoments` in 16 bits: faster, and good to about 1e-5 on white data. The filters are rounded too, and the
 * moments are those of the rounded filters, which are returned.
 */
export function coarseMoments(
  team: Team,
  { table, unmixing, withCurvature }: { table: PackedTable; unmixing: Matrix; withCurvature: boolean },
): ScoreMoments & { unmixing: Matrix } {
  const call = new KernelCall(team, "coarseMoments");
  call.present("table", table);
  const { width, channelCount: n, sampleCount } = table;
  call.count("table.sampleCount", sampleCount);
  call.count("table.channelCount", n);
  call.multiple("table.width", width, 4, n);
  call.shared("table.data", table.data, Int16Array, roundUp(sampleCount, TILE) * width);
  call.shared("table.units", table.units, Float32Array, Math.ceil(sampleCount / TILE));
  call.matrix("unmixing", unmixing, n, n);
  const curvatureFlag = call.flag("withCurvature", withCurvature);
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
    const length = momentsLength(width, withCurvature);
    const scratchBytes = (Math.max(TILE, width) + TILE + 1 + 2 * width) * width * 4;
    return meanOverSamples(call, table, { length, scratchBytes }, [table.units, pairs, units, curvatureFlag]);
  });
  return { ...readMoments(means, table, withCurvature), unmixing: rounded };
}
