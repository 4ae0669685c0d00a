import { counted, elapsed } from "../../../common/text/format.ts";
import type { Caution } from "../../../common/model/review.ts";
import { median } from "../../../common/math/statistics.ts";
import { blockLength, blocksOf, timeOfSample } from "../../../common/model/timeline.ts";
import { findTransients, type Transient, transientMargin } from "../../../native-workers/signal/transients.ts";
import type { Analysis } from "../analysis.ts";
import { sourcesOf } from "../clean.ts";
import { goodRanges } from "../../../native-workers/recording/ranges.ts";
import type { Rejection } from "./rejection.ts";
import { remember } from "./remember.ts";

/** Heartbeats are sharp too. In a component of the heart only what is this much larger than they are counts. */
const BEYOND_A_BEAT = 2;
/** At half height. A quick blink is as narrow as a sharp wave. */
const QUICKEST_BLINK_SECONDS = 0.05;

/** Through all good data, since one spike in an hour matters. */
function scan(analysis: Analysis, { decomposition, places }: Rejection, ids: number[]): Transient[][] {
  const sources = sourcesOf(analysis, decomposition);
  const { samplingRate, sampleCount } = sources.header;
  const margin = transientMargin(samplingRate);
  const found = ids.map((): Transient[] => []);
  const ranges = goodRanges(sources.header, analysis.prepared().badSpans);
  for (const range of ranges) {
    for (const block of blocksOf(range, Math.max(8 * margin, blockLength(places.length)))) {
      analysis.onProgress({ stage: "Looking for spikes in what is removed", fraction: block.start / sampleCount });
      const start = Math.max(range.start, block.start - margin);
      sources
        .read(
          start,
          Math.min(range.stop, block.stop + margin),
          ids.map((id) => id - 1),
        )
        .forEach((source, k) => {
          for (const one of findTransients(source, samplingRate)) found[k].push({ ...one, sample: start + one.sample });
        });
    }
  }
  return found.map((transients, k) => {
    const { label } = decomposition.components[ids[k] - 1];
    if (label === "eye") return transients.filter(({ widthSeconds }) => widthSeconds < QUICKEST_BLINK_SECONDS);
    if (label !== "heart") return transients;
    const beat = median(transients.map(({ height }) => Math.abs(height)));
    return transients.filter(({ height }) => Math.abs(height) > BEYOND_A_BEAT * beat);
  });
}

/** One for each rejected component that holds spike-like transients. */
export function lostTransients(analysis: Analysis, rejection: Rejection): Caution[] {
  const { decomposition, ids, before } = rejection;
  const known = remember(analysis, decomposition, "transients", () => new Map<number, Transient[]>());
  const unknown = ids.filter((id) => !known.has(id));
  if (unknown.length) scan(analysis, rejection, unknown).forEach((transients, k) => known.set(unknown[k], transients));
  return ids.flatMap((id): Caution[] => {
    const transients = known.get(id)!;
    if (transients.length === 0) return [];
    const largest = transients.reduce((most, other) => (Math.abs(other.height) > Math.abs(most.height) ? other : most));
    const onset = timeOfSample(before.header, largest.sample);
    const text =
      `Component ${id} is rejected and holds ${counted(transients.length, "spike-like transient")}, ` +
      `${transients.length > 1 ? "the largest " : ""}at ${elapsed(onset, 1)}. Check that ${transients.length > 1 ? "none is" : "it is not"} of the brain.`;
    return [{ kind: "transient", components: [id], text, onset }];
  });
}
