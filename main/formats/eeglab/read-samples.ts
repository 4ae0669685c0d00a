import { statSync } from "node:fs";
import { basename, extname } from "node:path";
import { InputError } from "../../../common/errors.ts";
import { blockLength, blocksOf } from "../../../common/model/timeline.ts";
import { openBinary } from "../../io/binary-file.ts";
import { type Companion, findCompanion } from "../companion.ts";
import { damagedMat, textOf } from "../mat/value.ts";
import type { Dataset } from "./dataset.ts";

/** The file's numbers, channel fastest, then sample, then trial. */
export interface StoredSamples {
  read(start: number, stop: number): ArrayLike<number>;
  /** The .fdt file, where they are not in the .set file. */
  companion?: Companion;
  close(): void;
}

function findDataFile({ path, name, channelCount, trialLength, trialCount }: Dataset, stated: string): Companion {
  if (extname(stated).toLowerCase() === ".dat") {
    throw new InputError(
      `${name} keeps its samples in ${stated}, a format that EEGLAB has retired. Save it again in EEGLAB.`,
    );
  }
  const named = findCompanion(path, stated, [".fdt"]);
  if (!named) {
    throw new InputError(
      `${name} keeps its samples in ${stated || "an .fdt file"}, which is not in its folder. Put the .set and the .fdt file side by side.`,
    );
  }
  const bytes = channelCount * trialLength * trialCount * Float32Array.BYTES_PER_ELEMENT;
  const { size } = statSync(named.path);
  if (size === bytes) return named;
  const sibling = findCompanion(path, undefined, [".fdt"]);
  if (sibling && statSync(sibling.path).size === bytes) {
    return {
      ...sibling,
      warning: `${name} names ${stated}, which has the wrong size; ${basename(sibling.path)} was read in its place.`,
    };
  }
  throw new InputError(
    `${basename(named.path)} has ${size} bytes, but ${name} describes ${channelCount} channels of ${trialLength * trialCount} samples, ` +
      `which take ${bytes}. It is cut off, or belongs to another data set. Copy both files again.`,
  );
}

export function openSamples(dataset: Dataset): StoredSamples {
  const { eeg, name, channelCount, trialLength, trialCount } = dataset;
  const data = eeg.get("data");
  if (data?.kind === "numbers") {
    if (data.dims[0] !== channelCount || data.length !== channelCount * trialLength * trialCount) {
      throw damagedMat(
        name,
        `its samples are ${data.dims.join(" x ")}, not ${channelCount} x ${trialLength} x ${trialCount}`,
      );
    }
    return { read: data.read, close: dataset.mat.close };
  }
  const companion = findDataFile(dataset, textOf(data));
  const file = openBinary(companion.path);
  dataset.mat.close();
  const width = Float32Array.BYTES_PER_ELEMENT;
  return {
    read: (start, stop) => new Float32Array(file.read(start * width, (stop - start) * width).buffer, 0, stop - start),
    companion,
    close: file.close,
  };
}

/** `factors` has one entry for each channel of the file. */
export function readScaled(
  stored: StoredSamples,
  factors: number[],
  start: number,
  stop: number,
  channels: number[],
): Float64Array[] {
  const stride = factors.length;
  const rows = channels.map(() => new Float64Array(stop - start));
  // Blocks that stay in the processor's cache while each channel is picked from them.
  for (const block of blocksOf({ start, stop }, blockLength(8 * stride))) {
    const values = stored.read(block.start * stride, block.stop * stride);
    channels.forEach((channel, at) => {
      const row = rows[at];
      const factor = factors[channel];
      for (let to = block.start - start, from = channel; from < values.length; to++, from += stride) {
        const value = values[from] * factor;
        row[to] = Number.isFinite(value) ? value : NaN;
      }
    });
  }
  return rows;
}
