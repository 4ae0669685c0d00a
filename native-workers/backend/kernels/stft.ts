import { roundUp, type SampleTable } from "../layouts.ts";
import { type ChannelBlock, share } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";

/** The even and the odd half of a window, for 16 channels at once, in float64. */
const FOLDED_SAMPLE_BYTES = 2 * 16 * 8;

export interface ShortTimeFrames {
  channels: ChannelBlock;
  /** Frame k starts at sample k * hop. */
  frameCount: number;
  hop: number;
  windowLength: number;
  binCount: number;
  /** In the team's memory: the first halves of the tapered basis functions, bins x ceil(windowLength / 2). */
  cosines: Float64Array;
  sines: Float64Array;
}

/** Channel c of a frame and bin has its real part at `2 * width * (frame * binCount + bin) + c`, its imaginary part `width` later. */
export interface Coefficients {
  data: Float64Array;
  frameCount: number;
  binCount: number;
  /** The channel count, padded with zeros to a multiple of 4. */
  width: number;
}

/** Checks the frames. Returns the arguments with which both kernels end, and the scratch that one transform needs. */
function describeFrames(
  call: KernelCall,
  { channels, frameCount, hop, windowLength, binCount, cosines, sines }: ShortTimeFrames,
): { args: (number | Float64Array)[]; scratchBytes: number } {
  call.count("frameCount", frameCount);
  call.count("hop", hop, 1);
  call.count("windowLength", windowLength, 1);
  call.count("binCount", binCount);
  call.channels("channels", channels, frameCount && (frameCount - 1) * hop + windowLength);
  const half = Math.ceil(windowLength / 2);
  call.shared("cosines", cosines, Float64Array, binCount * half);
  call.shared("sines", sines, Float64Array, binCount * half);
  const { data, channelCount, channelBytes } = channels;
  return {
    args: [data, channelCount, channelBytes, windowLength, hop, cosines, sines, binCount],
    scratchBytes: half * FOLDED_SAMPLE_BYTES,
  };
}

/** The product of each frame with each basis function, as a copy that outlives the team's scope. */
export function shortTimeTransform(team: Team, frames: ShortTimeFrames): Coefficients {
  const call = new KernelCall(team, "shortTimeTransform");
  const { args, scratchBytes } = describeFrames(call, frames);
  const { frameCount, binCount, channels } = frames;
  const width = roundUp(channels.channelCount, 4);
  return team.scope(() => {
    const out = team.float64(frameCount * binCount * 2 * width);
    call.run(frameCount, scratchBytes, [out, width, ...args]);
    return { data: out.slice(), frameCount, binCount, width };
  });
}

/**
 * Writes the coefficients of `shortTimeTransform`, times each channel's gain, into `out`: one row for each frame and
 * bin, with each real part followed by its imaginary part. Returns the summed power of each frame.
 */
export function tabulateWindows(
  team: Team,
  frames: ShortTimeFrames & { gains: Float64Array; out: SampleTable },
): number[] {
  const call = new KernelCall(team, "tabulateWindow");
  const { args, scratchBytes } = describeFrames(call, frames);
  const { frameCount, binCount, channels, gains, out } = frames;
  call.array("gains", gains, Float64Array, channels.channelCount);
  call.table("out", out);
  call.equal("out.channelCount", out.channelCount, 2 * channels.channelCount);
  call.equal("out.sampleCount", out.sampleCount, frameCount * binCount);
  const frameBytes = binCount * roundUp(channels.channelCount, 4) * 16;
  return team.scope(() => {
    const powers = team.float64(frameCount);
    call.run(frameCount, frameBytes + scratchBytes, [out.data, out.width, powers, share(team, gains), ...args]);
    return [...powers];
  });
}
