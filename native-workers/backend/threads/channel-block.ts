import type { Team } from "./team.ts";

/** Channels of equal length in the team's memory, one after another. */
export interface ChannelBlock {
  data: Float64Array;
  channelCount: number;
  sampleCount: number;
  /** From the start of one channel to the next. */
  channelBytes: number;
  channel(index: number): Float64Array;
}

export function allocateChannels(team: Team, channelCount: number, sampleCount: number): ChannelBlock {
  // An odd number of cache lines a channel keeps the channels from competing for the same cache sets.
  const stride = (Math.ceil(sampleCount / 8) | 1) * 8;
  const data = team.float64(channelCount * stride);
  return {
    data,
    channelCount,
    sampleCount,
    channelBytes: stride * 8,
    channel: (index) => data.subarray(index * stride, index * stride + sampleCount),
  };
}

/** Shorter arrays are copied value by value, because making byte views of them costs more than it saves. */
const LEAST_BULK_VALUES = 1024;

const bytesOf = ({ buffer, byteOffset, byteLength }: Float64Array): Buffer =>
  Buffer.from(buffer, byteOffset, byteLength);

/** To or from shared memory, `set` moves one value at a time. Filling a Buffer with the bytes is three times as quick. */
function copyValues(target: Float64Array, values: Float64Array): void {
  if (values instanceof Float64Array && values.length === target.length && values.length >= LEAST_BULK_VALUES)
    bytesOf(target).fill(bytesOf(values));
  else target.set(values);
}

/** A copy that outlives the team's scope. */
export function unshare(values: Float64Array): Float64Array {
  if (values.length < LEAST_BULK_VALUES) return values.slice();
  const copy = new Float64Array(Buffer.allocUnsafeSlow(values.byteLength).buffer);
  copyValues(copy, values);
  return copy;
}

export function shareChannels(team: Team, channels: Float64Array[]): ChannelBlock {
  const block = allocateChannels(team, channels.length, channels[0]?.length ?? 0);
  channels.forEach((samples, index) => copyValues(block.channel(index), samples));
  return block;
}

export function share(team: Team, values: ArrayLike<number>): Float64Array {
  const copy = team.float64(values.length);
  copy.set(values);
  return copy;
}
