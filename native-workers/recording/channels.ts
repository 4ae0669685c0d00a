import { InputError } from "../../common/errors.ts";
import {
  allChannels,
  type Channel,
  type ChannelType,
  isBrainType,
  type Recording,
  type RecordingHeader,
} from "../../common/model/recording.ts";
import { unitOfType } from "../../common/model/units.ts";
import { nameList } from "../../common/text/name-list.ts";

/** Channels that measure the body. Only these are filtered, detrended and baseline-corrected. */
export function isPhysiological({ type }: Channel): boolean {
  return unitOfType(type) !== undefined;
}

export function channelsWhere(
  header: Pick<RecordingHeader, "channels">,
  wanted: (channel: Channel) => unknown,
): number[] {
  return allChannels(header).filter((index) => wanted(header.channels[index]));
}

/** The EEG and MEG channels that are not marked bad. */
export function goodSensors(header: Pick<RecordingHeader, "channels">): number[] {
  return channelsWhere(header, ({ type, bad }) => isBrainType(type) && !bad);
}

/** The rows of each sensor type. */
export function groupsByType(sensors: Pick<Channel, "type">[]): Map<ChannelType, number[]> {
  return Map.groupBy(sensors.keys(), (row) => sensors[row].type);
}

export function namesOf(header: Pick<RecordingHeader, "channels">, channels: number[]): string[] {
  return channels.map((index) => header.channels[index].name);
}

/** The channels with these names. A name may be typed in another letter case or without padding dots, if that is unique. */
export function findChannels(header: Pick<RecordingHeader, "channels">, names: string[], purpose: string): number[] {
  const plain = (name: string): string => name.toLowerCase().replace(/[\s.]/g, "");
  const exact = new Map(header.channels.map(({ name }, index) => [name, index]));
  return names.map((name) => {
    const found = exact.has(name)
      ? [exact.get(name)!]
      : channelsWhere(header, (channel) => plain(channel.name) === plain(name));
    if (found.length === 1) return found[0];
    throw new InputError(
      `There is no channel "${name}" ${purpose}. The recording has ${nameList([...exact.keys()], 600)}.`,
    );
  });
}

/** A channel whose samples are computed is no longer on the grid of its file, in time or in value. */
export function computedChannel(channel: Channel): Channel {
  return { ...channel, resolution: undefined, nativeRate: undefined };
}

/**
 * A recording in which some channels are computed and the others pass through.
 * @param compute gives the samples of the wanted ones among `changed`
 */
export function changeChannels(
  source: Recording,
  changed: number[],
  compute: (start: number, stop: number, wanted: number[]) => Float64Array[],
): Recording {
  const isChanged = new Set(changed);
  const channels = source.header.channels.map((channel, index) =>
    isChanged.has(index) ? computedChannel(channel) : channel,
  );
  return {
    ...source,
    header: { ...source.header, channels },
    read(start, stop, wanted = allChannels(source.header)) {
      const own = wanted.filter((index) => isChanged.has(index));
      const others = wanted.filter((index) => !isChanged.has(index));
      const computed = (own.length ? compute(start, stop, own) : []).values();
      const passed = (others.length ? source.read(start, stop, others) : []).values();
      return wanted.map((index) => (isChanged.has(index) ? computed : passed).next().value!);
    },
  };
}

export function withHeader(source: Recording, changes: Partial<RecordingHeader>): Recording {
  return { ...source, header: { ...source.header, ...changes } };
}
