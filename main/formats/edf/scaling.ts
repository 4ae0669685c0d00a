import { type Channel, isBrainType } from "../../../common/model/recording.ts";
import { displayUnit, parseUnit } from "../../../common/model/units.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { SIGNAL_FIELDS, type SignalFields, toAscii } from "./header.ts";
import { type Survey, typicalAmplitude } from "./survey.ts";

/** digital = (value - shift) / step, with the value in the channel's own unit. */
export interface Scaling {
  fields: Pick<SignalFields, "unit" | "physicalMin" | "physicalMax" | "digitalMin" | "digitalMax">;
  step: number;
  shift: number;
  /** Whole numbers, stored without error. */
  exact: boolean;
}

const FIELD_WIDTH = SIGNAL_FIELDS.physicalMin;
/** The customary unit first. Other programs convert no voltage below µV. */
const UNIT_CHOICES = new Map([
  ["V", ["uV", "mV", "V"]],
  ["T", ["fT", "pT", "nT", "uT", "T"]],
  ["T/m", ["fT/cm", "pT/cm", "nT/cm", "T/m"]],
]);
/** A step of this share of the signal adds noise 51 dB below it. */
const COARSE_STEP = 0.01;

/**
 * The nearest number at or beyond `value` (above it for direction 1) that fits the field. It has an exponent only where
 * plain digits would miss by more than `slack`.
 */
export function formatLimit(value: number, direction: 1 | -1, slack: number): string {
  const outward = (scaled: number): number => direction * Math.ceil(direction * scaled);
  const magnitude = Math.floor(Math.log10(Math.abs(value) || 1));
  const miss = (text: string): number => direction * (Number(text) - value);
  const fits = (text: string): boolean => text.length <= FIELD_WIDTH && miss(text) >= -1e-15 * Math.abs(value);
  const digits = [6, 5, 4, 3, 2, 1, 0];
  const plain = digits.map((count) => String(outward(value * 10 ** count) / 10 ** count)).find(fits);
  if (plain !== undefined && miss(plain) <= slack) return plain;
  const withExponent = digits
    .map((count) => `${outward(value / 10 ** (magnitude - count)) / 10 ** count}E${magnitude}`)
    .find(fits);
  return [plain, withExponent].filter((text) => text !== undefined).sort((a, b) => miss(a) - miss(b))[0];
}

function chooseUnit(siUnit: string, largest: number): { name: string; factor: number } {
  const choices = UNIT_CHOICES.get(siUnit)?.map((name) => ({ name, factor: parseUnit(name)?.factor ?? 1 }));
  if (choices) return choices.find(({ factor }) => largest / factor < 9_999_999) ?? choices[choices.length - 1];
  return { name: toAscii(siUnit).slice(0, SIGNAL_FIELDS.unit).trim(), factor: 1 };
}

/** A range that just holds the channel, so that nothing is clipped. The step follows from the limits as written. */
export function chooseScaling(channel: Channel, { min, max, allIntegers }: Survey, bits: number): Scaling {
  const [digitalMin, digitalMax] = [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
  const { name, factor } = chooseUnit(channel.type === "stim" ? "" : channel.unit, Math.max(-min, max));

  function scaling(physicalMin: string, physicalMax: string, exact: boolean): Scaling {
    const step = ((Number(physicalMax) - Number(physicalMin)) / (digitalMax - digitalMin)) * factor;
    const fields = {
      unit: name,
      physicalMin,
      physicalMax,
      digitalMin: String(digitalMin),
      digitalMax: String(digitalMax),
    };
    return { fields, step, shift: Number(physicalMin) * factor - digitalMin * step, exact };
  }

  if (allIntegers && factor === 1) {
    const lowest = [digitalMin, 0].find((low) => min >= low && max <= low + digitalMax - digitalMin);
    if (lowest !== undefined) return scaling(String(lowest), String(lowest + digitalMax - digitalMin), true);
  }
  const low = min / factor;
  // A constant channel still needs a range. With its value at the bottom, it reads back as it was.
  const high = max > min ? max / factor : low + (Math.abs(low) || 1);
  const slack = (high - low) / 100;
  const [physicalMin, physicalMax] = [formatLimit(low, -1, slack), formatLimit(high, 1, slack)];
  const isEmpty = Number(physicalMax) <= Number(physicalMin);
  return scaling(physicalMin, isEmpty ? formatLimit(high + Math.abs(high) / 100, 1, slack) : physicalMax, false);
}

function amount(value: number, siUnit: string): string {
  const { unit, factor } = displayUnit(siUnit);
  return `${Number((value * factor).toPrecision(2))} ${unit}`.trim();
}

/** What rounding to whole steps does: one sentence on all channels, and one on each that it harms. */
export function roundingLosses(channels: Channel[], surveys: Survey[], scalings: Scaling[], bits: number): string[] {
  const rounded = channels
    .map((channel, index) => {
      const { step, exact } = scalings[index];
      const amplitude = typicalAmplitude(surveys[index]);
      return {
        ...channel,
        ...surveys[index],
        step,
        amplitude: amplitude ?? 0,
        share: amplitude && !exact ? step / amplitude : 0,
      };
    })
    .filter(({ share }) => share > 0)
    .sort((a, b) => b.share - a.share);
  if (rounded.length === 0) return [];
  const describe = ({ name, step, share, amplitude, unit }: (typeof rounded)[number]): string =>
    `${name} has steps of ${amount(step, unit)}, ${Number((100 * share).toPrecision(2))}% of its usual ` +
    `amplitude of ${amount(amplitude, unit)}`;

  const coarse = rounded.filter(({ share }) => share > COARSE_STEP);
  const worst = rounded.find(({ type }) => isBrainType(type)) ?? rounded[0];
  const losses = [
    `Samples are rounded to ${bits} bits within each channel's own range, and none is clipped.` +
      (coarse.length ? "" : ` At worst, ${describe(worst)}.`),
    ...coarse.slice(0, 8).map((channel) => {
      return `${describe(channel)}, because it spans ${amount(channel.min, channel.unit)} to ${amount(channel.max, channel.unit)}.`;
    }),
  ];
  if (coarse.length > 8) {
    losses.push(
      `Steps are above ${100 * COARSE_STEP}% of the signal on ${nameList(coarse.slice(8).map(({ name }) => name))} too.`,
    );
  }
  if (coarse.length) losses.push(`To keep the detail, export as ${bits === 16 ? "BDF, " : ""}BrainVision or FIF.`);
  return losses;
}
