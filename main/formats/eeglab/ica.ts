import { InputError } from "../../../common/errors.ts";
import type { IcaWeights } from "../../../common/model/ica-weights.ts";
import { fromRows, identity, type Matrix, matrixOf, multiply, toRows } from "../../../common/math/matrix.ts";
import { allChannels, type Recording } from "../../../common/model/recording.ts";
import type { WritePlan, Writer } from "../format.ts";
import { LIMITS } from "../../io/limits.ts";
import { matMatrix } from "../mat/mat5-write.ts";
import { damagedMat, numbersOf, structOf } from "../mat/value.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { uniqueNames } from "../channels/unique-names.ts";
import { type Dataset, openDataset } from "./dataset.ts";
import { readChannels } from "./read-channels.ts";
import { findSetFile } from "./read.ts";
import { storedScale } from "./write-fields.ts";
import { eeglabWriter, planDataset } from "./write.ts";

/** How far unmixing x mixing may be from the identity. Weights are often kept in single precision. */
const INVERSE_TOLERANCE = 1e-2;

function readMatrix({ eeg, name }: Dataset, field: string): Matrix | undefined {
  const value = eeg.get(field);
  if (value?.kind !== "numbers") return undefined;
  const [rows, cols] = value.dims;
  if (rows * cols !== value.length || Math.max(rows, cols) > LIMITS.channels.most) {
    throw damagedMat(name, `EEG.${field} is ${value.dims.join(" x ")}`);
  }
  const columns = value.read(0, value.length);
  const matrix = matrixOf(rows, cols, (row, col) => columns[col * rows + row]);
  if (!matrix.data.every(Number.isFinite)) throw damagedMat(name, `EEG.${field} holds values that are not finite`);
  return matrix;
}

async function weightsOf(dataset: Dataset): Promise<IcaWeights> {
  const { eeg, name, channelCount } = dataset;
  const weights = readMatrix(dataset, "icaweights");
  if (!weights)
    throw new InputError(
      `${name} holds no ICA weights (real numbers in EEG.icaweights). Run ICA in EEGLAB and save it, or decompose it here.`,
    );
  const stale = (cause: string): InputError =>
    new InputError(
      `The ICA in ${name} cannot be used: ${cause}. Channels were probably removed after it was run. Run it again.`,
    );

  const { channels } = readChannels(dataset);
  const numbers = numbersOf(eeg.get("icachansind"), channelCount + 1);
  const picks = numbers.length > 0 ? numbers.map((number) => Math.round(number) - 1) : allChannels({ channels });
  if (picks.some((pick) => !channels[pick]) || new Set(picks).size < picks.length) {
    throw stale(`EEG.icachansind does not name distinct channels from 1 to ${channelCount}`);
  }
  const sphere = readMatrix(dataset, "icasphere") ?? identity(weights.cols);
  if (weights.cols !== sphere.rows || sphere.cols !== picks.length) {
    throw stale(
      `its weights are ${weights.rows} x ${weights.cols} and its sphere ${sphere.rows} x ${sphere.cols}, for ${picks.length} channels`,
    );
  }
  const count = weights.rows;
  if (count > picks.length) throw stale(`it has ${count} components for ${picks.length} channels`);

  const unmixing = multiply(weights, sphere);
  const mixing =
    readMatrix(dataset, "icawinv") ?? fromRows((await import("ml-matrix")).pseudoInverse(toRows(unmixing)).to2DArray());
  const unit = identity(count).data;
  const isInverse =
    mixing.rows === picks.length &&
    mixing.cols === count &&
    multiply(unmixing, mixing).data.every((value, at) => Math.abs(value - unit[at]) < INVERSE_TOLERANCE);
  if (!isInverse) throw stale("its maps (EEG.icawinv) are not the inverse of its weights");

  const names = uniqueNames(channels.map((channel) => channel.name));
  const factors = picks.map((pick) => channels[pick].unitFactor ?? 1);
  const flags = numbersOf(structOf(eeg.get("reject")).get("gcompreject"), count + 1);
  // Flags of another length were set for another decomposition.
  const rejected = flags.length === count ? flags.flatMap((flag, at) => (flag ? [at + 1] : [])) : [];
  return {
    channels: picks.map((pick) => names[pick]),
    mixing: matrixOf(picks.length, count, (row, col) => mixing.data[row * count + col] * factors[row]),
    unmixing: matrixOf(count, picks.length, (row, col) => unmixing.data[row * picks.length + col] / factors[col]),
    // EEGLAB unmixes the samples as they are.
    mean: new Float64Array(picks.length),
    rejected,
  };
}

/** The decomposition in a .set file, whose .fdt file is not needed. Its sources are EEGLAB's activations. */
export async function readSetIca(path: string): Promise<IcaWeights> {
  const dataset = await openDataset(findSetFile(path));
  try {
    return await weightsOf(dataset);
  } finally {
    dataset.mat.close();
  }
}

function icaLosses({ channels, mixing, mean, rejected }: IcaWeights): string[] {
  const losses: string[] = [];
  if (mean.some(Boolean)) {
    losses.push(
      "A .set file has no place for the channel means that were taken off before unmixing, so sources and cleaned data in EEGLAB and MNE differ from Unweave's by constants.",
    );
  }
  if (mixing.cols < channels.length) {
    losses.push(
      `EEGLAB and MNE rebuild cleaned data from the kept components, so they also drop whatever the ${mixing.cols} components ` +
        `do not hold of the ${channels.length} channels. That is nothing only if the data have rank ${mixing.cols}.`,
    );
  }
  if (rejected.length > 0) {
    losses.push(
      `MNE does not read which components are rejected: set ica.exclude = [${rejected.map((id) => id - 1).join(", ")}].`,
    );
  }
  return losses;
}

function planWithIca(source: Recording, ica: IcaWeights): WritePlan {
  const { channels } = source.header;
  const names = channels.map(({ name }) => name);
  const missing = ica.channels.filter((name) => !names.includes(name));
  if (missing.length > 0) {
    throw new InputError(
      `The decomposition needs ${nameList(missing)}, which the recording lacks. Export the recording that it was fitted on.`,
    );
  }
  // EEGLAB expects icachansind to ascend.
  const order = ica.channels.map((name, row) => ({ row, pick: names.indexOf(name) })).sort((a, b) => a.pick - b.pick);
  const scales = order.map(({ pick }) => storedScale(channels[pick]));
  const count = ica.mixing.cols;
  const plan = planDataset(source, {
    icaweights: matMatrix(
      matrixOf(count, order.length, (i, j) => ica.unmixing.data[i * order.length + order[j].row] / scales[j]),
    ),
    icasphere: matMatrix(identity(order.length)),
    icawinv: matMatrix(matrixOf(order.length, count, (i, j) => ica.mixing.data[order[i].row * count + j] * scales[i])),
    icachansind: order.map(({ pick }) => pick + 1),
    reject: { gcompreject: Array.from({ length: count }, (_, at) => Number(ica.rejected.includes(at + 1))) },
  });
  return { ...plan, losses: [...plan.losses, ...icaLosses(ica)] };
}

/** Writes a recording, uncleaned, with a decomposition: icaweights * icasphere * data are its sources. */
export function eeglabWriterWithIca(weights: IcaWeights): Writer {
  return { ...eeglabWriter, plan: (source) => planWithIca(source, weights) };
}
