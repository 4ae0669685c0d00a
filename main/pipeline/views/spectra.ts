import { isBrainType, type Recording } from "../../../common/model/recording.ts";
import { blockLength, blocksOf, longestRange } from "../../../common/model/timeline.ts";
import type { ChannelSpectra } from "../../../common/api/views.ts";
import { detectLineHz } from "../../../native-workers/signal/line-noise.ts";
import { createWelch, windowLength } from "../../../native-workers/signal/welch.ts";
import type { Analysis } from "../analysis.ts";
import { channelsWhere } from "../../../native-workers/recording/channels.ts";
import { goodRanges, spreadPieces } from "../../../native-workers/recording/ranges.ts";

const MOST_VALUES = 2e7;
const HIGHEST_HZ = 200;

/** Of the EEG and MEG channels, outside bad spans. A long recording is sampled in pieces. */
export function viewSpectra(
  { team, onProgress, prepared }: Analysis,
  recording: Recording,
  mostValues = MOST_VALUES,
): ChannelSpectra {
  const { header } = recording;
  const channels = channelsWhere(header, ({ type }) => isBrainType(type));
  const ranges = spreadPieces(
    goodRanges(header, prepared().badSpans),
    mostValues / Math.max(1, channels.length),
    10 * header.samplingRate,
  );
  const size = windowLength(header.samplingRate, 3, longestRange(ranges));
  const welch = createWelch(team, channels.length, size, header.samplingRate);
  for (const { start, stop } of ranges.flatMap((range) => [
    ...blocksOf(range, Math.max(size, blockLength(channels.length))),
  ])) {
    onProgress({ stage: "Computing spectra" });
    welch.add(recording.read(start, stop, channels));
  }
  const spectra = welch.result();
  const power = spectra.power.map((spectrum) =>
    Float32Array.from(spectrum.subarray(0, Math.floor(HIGHEST_HZ / spectra.binHz) + 1)),
  );
  return { binHz: spectra.binHz, channels, power, lineHz: detectLineHz(spectra) };
}
