import { allChannels, type Recording } from "../../../common/model/recording.ts";
import { upperMedian } from "../../../common/math/statistics.ts";
import { type UnitScale, unitOfType } from "../../../common/model/units.ts";
import { isUnknownUnit } from "./channel-types.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { withUnits } from "./rescale.ts";

/** By the spread of the file's numbers. Microvolts get the widest band, since most files are in them. */
const UNITS_BY_SPREAD = [
  { below: 3e-4, name: "V", factor: 1 },
  { below: 0.3, name: "mV", factor: 1e-3 },
  { below: 3000, name: "µV", factor: 1e-6 },
  { below: Infinity, name: "nV", factor: 1e-9 },
];
const MICROVOLTS = UNITS_BY_SPREAD[2];
const WINDOW_COUNT = 9;

/** The median absolute deviation within a second, as the median over channels and a few places. NaN if all is flat. */
function typicalSpread(recording: Recording, channels: number[]): number {
  const { sampleCount, samplingRate } = recording.header;
  const length = Math.min(sampleCount, 2048, Math.max(16, Math.round(samplingRate)));
  const spreads: number[] = [];
  for (let window = 0; window < WINDOW_COUNT; window++) {
    const start = Math.floor(((sampleCount - length) * window) / (WINDOW_COUNT - 1));
    for (const samples of recording.read(start, start + length, channels)) {
      const centre = upperMedian(samples);
      const spread = upperMedian(samples.map((value) => Math.abs(value - centre)));
      if (spread > 0) spreads.push(spread);
    }
  }
  return upperMedian(spreads);
}

/** Gives electrodes whose unit is blank or garbled the unit that their amplitude suggests, and warns of it. */
export function assumeUnits(source: Recording): Recording {
  const { channels } = source.header;
  const unknown = allChannels(source.header).filter(
    (index) => unitOfType(channels[index].type) === "V" && isUnknownUnit(channels[index].unit),
  );
  if (unknown.length === 0) return source;

  const scales = new Map<number, UnitScale>();
  const warnings = [...source.header.warnings];
  for (const group of Map.groupBy(unknown, (index) => `${channels[index].type} ${channels[index].unit}`).values()) {
    const spread = typicalSpread(source, group);
    const { name, factor } = UNITS_BY_SPREAD.find(({ below }) => spread < below) ?? MICROVOLTS;
    for (const index of group) scales.set(index, { unit: "V", factor });
    const stated = channels[group[0]].unit;
    warnings.push(
      `The unit of ${nameList(group.map((index) => channels[index].name))} is ` +
        `${stated ? `given as ${JSON.stringify(stated)}` : "blank"}. ${name} was assumed, ` +
        (spread > 0
          ? `since the numbers vary by about ${Number(spread.toPrecision(2))}. `
          : `as the signal is flat. `) +
        `If that is wrong, correct the unit by the channel's name, or by "*" for all such channels.`,
    );
  }
  const scaled = withUnits(source, scales);
  const marked = scaled.header.channels.map((channel, index) =>
    scales.has(index) ? { ...channel, unitAssumed: true } : channel,
  );
  return { ...scaled, header: { ...scaled.header, channels: marked, warnings } };
}
