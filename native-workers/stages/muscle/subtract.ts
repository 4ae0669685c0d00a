import { fromRows, transpose } from "../../../common/math/matrix.ts";
import type { Recording } from "../../../common/model/recording.ts";
import type { EventEdits, RemovalEvent } from "../../../common/model/removals.ts";
import { blockLength, type SampleRange, type SegmentRange } from "../../../common/model/timeline.ts";
import type { Context } from "../../backend/context.ts";
import { combineSignals } from "../../linalg/products.ts";
import { addScaled } from "../../linalg/vectors.ts";
import { findChannels } from "../../recording/channels.ts";
import { readExtended } from "../../recording/ranges.ts";
import { subtractByBlocks } from "../../recording/subtract-by-blocks.ts";
import { gapsOf, holdOverMissing } from "../../signal/gaps.ts";
import { createMuscleEstimator, hopOf } from "./estimate.ts";
import { editedBursts } from "./events.ts";
import type { LearntMuscle, MuscleEpoch } from "./learnt.ts";

/** A block's length and the margin that is read on each side of it, in hops of half a frame. */
const BLOCK_HOPS = 96;
const MARGIN_HOPS = 10;
/** The muscle's strength in an added burst is measured up to this frequency. */
const ADDED_TOP_HZ = 48;

type Stretch = Pick<RemovalEvent, "onset" | "duration">;

/** 1 within the stretches and 0 outside, with ramps inside their ends. Undefined if none touches these times. */
function windowOf(stretches: Stretch[], times: Float64Array, rampSeconds: number): Float64Array | undefined {
  const touching = stretches.filter(
    ({ onset, duration }) => onset < times[times.length - 1] && onset + duration > times[0],
  );
  if (touching.length === 0) return undefined;
  return times.map((time) => {
    let depth = 0;
    for (const { onset, duration } of touching)
      depth = Math.max(depth, Math.min(time - onset, onset + duration - time));
    return depth >= rampSeconds ? 1 : Math.sin((Math.PI * depth) / (2 * rampSeconds)) ** 2;
  });
}

export function subtractMuscle(
  { team }: Context,
  recording: Recording,
  learnt: LearntMuscle,
  edits: EventEdits,
): Recording {
  const { groups, epochs, settings } = learnt;
  const { kept, struck, added } = editedBursts(learnt, edits);
  const isSteady = epochs.some(({ sources }) => sources.some((source) => source.isSteady));
  if (!isSteady && kept.length + added.length === 0) return recording;
  const { samplingRate } = recording.header;
  const { rampSeconds } = settings;
  const groupChannels = groups.map(({ channels }) => findChannels(recording.header, channels, "to remove muscle from"));
  const changed = groupChannels.flat();
  const hop = hopOf(samplingRate, settings);
  const margin = MARGIN_HOPS * hop;
  const estimate = createMuscleEstimator(samplingRate, settings);

  function muscleIn(block: SampleRange, segment: SegmentRange): (Float64Array | undefined)[] {
    const length = block.stop - block.start;
    const times = new Float64Array(length).map(
      (_, t) => segment.onset + (block.start - segment.start + t) / samplingRate,
    );
    const [inKept, inStruck, inAdded] = [kept, struck, added].map((bursts) => windowOf(bursts, times, rampSeconds));

    /** What an epoch's sources add to the channels of its group. */
    function fromSources(
      { from, to, topHz, sources }: MuscleEpoch,
      signals: () => Float64Array[],
    ): Float64Array[] | undefined {
      const inEpoch = windowOf(
        [{ onset: from - rampSeconds / 2, duration: to - from + rampSeconds }],
        times,
        rampSeconds,
      );
      const active = sources.filter((source) => source.isSteady || inKept);
      if (!inEpoch || active.length === 0) return undefined;
      const courses = combineSignals(team, fromRows(active.map(({ filter }) => filter)), signals()).map((signal, k) => {
        const muscle = estimate(signal, active[k], topHz).slice(margin, margin + length);
        for (let t = 0; t < length; t++) {
          muscle[t] *= inEpoch[t] * (active[k].isSteady ? 1 - (inStruck?.[t] ?? 0) : inKept![t]);
        }
        return muscle;
      });
      return combineSignals(team, transpose(fromRows(active.map(({ pattern }) => pattern))), courses);
    }

    return groupChannels.flatMap((channels, group) => {
      let [signals, gaps]: [Float64Array[] | undefined, SampleRange[][]] = [undefined, []];
      function readSignals(): Float64Array[] {
        if (signals) return signals;
        const stop = block.start + hop * Math.ceil(length / hop) + margin;
        signals = readExtended(recording, segment, block.start - margin, stop, channels);
        gaps = signals.map((signal) => gapsOf(signal, Math.ceil(settings.flatSeconds * samplingRate)));
        // A dead channel may rest far from its last value, and that step must not reach the sources.
        signals.forEach((signal, row) => gaps[row].forEach((gap) => signal.fill(NaN, gap.start, gap.stop)));
        return signals.map(holdOverMissing);
      }
      const parts = epochs
        .flatMap((epoch) => (epoch.group === group && [fromSources(epoch, readSignals)]) || [])
        .filter((part) => part !== undefined);
      if (parts.length === 0 && !inAdded) return channels.map(() => undefined);

      return readSignals().map((signal, row) => {
        const muscle = new Float64Array(length);
        for (const part of parts) addScaled(muscle, 1, part[row]);
        if (inAdded) {
          // No source was learnt for a burst that was missed, so each channel is its own.
          const spectra = { shape: [1], background: [groups[group].calmDensities[row]] };
          const own = estimate(signal, spectra, ADDED_TOP_HZ);
          for (let t = 0; t < length; t++) muscle[t] += inAdded[t] * (own[margin + t] - muscle[t]);
        }
        for (const { start, stop } of gaps[row])
          muscle.fill(0, Math.max(0, start - margin), Math.max(0, stop - margin));
        return muscle;
      });
    });
  }

  const blockHops = Math.max(2 * MARGIN_HOPS, Math.min(BLOCK_HOPS, Math.floor(blockLength(changed.length) / hop)));
  return subtractByBlocks(recording, changed, blockHops * hop, muscleIn);
}
