import { type ChannelBlock, share } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { POINT_BYTES, reverseBits, twiddlesOf } from "./fourier-tables.ts";

/** For each channel, whether any of its samples is NaN or infinite. */
export function flagMissing(team: Team, { channels }: { channels: ChannelBlock }): boolean[] {
  const call = new KernelCall(team, "flagMissing");
  call.channels("channels", channels);
  const { data, channelCount, channelBytes, sampleCount } = channels;
  return team.scope(() => {
    const flags = team.float64(channelCount);
    call.run(channelCount, 0, [data, channelBytes, sampleCount, flags]);
    return Array.from(flags, (flag) => flag !== 0);
  });
}

export interface Convolution {
  channels: ChannelBlock;
  /** A symmetric filter of odd length. */
  taps: Float64Array;
  /** Points of each transform: a power of two, no less than the number of taps. */
  size: number;
}

/** Filters in place. The first `sampleCount - taps.length + 1` samples of a channel become the outputs whose inputs all exist. */
export function convolve(team: Team, { channels, taps, size }: Convolution): void {
  const call = new KernelCall(team, "convolve");
  call.array("taps", taps, Float64Array, 1);
  if (taps.length % 2 === 0) call.refuse("taps", `must have an odd length, but has ${taps.length} values`);
  call.powerOfTwo("size", size, taps.length);
  call.channels("channels", channels, taps.length);
  const { data, channelCount, channelBytes, sampleCount } = channels;
  team.scope(() => {
    const twiddles = share(team, twiddlesOf(size));
    const gains = team.float64(size);
    const scratchBytes = size * POINT_BYTES;
    new KernelCall(team, "filterGains").run(1, scratchBytes, [share(team, taps), taps.length, size, twiddles, gains]);
    call.run(channelCount, scratchBytes, [data, channelBytes, sampleCount, taps.length, size, twiddles, gains]);
  });
}

export interface PowerSums {
  channels: ChannelBlock;
  /** Its length, a power of two, is that of a window. */
  taper: Float64Array;
  /** Windows overlap by half, and the first starts at the first sample. */
  windowCount: number;
  /** `taper.length` values for each channel, in any memory. Read them with `oneSidedPower`. */
  sums: Float64Array;
}

/** Adds |X|² of each window to `sums`, where X is the transform of the window less its mean and tapered. */
export function addPowerSpectra(team: Team, { channels, taper, windowCount, sums }: PowerSums): void {
  const call = new KernelCall(team, "powerSpectrum");
  call.array("taper", taper, Float64Array, 2);
  const size = taper.length;
  call.powerOfTwo("taper.length", size, 2);
  call.count("windowCount", windowCount, 1);
  call.channels("channels", channels, ((windowCount + 1) * size) / 2);
  const { data, channelCount, channelBytes } = channels;
  call.array("sums", sums, Float64Array, channelCount * size);
  team.scope(() => {
    const power = share(team, sums);
    const tables = [share(team, twiddlesOf(size)), share(team, taper)];
    call.run(channelCount, size * POINT_BYTES, [data, channelBytes, windowCount, size, ...tables, power]);
    sums.set(power);
  });
}

/** The sums of `addPowerSpectra` for each channel, in bins 0 to `size` / 2, each with its negative frequency added. */
export function oneSidedPower(sums: Float64Array, size: number): Float64Array[] {
  const places = Array.from({ length: size }, (_, k) => reverseBits(k, size));
  return Array.from({ length: sums.length / size }, (_, channel) =>
    Float64Array.from({ length: size / 2 + 1 }, (_, k) => {
      const mirror = k % (size / 2) === 0 ? 0 : sums[channel * size + places[size - k]];
      return sums[channel * size + places[k]] + mirror;
    }),
  );
}
