import type { Team } from "./team.ts";

/** Channels of equal length in the team's memory, one after another. */
export interface ChannelBlock {
  data: Float64Array;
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
    channelBytes: stride * 8,
    channel: (index) => data.subarray(index * stride, index * stride + sampleCount),
  };
}

export function shareChannels(team: Team, channels: Float64Array[]): ChannelBlock {
  const block = allocateChannels(team, channels.length, channels[0]?.length ?? 0);
  channels.forEach((samples, index) => block.channel(index).set(samples));
  return block;
}

export function share(team: Team, values: ArrayLike<number>): Float64Array {
  const copy = team.float64(values.length);
  copy.set(values);
  return copy;
}
