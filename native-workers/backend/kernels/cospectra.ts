import { type Matrix, zeros } from "../../../common/math/matrix.ts";
import { roundUp } from "../layouts.ts";
import { type ChannelBlock, share } from "../threads/channel-block.ts";
import type { Team } from "../threads/team.ts";
import { KernelCall } from "./call.ts";
import { POINT_BYTES, reverseBits, twiddlesOf } from "./fourier-tables.ts";

/** It must equal the constant of this name in `wasm/cospectra.ts`. */
const CHANNELS_PER_TASK = 8;

export interface CospectraPlan {
  channelCount: number;
  /** Its length, which is even, is that of a window. */
  taper: Float64Array;
  /** A power of two. Windows are padded with zeros to so many points. */
  size: number;
  /** The first bin of each band, and then the bin after the last band. */
  firstBins: number[];
}

/** For each band, the sum of Re(X Xᴴ) over its bins and all windows. X is twice the transform of a window, less its mean and tapered. */
export interface CospectraSums {
  /** Windows overlap by half, and the first starts at the first sample. */
  add(windows: { channels: ChannelBlock; windowCount: number }): void;
  /** A band's sum times `factor`: channels x channels. */
  read(band: number, factor: number): Matrix;
}

/** The sums live until the team's scope ends. */
export function createCospectraSums(
  team: Team,
  { channelCount, taper, size, firstBins }: CospectraPlan,
): CospectraSums {
  const call = new KernelCall(team, "windowCoefficients");
  call.count("channelCount", channelCount);
  call.array("taper", taper, Float64Array, 2);
  call.multiple("taper.length", taper.length, 2);
  call.powerOfTwo("size", size, taper.length);
  call.count("firstBins.length", firstBins?.length, 1);
  firstBins.forEach((bin, band) => call.count("each of firstBins", bin, band ? firstBins[band - 1] : 0, size));

  const width = roundUp(channelCount, 4);
  const groups = Math.ceil(width / CHANNELS_PER_TASK);
  const bands = firstBins.length - 1;
  const bins = firstBins[bands] - firstBins[0];
  const places = Array.from({ length: bins }, (_, k) => firstBins[0] + k).flatMap((bin) => [
    reverseBits(bin, size),
    reverseBits(size - bin, size),
  ]);
  const offsets = firstBins.map((bin) => bin - firstBins[0]);
  const sums = team.float64(bands * width * width);
  const tables = [twiddlesOf(size), taper, places].map((values) => share(team, values));

  return {
    add({ channels, windowCount }) {
      call.shared("the array of sums", sums, Float64Array, 0);
      call.count("windowCount", windowCount, 1);
      call.channels("channels", channels, ((windowCount + 1) * taper.length) / 2);
      call.equal("channels.channelCount", channels.channelCount, channelCount);
      team.scope(() => {
        const rows = team.float64(2 * bins * windowCount * width);
        const shape = [channels.channelBytes, channelCount, windowCount, taper.length, size, bins];
        call.run(groups, size * POINT_BYTES, [rows, width, channels.data, ...shape, ...tables]);
        const gram = new KernelCall(team, "addCospectra");
        gram.run(bands * groups, 0, [sums, rows, width, windowCount, share(team, offsets)]);
      });
    },
    read(band, factor) {
      // The kernel fills only the lower triangle.
      const matrix = zeros(channelCount, channelCount);
      for (let i = 0; i < channelCount; i++) {
        for (let j = 0; j <= i; j++) {
          const value = factor * sums[(band * width + i) * width + j];
          matrix.data[i * channelCount + j] = matrix.data[j * channelCount + i] = value;
        }
      }
      return matrix;
    },
  };
}
