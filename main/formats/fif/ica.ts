import { gunzipSync } from "node:zlib";
import { SingularValueDecomposition } from "ml-matrix";
import { InputError } from "../../../common/errors.ts";
import type { IcaWeights } from "../../../common/model/ica-weights.ts";
import {
  fromRows,
  identity,
  type Matrix,
  matrixOf,
  multiply,
  pickColumns,
  pickRows,
  rowOf,
  transpose,
} from "../../../common/math/matrix.ts";
import type { Projector, RecordingHeader } from "../../../common/model/recording.ts";
import { openBinary } from "../../io/binary-file.ts";
import { checkLimit, LIMITS } from "../../io/limits.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { StagedOutput } from "../../io/staged-output.ts";
import { readCarried } from "./carried.ts";
import { BLOCK, TAG } from "./codes.ts";
import { matrixIn, namesIn, numbersIn, textIn } from "./decode.ts";
import {
  arrayTag,
  blockOf,
  encodeBlockEnds,
  encodeFileEnd,
  encodeItems,
  matrixTag,
  namesTag,
  numberTag,
  textTag,
} from "./encode.ts";
import { factorIca, fromDense, mapError, toDense } from "./ica-factors.ts";
import { readInfo } from "./info.ts";
import { isGzip, startsLikeFif } from "./parts.ts";
import { damaged, findBlock, memorySource, readTree, type TagSource } from "./tree.ts";
import { encodeInfo } from "./write-info.ts";

/** The label, among MNE's `labels_`, of components that are no sources but only complete the matrix. */
const FILLER_LABEL = "unweave_filler";

const countTo = (length: number): number[] => Array.from({ length }, (_, index) => index);

function readWhole(path: string): TagSource {
  const file = openBinary(path);
  try {
    if (!startsLikeFif(file.read(0, Math.min(file.size, 4096)))) {
      throw new InputError(`${file.name} is not a FIF file. Choose a file that MNE's ica.save wrote.`);
    }
    checkLimit("headerBytes", file.size, file.name);
    const bytes = file.read(0, file.size);
    if (!isGzip(bytes)) return memorySource(file.name, bytes);
    try {
      return memorySource(file.name, gunzipSync(bytes, { maxOutputLength: LIMITS.headerBytes.most }));
    } catch (error) {
      throw damaged(file.name, `it cannot be decompressed (${(error as Error).message})`);
    }
  } finally {
    file.close();
  }
}

/** Singular values below `tolerance` times the largest count as zero. */
function pseudoInverse(matrix: Matrix, tolerance: number): Matrix {
  const svd = new SingularValueDecomposition(toDense(matrix), { autoTranspose: true });
  const inverted = svd.diagonal.map((value) => (value > tolerance * svd.norm2 ? 1 / value : 0));
  const [u, v] = [fromDense(svd.leftSingularVectors), fromDense(svd.rightSingularVectors)];
  return multiply(
    matrixOf(v.rows, u.cols, (i, j) => v.data[i * v.cols + j] * inverted[j]),
    transpose(u),
  );
}

/** MNE projects the data before it unmixes them. As there, a vector that nearly repeats others adds nothing. */
function projectionOf(projectors: Projector[], channels: string[]): Matrix {
  const directions = projectors.flatMap(({ vectors, channels: names }) => {
    const columns = channels.map((name) => names.indexOf(name));
    return countTo(vectors.rows).flatMap((row) => {
      const vector = columns.map((column) => rowOf(vectors, row)[column] ?? 0);
      const length = Math.hypot(...vector);
      return length > 0 ? [vector.map((value) => value / length)] : [];
    });
  });
  if (directions.length === 0) return identity(channels.length);
  const onto = multiply(pseudoInverse(fromRows(directions), 1e-2), fromRows(directions));
  return matrixOf(onto.rows, onto.cols, (i, j) => Number(i === j) - onto.data[i * onto.cols + j]);
}

/** A whitener from a noise covariance spans many orders of magnitude, so each unit's columns are levelled first. */
function invertWhitener(whitener: Matrix, units: (string | undefined)[]): Matrix {
  const { rows, cols, data } = whitener;
  const largest = new Map<string | undefined, number>();
  data.forEach((value, at) =>
    largest.set(units[at % cols], Math.max(largest.get(units[at % cols]) ?? 0, Math.abs(value))),
  );
  const levels = units.map((unit) => largest.get(unit) || 1);
  const inverse = pseudoInverse(
    matrixOf(rows, cols, (i, j) => data[i * cols + j] / levels[j]),
    1e-10,
  );
  return matrixOf(cols, rows, (i, j) => inverse.data[i * rows + j] / levels[i]);
}

export function readFifIca(path: string): IcaWeights {
  const source = readWhole(path);
  const { root, unclosed } = readTree(source);
  if (unclosed.length > 0) throw damaged(source.name, "it is cut off");
  const block = findBlock(root, BLOCK.ica, BLOCK.oldIca);
  if (!block)
    throw new InputError(`${source.name} holds no ICA decomposition. Choose a file that MNE's ica.save wrote.`);
  const channels = namesIn(block, TAG.rowNames);
  const size = channels.length;
  checkLimit("channels", size, source.name);
  const [stored, pca, rotation] = [TAG.icaWhitener, TAG.icaPca, TAG.icaUnmixing].map((kind) => matrixIn(block, kind));
  const mean = matrixIn(block, TAG.icaMean)?.data ?? new Float64Array(size);
  const isScales = stored?.cols === 1 && stored.rows === size && stored.data.every((scale) => scale > 0);
  const fits = stored && pca && rotation && (isScales || stored.cols === size) && pca.cols === stored.rows;
  if (!fits || rotation.cols > pca.rows || rotation.rows > size || mean.length !== pca.cols) {
    throw damaged(source.name, `its matrices do not fit each other and its ${size} channels`);
  }

  const info = findBlock(root, BLOCK.info) && readInfo(root, source.name).fields;
  const diagonal = (power: number): Matrix => matrixOf(size, size, (i, j) => (i === j ? stored.data[i] ** power : 0));
  const units = channels.map((name) => info?.channels.find((channel) => channel.name === name)?.unit);
  const applied = info?.projectors?.filter((projector) => projector.applied) ?? [];
  // A whitener from a noise covariance has the projection in it.
  const whitener = isScales ? multiply(diagonal(-1), projectionOf(applied, channels)) : stored;
  const colourer = isScales ? diagonal(1) : invertWhitener(stored, units);
  const space = pickRows(pca, countTo(rotation.cols));

  const listed = new RegExp(`"${FILLER_LABEL}": ?\\[([\\d, ]+)\\]`).exec(textIn(block, TAG.icaNotes) ?? "");
  const fillers = listed?.[1].split(",").map(Number) ?? [];
  const excluded = Array.from(numbersIn(block, TAG.icaExcluded));
  const stray = excluded.find((index) => !(index >= 0 && index < rotation.rows));
  if (stray !== undefined) throw damaged(source.name, `it excludes component ${stray} of ${rotation.rows}`);
  const kept = countTo(rotation.rows).filter((index) => !fillers.includes(index) || excluded.includes(index));
  return {
    channels,
    mixing: pickColumns(multiply(colourer, multiply(transpose(space), pseudoInverse(rotation, 1e-15))), kept),
    unmixing: pickRows(multiply(multiply(rotation, space), whitener), kept),
    mean: multiply(colourer, { rows: mean.length, cols: 1, data: mean }).data,
    rejected: kept.flatMap((index, at) => (excluded.includes(index) ? [at + 1] : [])),
  };
}

/** MNE takes the channels in the recording's order, whatever their order in the file. */
function inRecordingOrder(weights: IcaWeights, header: RecordingHeader): IcaWeights {
  const names = header.channels.map(({ name }) => name);
  const absent = weights.channels.filter((name) => !names.includes(name));
  if (absent.length > 0) {
    throw new InputError(
      `The decomposition uses ${nameList(absent)}, which the recording lacks. Export it with its own recording.`,
    );
  }
  const withColon = weights.channels.filter((name) => name.includes(":"));
  if (withColon.length > 0) {
    throw new InputError(`MNE's ICA files cannot name channels with a colon. Rename ${nameList(withColon)}.`);
  }
  const order = names.map((name) => weights.channels.indexOf(name)).filter((index) => index >= 0);
  return {
    channels: order.map((index) => weights.channels[index]),
    mixing: pickRows(weights.mixing, order),
    unmixing: pickColumns(weights.unmixing, order),
    mean: Float64Array.from(order, (index) => weights.mean[index]),
    rejected: weights.rejected,
  };
}

function parametersTag(kind: number, parameters: object): ReturnType<typeof textTag> {
  return textTag(
    kind,
    Object.entries(parameters)
      .map(([name, value]) => `${name}:${JSON.stringify(value)}`)
      .join(";"),
  );
}

/**
 * Writes a file from which MNE's `ica.apply` computes data - mixing[:, rejected] unmixing[rejected] (data - mean).
 * Returns what the user should be told.
 */
export function writeFifIca(given: IcaWeights, header: RecordingHeader, path: string, output: StagedOutput): string[] {
  const weights = inRecordingOrder(given, header);
  const count = weights.unmixing.rows;
  const stray = weights.rejected.find((id) => !Number.isInteger(id) || id < 1 || id > count);
  if (stray !== undefined) throw new InputError(`There is no component ${stray} to reject. Choose from 1 to ${count}.`);
  const channels = header.channels.filter(({ name }) => weights.channels.includes(name));
  const factors = factorIca(
    weights,
    channels.map(({ type }) => type),
  );
  const error = mapError(weights, factors);
  if (!(error < 1e-5)) {
    throw new InputError(
      `MNE stores filters alone and derives the maps, which would be off by ${Number((100 * error).toPrecision(2))}%, because ` +
        `this decomposition's filters do not invert its maps. Export the cleaned recording instead.`,
    );
  }

  // MNE would apply the info's projectors to the data along with the ICA, so it gets none.
  const subset = { ...header, channels: channels.map((channel) => ({ ...channel, bad: false })), projectors: [] };
  const info = encodeInfo(subset, readCarried(header), {}, []);
  const { scales, pca, unmixing } = factors;
  const fillers = countTo(unmixing.rows).slice(count);
  // The variance along each axis, for sources of unit variance.
  const maps = matrixOf(scales.length, count, (i, j) => weights.mixing.data[i * count + j] / scales[i]);
  const projected = multiply(pca, maps);
  const variances = Float64Array.from(scales, (_, axis) => Math.hypot(...rowOf(projected, axis)) ** 2);
  const block = blockOf(
    BLOCK.ica,
    parametersTag(TAG.icaParameters, {
      noise_cov: null,
      n_components: unmixing.rows > 1 ? unmixing.rows : null,
      n_pca_components: null,
      max_pca_components: null,
      current_fit: header.trials ? "epochs" : "raw",
      allow_ref_meg: channels.some(({ type }) => type === "ref_meg"),
    }),
    namesTag(TAG.rowNames, weights.channels),
    parametersTag(TAG.icaNotes, {
      n_samples_: header.sampleCount,
      labels_: fillers.length > 0 ? { [FILLER_LABEL]: fillers } : {},
      method: "imported_unweave",
      fit_params: {},
    }),
    matrixTag(TAG.icaWhitener, "double", transpose(fromRows([scales]))),
    matrixTag(TAG.icaPca, "double", pca),
    arrayTag(
      TAG.icaMean,
      "double",
      weights.mean.map((mean, channel) => mean / scales[channel]),
    ),
    arrayTag(TAG.icaVariance, "double", variances),
    matrixTag(TAG.icaUnmixing, "double", unmixing),
    numberTag(
      TAG.icaExcluded,
      "int",
      weights.rejected.map((id) => id - 1),
    ),
  );
  output
    .create(path)
    .write(Buffer.concat([info.bytes, encodeBlockEnds(BLOCK.measurement), encodeItems([block]), encodeFileEnd()]));
  if (fillers.length === 0) return [];
  return [
    `MNE will list ${fillers.length} more components after these ${count}. They are no sources and only complete its matrix: leave them in.`,
  ];
}
