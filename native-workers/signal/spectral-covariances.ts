import { InputError } from "../../common/errors.ts";
import type { Matrix } from "../../common/math/matrix.ts";
import type { OnProgress } from "../../common/api/progress.ts";
import { blockLength, blocksOf, type SampleRange } from "../../common/model/timeline.ts";
import { dot } from "../linalg/vectors.ts";
import type { FitStream } from "../methods/method.ts";
import { createCospectraSums } from "../backend/kernels/cospectra.ts";
import { shareChannels } from "../backend/threads/channel-block.ts";
import type { Team } from "../backend/threads/team.ts";
import { type SpectralPlan, windowsIn } from "./spectral-plan.ts";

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
  const bands = firstBins.length - 1;
  const bins = firstBins[bands] - firstBins[0];
  const windowsPerBlock = Math.ceil(blockLength(channelCount) / Math.max(hop, bins));

  return team.scope(() => {
    const sums = createCospectraSums(team, { channelCount, taper, size, firstBins });
    let done = 0;
    for (const piece of pieces) {
      for (const { start, stop } of blocksOf({ start: 0, stop: windowsIn(piece, plan) }, windowsPerBlock)) {
        onProgress({ stage: "Measuring spectra", fraction: done / total });
        const signals = stream.read(piece.start + start * hop, piece.start + (stop + 1) * hop);
        const windowCount = stop - start;
        team.scope(() => sums.add({ channels: shareChannels(team, signals), windowCount }));
        done += windowCount;
      }
    }
    // Negative frequencies double the density, and the kernel's coefficients are twice too large.
    const scale = 2 / (4 * total * samplingRate * dot(taper, taper));
    return Array.from({ length: bands }, (_, band) => sums.read(band, scale / (firstBins[band + 1] - firstBins[band])));
  });
}
