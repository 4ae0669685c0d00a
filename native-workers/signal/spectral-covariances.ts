import { InputError } from "../../common/errors.ts";
import { type Matrix, zeros } from "../../common/math/matrix.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import { blockLength, blocksOf, type SampleRange } from "../../common/model/timeline.ts";
import { dot } from "../linalg/vectors.ts";
import type { FitStream } from "../methods/method.ts";
import { share, shareChannels } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";
import { type SpectralPlan, windowsIn } from "./spectral-plan.ts";
import { twiddlesOf } from "./twiddles.ts";
import { reverseBits } from "./welch.ts";

/** As in `backend/wasm/cospectra.ts`. */
const CHANNELS_PER_TASK = 8;

function fromLowerTriangle(sums: Float64Array, width: number, size: number, factor: number): Matrix {
  const matrix = zeros(size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) matrix.data[i * size + j] = matrix.data[j * size + i] = factor * sums[i * width + j];
  }
  return matrix;
}

/**
 * Welch's estimate of the cospectrum in each band of the plan (Congedo et al. 2008, appendix A): the mean real part of the
 * one-sided cross-spectral density, in SI² per Hz. One pass holds one block at a time. No window crosses a break.
 */
export function gatherCovariances(
  team: Team,
  stream: FitStream,
  pieces: SampleRange[],
  plan: SpectralPlan,
  onProgress: OnProgress,
): Matrix[] {
  const { taper, size, firstBins } = plan;
  const { channelCount, samplingRate } = stream;
  const total = pieces.reduce((sum, piece) => sum + windowsIn(piece, plan), 0);
  const hop = taper.length / 2;
  if (total === 0) {
    throw new InputError(
      `No stretch of the data is as long as a window of ${(taper.length / samplingRate).toPrecision(2)} s. Use wider bands or longer stretches.`,
    );
  }
  const width = Math.ceil(channelCount / 4) * 4;
  const groups = Math.ceil(width / CHANNELS_PER_TASK);
  const bands = firstBins.length - 1;
  const bins = firstBins[bands] - firstBins[0];
  const windowsPerBlock = Math.ceil(blockLength(channelCount) / Math.max(hop, bins));
  const places = Array.from({ length: bins }, (_, k) => firstBins[0] + k).flatMap((bin) => [
    reverseBits(bin, size),
    reverseBits(size - bin, size),
  ]);
  const offsets = firstBins.map((bin) => bin - firstBins[0]);

  return team.scope(() => {
    const sums = team.float64(bands * width * width);
    const tables = [twiddlesOf(size), taper, places].map((values) => share(team, values));
    let done = 0;
    for (const piece of pieces) {
      for (const { start, stop } of blocksOf({ start: 0, stop: windowsIn(piece, plan) }, windowsPerBlock)) {
        onProgress({ stage: "Measuring spectra", fraction: done / total });
        const signals = stream.read(piece.start + start * hop, piece.start + (stop + 1) * hop);
        const windows = stop - start;
        team.scope(() => {
          const { data, channelBytes } = shareChannels(team, signals);
          const rows = team.float64(2 * bins * windows * width);
          const shape = [channelBytes, channelCount, windows, taper.length, size, bins];
          team.run("windowCoefficients", groups, size * 32, rows, width, data, ...shape, ...tables);
          team.run("addCospectra", bands * groups, 0, sums, rows, width, windows, share(team, offsets));
        });
        done += windows;
      }
    }
    // Negative frequencies double the density, and the kernel's coefficients are twice too large.
    const scale = 2 / (4 * total * samplingRate * dot(taper, taper));
    return Array.from({ length: bands }, (_, band) =>
      fromLowerTriangle(
        sums.subarray(band * width * width),
        width,
        channelCount,
        scale / (offsets[band + 1] - offsets[band]),
      ),
    );
  });
}
