import { allocateChannels, type ChannelBlock } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";

export interface WeightedWindows {
  channels: ChannelBlock;
  outputCount: number;
  /** Input samples in the window of one output: an even number. */
  tapCount: number;
  /** In the team's memory: the first input sample of each output's window. */
  firsts: Float64Array;
  /** In the team's memory: outputs x taps. */
  weights: Float64Array;
}

/** New channels in the team's memory, whose sample j is row j of the weights times the input from `firsts[j]` on. */
export function weighWindows(
  team: Team,
  { channels, outputCount, tapCount, firsts, weights }: WeightedWindows,
): ChannelBlock {
  const call = new KernelCall(team, "weighWindows");
  call.channels("channels", channels);
  call.count("outputCount", outputCount);
  call.multiple("tapCount", tapCount, 2);
  call.shared("firsts", firsts, Float64Array, outputCount);
  call.shared("weights", weights, Float64Array, outputCount * tapCount);
  const { data, channelCount, channelBytes, sampleCount } = channels;
  const out = allocateChannels(team, channelCount, outputCount);
  // A block without channels has no samples for the windows to lie in.
  if (channelCount === 0) return out;
  for (let j = 0; j < outputCount; j++) call.count("each of firsts", firsts[j], 0, sampleCount - tapCount);
  call.run(channelCount, 0, [out.data, out.channelBytes, outputCount, data, channelBytes, firsts, weights, tapCount]);
  return out;
}
