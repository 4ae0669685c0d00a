import type { Decomposition, Information } from "../../../common/model/decomposition.ts";
import type { Channel } from "../../../common/model/recording.ts";
import { longestRange, totalLength } from "../../../common/model/timeline.ts";
import { allocateTable, storeSignals, tableMoments } from "../../../native-workers/linalg/sample-table.ts";
import { explainedVarianceInBand } from "../../../native-workers/measures/explained-variance.ts";
import {
  meanOverPairs,
  mutualInformationReduction,
  pairwiseMutualInformation,
} from "../../../native-workers/measures/mutual-information.ts";
import { scalesByType } from "../../../native-workers/methods/whiten.ts";
import { createWelch, type Spectra, windowLength } from "../../../native-workers/signal/welch.ts";
import type { Analysis } from "../analysis.ts";
import { groupsByType } from "../../../native-workers/recording/channels.ts";
import type { Context } from "../../../native-workers/backend/context.ts";
import { projectionOf } from "../projection.ts";
import { packRanges, spreadPieces } from "../../../native-workers/recording/ranges.ts";
import type { FitData } from "./fit-data.ts";
import { streamOf } from "./stream.ts";

const MOST_SAMPLES = 50_000;
/** The pairs grow with the square of this. */
const MOST_PAIRED_COMPONENTS = 128;
const BANDS = [
  [1, 4],
  [4, 8],
  [8, 13],
  [13, 30],
  [30, 70],
].map(([low, high]) => ({ low, high }));

function informationOf(
  { team, onProgress }: Context,
  decomposition: Decomposition,
  sensors: Channel[],
  channels: Float64Array[],
  sources: Float64Array[],
): Information {
  const isPaired = sources.length > 1 && sources.length <= MOST_PAIRED_COMPONENTS;
  const pairs = isPaired ? pairwiseMutualInformation(sources, onProgress) : undefined;
  const information = {
    sampleCount: sources[0].length,
    pairwiseBits: pairs && meanOverPairs(pairs.bits),
    normalised: pairs && meanOverPairs(pairs.normalised),
  };
  // The reduction is defined for one square matrix, which a model by band is not.
  if (decomposition.spectral) return information;
  return team.scope(() => {
    const table = allocateTable(team, channels.length, channels[0].length);
    storeSignals(team, table, 0, channels);
    const scales = scalesByType(
      tableMoments(team, table).covariance,
      sensors.map(({ type }) => type),
    );
    return {
      ...information,
      reduction: mutualInformationReduction(team, table, decomposition.unmixing, scales, onProgress),
    };
  });
}

/** Adds the mutual information that is left and removed, and each component's share of the usual frequency bands. */
export function withMeasures(analysis: Analysis, data: FitData, decomposition: Decomposition): Decomposition {
  const { team, onProgress } = analysis;
  const { samplingRate, channels: all } = data.recording.header;
  const sensors = data.channels.map((index) => all[index]);
  const ranges = spreadPieces(data.allRanges, MOST_SAMPLES, Math.min(10 * samplingRate, MOST_SAMPLES / 4));
  const places = packRanges(ranges);
  const size = windowLength(samplingRate, 2, longestRange(ranges));

  function gather(count: number, read: (start: number, stop: number) => Float64Array[]): [Float64Array[], Spectra] {
    const signals = Array.from({ length: count }, () => new Float64Array(totalLength(ranges)));
    const welch = createWelch(team, count, size, samplingRate);
    ranges.forEach(({ start, stop }, index) => {
      onProgress({ stage: "Measuring", fraction: index / ranges.length });
      const piece = read(start, stop);
      welch.add(piece);
      piece.forEach((samples, k) => signals[k].set(samples, places[index].start));
    });
    return [signals, welch.result()];
  }

  const columns = decomposition.components.map(({ id }) => id - 1);
  const projection = projectionOf(team, data.recording, data.channels, decomposition);
  const [channels, channelSpectra] = gather(sensors.length, streamOf(data, ranges).read);
  const [sources, sourceSpectra] = gather(columns.length, (start, stop) => projection.sources(start, stop, columns));
  const information = informationOf(analysis, decomposition, sensors, channels, sources);
  // One real map does not stand for a source whose map is complex or differs by band.
  if (decomposition.mixingImag || decomposition.spectral?.hasMapsPerBand) return { ...decomposition, information };

  const groups = groupsByType(sensors);
  const bands = BANDS.filter(({ low, high }) => high <= samplingRate / 2 && high - low >= sourceSpectra.binHz);
  const shares = bands.map((band) =>
    explainedVarianceInBand(sourceSpectra, decomposition.mixing, channelSpectra, [...groups.values()], band),
  );
  const components = decomposition.components.map((component, k) => ({
    ...component,
    bandVariance: bands.map((band, b) => ({
      ...band,
      shares: Object.fromEntries([...groups.keys()].map((type, group) => [type, shares[b][group][k]])),
    })),
  }));
  return { ...decomposition, information, components };
}
