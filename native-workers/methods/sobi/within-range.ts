import { InputError } from "../../../common/errors.ts";
import { multiply } from "../../../common/math/matrix.ts";
import { blockLength, blocksOf, totalLength } from "../../../common/model/timeline.ts";
import { allocateTable, storeSignals, tableMoments, transformTable } from "../../linalg/sample-table.ts";
import { signalOf } from "../../measures/mutual-information.ts";
import { convolveValid } from "../../signal/convolve.ts";
import { designFilter } from "../../signal/filter-design.ts";
import { whitenBands } from "../band-options.ts";
import type { FitInput } from "../method.ts";

/** The whitened data, filtered to a range of frequencies (0 for no limit) and whitened again. Each piece loses the filter's length. */
export function withinRange(
  input: FitInput,
  lowHz: number,
  highHz: number,
): Pick<FitInput, "whitened" | "whitening" | "pieces"> {
  const { team, samplingRate, whitened, whitening, onProgress } = input;
  const taps = designFilter({ highpass: lowHz || null, lowpass: highHz || null, notch: null }, samplingRate);
  if (!taps) return { whitened, whitening, pieces: input.pieces };
  const { channelCount, width } = whitened;
  const usable = input.pieces
    .map(({ start, stop }) => ({ start, stop: stop - taps.length + 1 }))
    .filter(({ start, stop }) => start < stop);
  if (totalLength(usable) < totalLength(input.pieces) / 4) {
    const seconds = (taps.length / samplingRate).toFixed(1);
    throw new InputError(
      `This range needs a filter of ${seconds} s, which leaves too little of the data. Raise low, or filter the recording instead.`,
    );
  }

  const table = allocateTable(team, channelCount, totalLength(usable));
  let filled = 0;
  const pieces = usable.map((piece) => {
    const first = filled;
    for (const { start, stop } of blocksOf(piece, blockLength(channelCount))) {
      onProgress({ stage: "Filtering", fraction: filled / table.sampleCount });
      const block = {
        ...whitened,
        data: whitened.data.subarray(start * width),
        sampleCount: stop - start + taps.length - 1,
      };
      const signals = Array.from({ length: channelCount }, (_, k) => Float64Array.from(signalOf(block, k)));
      storeSignals(team, table, filled, convolveValid(team, signals, taps));
      filled += stop - start;
    }
    return { start: first, stop: filled };
  });
  const { mean, covariance } = tableMoments(team, table);
  const again = whitenBands(covariance, new Array<number>(channelCount).fill(1), channelCount);
  return {
    pieces,
    whitened: transformTable(team, table, again.whitener, mean),
    whitening: {
      ...whitening,
      whitener: multiply(again.whitener, whitening.whitener),
      dewhitener: multiply(whitening.dewhitener, again.dewhitener),
    },
  };
}
