import { allChannels, type Channel, type Recording } from "../../../common/model/recording.ts";
import type { UnitScale } from "../../../common/model/units.ts";

/** Reads the file's numbers of some channels in other units. `scales` holds them by the channel's index. */
export function withUnits(source: Recording, scales: Map<number, UnitScale>): Recording {
  if (scales.size === 0) return source;
  const gains = source.header.channels.map(({ unitFactor = 1 }, index) => {
    return (scales.get(index)?.factor ?? unitFactor) / unitFactor;
  });
  const channels = source.header.channels.map((channel, index): Channel => {
    const scale = scales.get(index);
    if (!scale) return channel;
    const resolution = channel.resolution && channel.resolution * gains[index];
    return { ...channel, unit: scale.unit, unitFactor: scale.factor, ...(resolution && { resolution }) };
  });

  function rescale(samples: Float64Array, channel: number): Float64Array {
    const gain = gains[channel];
    if (gain !== 1) for (let i = 0; i < samples.length; i++) samples[i] *= gain;
    return samples;
  }

  const { readNative } = source;
  return {
    header: { ...source.header, channels },
    read: (start, stop, picks = allChannels(source.header)) =>
      source.read(start, stop, picks).map((samples, row) => rescale(samples, picks[row])),
    readNative: readNative && ((channel, start, stop) => rescale(readNative(channel, start, stop), channel)),
    close: source.close,
  };
}
