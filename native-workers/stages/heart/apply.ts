import type { Recording } from "../../../common/model/recording.ts";
import type { EventEdits } from "../../../common/model/removals.ts";
import { countBefore, type SampleRange, type SegmentRange } from "../../../common/model/timeline.ts";
import { findChannels } from "../../recording/channels.ts";
import { subtractByBlocks } from "../../recording/subtract-by-blocks.ts";
import { type Beat, editedBeats, type HeartLearnt, templateSeconds } from "./learnt.ts";

const BLOCK_SAMPLES = 4096;
/** An added beat is placed by this much of the template on each side of its time. */
const QRS_SECONDS = 0.06;

/** Catmull-Rom interpolation at a fractional index. The wave is 0 beyond its ends. */
function waveAt(wave: number[], position: number): number {
  const index = Math.floor(position);
  const x = position - index;
  const a = wave[index - 1] ?? 0;
  const b = wave[index] ?? 0;
  const c = wave[index + 1] ?? 0;
  const d = wave[index + 2] ?? 0;
  return b + 0.5 * x * (c - a + x * (2 * a - 5 * b + 4 * c - d + x * (3 * (b - c) + d - a)));
}

function addAt(row: Float64Array, offset: number, size: number, values: Float64Array): void {
  for (let t = 0; t < values.length; t++) row[offset + t] += size * values[t];
}

/** The recording less a template at each beat. */
export function subtractBeats(recording: Recording, learnt: HeartLearnt, edits: EventEdits): Recording {
  const beats = editedBeats(learnt, edits);
  if (beats.length === 0) return recording;
  const { samplingRate } = recording.header;
  const channels = findChannels(recording.header, learnt.channels, "to remove the heartbeat from");
  const deadOfChannel = Map.groupBy(learnt.dead, ({ channel }) => channel);
  const reachSeconds = learnt.searchSeconds + Math.max(...learnt.groups.map((g) => templateSeconds(g.template)));
  const positionIn = (segment: SegmentRange, time: number): number =>
    segment.start + (time - segment.onset) * samplingRate;

  /** The sample near an added time at which the data match the QRS complex best. */
  function placeAdded({ time, template }: Beat, segment: SegmentRange): number {
    const centre = Math.round(positionIn(segment, time));
    const [half, search] = [QRS_SECONDS, learnt.searchSeconds].map((seconds) => Math.floor(seconds * samplingRate));
    const start = Math.max(segment.start, centre - search - half);
    const stop = Math.min(segment.stop, centre + search + half + 1);
    const source = new Float64Array(stop - start);
    recording.read(start, stop, channels).forEach((samples, row) => {
      if (samples.every(Number.isFinite)) samples.forEach((value, t) => (source[t] += template.filter[row] * value));
    });
    const qrs = Array.from({ length: 2 * half + 1 }, (_, t) =>
      waveAt(template.waves[0], (template.leadSeconds + (t - half) / samplingRate) * template.samplingRate),
    );
    const level = qrs.reduce((sum, value) => sum + value) / qrs.length;
    let best = { at: centre, match: 0 };
    for (let from = 0; from + qrs.length <= source.length; from++) {
      const match = qrs.reduce((sum, value, t) => sum + (value - level) * source[from + t], 0);
      if (match > best.match) best = { at: start + from + half, match };
    }
    return best.at;
  }

  function addBeat(rows: Float64Array[], beat: Beat, position: number, block: SampleRange): void {
    const { waves, maps, leadSeconds, samplingRate: waveRate } = beat.template;
    const onset = position - leadSeconds * samplingRate;
    const start = Math.max(block.start, Math.ceil(onset));
    const stop = Math.min(block.stop, Math.ceil(onset + templateSeconds(beat.template) * samplingRate));
    if (start >= stop) return;
    const values = new Float64Array(stop - start);
    const offset = start - block.start;
    waves.forEach((wave, k) => {
      for (let t = 0; t < values.length; t++) values[t] = waveAt(wave, ((start + t - onset) * waveRate) / samplingRate);
      rows.forEach((row, channel) => addAt(row, offset, beat.size * maps[k][channel], values));
    });
  }

  return subtractByBlocks(recording, channels, BLOCK_SAMPLES, (block, segment) => {
    const timeOf = (sample: number): number => segment.onset + (sample - segment.start) / samplingRate;
    const first = Math.max(timeOf(block.start) - reachSeconds, timeOf(segment.start));
    const last = Math.min(timeOf(block.stop) + reachSeconds, timeOf(segment.stop));
    const near = beats.slice(
      countBefore(beats, ({ time }) => time < first),
      countBefore(beats, ({ time }) => time < last),
    );
    if (near.length === 0) return undefined;
    const rows = channels.map(() => new Float64Array(block.stop - block.start));
    for (const beat of near) {
      addBeat(rows, beat, beat.isAdded ? placeAdded(beat, segment) : positionIn(segment, beat.time), block);
    }
    const inBlock = (time: number): number => Math.max(0, Math.round(positionIn(segment, time)) - block.start);
    rows.forEach((row, k) => {
      for (const { from, to } of deadOfChannel.get(learnt.channels[k]) ?? []) row.fill(0, inBlock(from), inBlock(to));
    });
    return rows;
  });
}
