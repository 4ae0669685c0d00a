// The input of a fit in a form that other threads can be given: plain data, with the samples in shared memory.
import type { OnProgress } from "../../../common/api/progress.ts";
import { blockLength, blocksOf, countBefore, totalLength } from "../../../common/model/timeline.ts";
import { allocateTable, type SampleTable } from "../../linalg/sample-table.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { Condition, FitInput, FitStream } from "../method.ts";

export interface HeldStream extends Omit<FitStream, "read"> {
  /** For each channel, the pieces end to end. */
  channels: Float64Array[];
  /** Where each piece begins there. */
  offsets: number[];
}

export interface SharedInput {
  /** The parts that are data as they stand. */
  plain: Partial<FitInput>;
  stream?: HeldStream;
  emptyRoom?: HeldStream;
  whitened?: SampleTable;
  /** The answers of `conditions`, by the JSON of its argument. */
  conditions: Map<string, Condition[]>;
}

export function heldBytes({ channelCount, pieces }: FitStream): number {
  return 8 * channelCount * totalLength(pieces);
}

export function holdStream(stream: FitStream, onProgress: OnProgress): HeldStream {
  const { samplingRate, channelCount, pieces } = stream;
  const length = totalLength(pieces);
  const all = new Float64Array(new SharedArrayBuffer(heldBytes(stream)));
  const channels = Array.from({ length: channelCount }, (_, k) => all.subarray(k * length, (k + 1) * length));
  let filled = 0;
  const offsets = pieces.map((piece) => {
    const offset = filled;
    for (const { start, stop } of blocksOf(piece, blockLength(channelCount))) {
      onProgress({ stage: "Reliability, reading", fraction: filled / length });
      stream.read(start, stop).forEach((samples, k) => channels[k].set(samples, filled));
      filled += stop - start;
    }
    return offset;
  });
  return { samplingRate, channelCount, pieces, channels, offsets };
}

function notShared(): never {
  throw new Error("This part of the fit's input is known to the leading thread alone.");
}

/** @param readElsewhere for a range that lies in no piece */
export function streamOfHeld(held: HeldStream, readElsewhere: FitStream["read"] = notShared): FitStream {
  const { channels, offsets, ...shape } = held;
  function read(start: number, stop: number): Float64Array[] {
    const k = countBefore(held.pieces, (piece) => piece.start <= start) - 1;
    if (k < 0 || start < held.pieces[k].start || stop > held.pieces[k].stop) return readElsewhere(start, stop);
    const from = offsets[k] + start - held.pieces[k].start;
    return channels.map((samples) => samples.slice(from, from + stop - start));
  }
  return { ...shape, read };
}

/** The parts of `input` that need neither its thread nor any work. */
export function plainParts(input: FitInput): Partial<FitInput> {
  const bound = ["team", "random", "stream", "emptyRoom", "whitened"];
  return Object.fromEntries(
    Object.entries(Object.getOwnPropertyDescriptors(input))
      .filter(([name, { get, value }]) => !get && typeof value !== "function" && !bound.includes(name))
      .map(([name, { value }]) => [name, value as unknown]),
  );
}

/** The input on another thread, less `random`, which each repeat sets. Asking for what was not shared throws. */
export function inputOfShared(shared: SharedInput, team: Team, onProgress: OnProgress): FitInput {
  const { stream, emptyRoom, conditions } = shared;
  // Kernels reach only the memory of their own team.
  const whitened = shared.whitened && allocateTable(team, shared.whitened.channelCount, shared.whitened.sampleCount);
  if (shared.whitened) whitened?.data.set(shared.whitened.data.subarray(0, whitened.data.length));
  return {
    ...(shared.plain as FitInput),
    ...{ team, onProgress, emptyRoom: emptyRoom && streamOfHeld(emptyRoom) },
    conditions: (names) => conditions.get(JSON.stringify(names)) ?? notShared(),
    get stream() {
      return stream ? streamOfHeld(stream) : notShared();
    },
    get whitening() {
      return shared.plain.whitening ?? notShared();
    },
    get whitened() {
      return whitened ?? notShared();
    },
  };
}
