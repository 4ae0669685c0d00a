import { type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import type { Channel, ChannelType, Coil, Compensation, Vec3 } from "../../../common/model/recording.ts";
import { cross, direction, hypot, inner, minus, times } from "../../../common/math/vec3.ts";
import { COIL } from "../fif/codes.ts";
import { gradeOfKind } from "../fif/compensation.ts";
import { move, moveCoil, planeAxes, rigid } from "../channels/rigid-transforms.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Res4, Sensor } from "./res4.ts";

export const SENSOR = { referenceMagnetometer: 0, referenceGradiometer: 1, gradiometer: 5, clock: 17 };

/** By CTF's number for a type of sensor. */
const TYPES = new Map<number, [ChannelType, unit: string]>([
  [SENSOR.referenceMagnetometer, ["ref_meg", "T"]],
  [SENSOR.referenceGradiometer, ["ref_meg", "T"]],
  [SENSOR.gradiometer, ["mag", "T"]],
  [9, ["eeg", "V"]],
  [10, ["misc", "A"]],
  [11, ["stim", ""]],
  [13, ["misc", "m"]],
  [14, ["misc", "V"]],
  [SENSOR.clock, ["misc", "s"]],
  [18, ["misc", "V"]],
  [20, ["stim", ""]],
]);

/** FIF's device frame is the dewar's, turned by 45° and with its origin 19 cm lower. */
export const DEWAR_TO_DEVICE = rigid(
  [
    [Math.SQRT1_2, -Math.SQRT1_2, 0],
    [Math.SQRT1_2, Math.SQRT1_2, 0],
    [0, 0, 1],
  ],
  [0, 0, 0.19],
);

/** Unset positions are zeros. */
const isSet = (vector: Vec3): boolean => hypot(vector) > 1e-3 && hypot(vector) < 1e3;

function coilInDewar({ type, properGain, positions: [first, second], normal }: Sensor): Coil {
  const ez = times(direction(normal), properGain > 0 ? -1 : 1);
  const isUpright = 1 - Math.abs(ez[2]) < 1e-5;
  const round = { origin: first, ...planeAxes(ez, isUpright ? 0 : undefined), ez };
  if (type === SENSOR.gradiometer) return { type: COIL.ctfGradiometer, ...round };
  if (type === SENSOR.referenceMagnetometer) return { type: COIL.ctfReferenceMagnetometer, ...round };
  const baseline = minus(first, second);
  const ex = direction(baseline);
  if (!(Math.abs(inner(ex, ez)) < 1e-3)) return { type: COIL.ctfReferenceGradiometer, ...round };
  // Two loops side by side: the origin lies between them.
  return {
    type: COIL.ctfOffDiagonalGradiometer,
    origin: minus(first, times(baseline, 0.5)),
    ex,
    ey: cross(ez, ex),
    ez,
  };
}

export function hasGain({ gain }: Sensor): boolean {
  return Number.isFinite(gain) && Number.isFinite(1 / gain);
}

export function channelsOf(sensors: Sensor[], ctfHeadToHead: Matrix | undefined, warnings: string[]): Channel[] {
  const [gainless, unplaced]: string[][] = [[], []];
  const channels = sensors.map((sensor): Channel => {
    const { name, positions, normal } = sensor;
    const [type, unitName] = TYPES.get(sensor.type) ?? ["misc", ""];
    if (!hasGain(sensor)) {
      gainless.push(name);
      return { name, type: type === "stim" ? type : "misc", unit: "" };
    }
    const channel: Channel = { name, type, unit: unitName, resolution: Math.abs(1 / sensor.gain) };
    if (type === "eeg" && ctfHeadToHead && isSet(positions[0])) channel.position = move(ctfHeadToHead, positions[0]);
    if (unitName !== "T") return channel;
    if (isSet(positions[0]) && isSet(normal))
      return { ...channel, coil: moveCoil(DEWAR_TO_DEVICE, coilInDewar(sensor)) };
    unplaced.push(name);
    return { ...channel, type: "misc" };
  });
  if (gainless.length > 0)
    warnings.push(`Channels without a gain are read as stored numbers, without a unit: ${nameList(gainless)}.`);
  if (unplaced.length > 0) warnings.push(`MEG sensors without a position have the type misc: ${nameList(unplaced)}.`);
  return channels;
}

/** One table for each kind, in SI units, with its rows in the order of the channels. */
export function compensationsOf({ sensors, balancing }: Res4): Compensation[] {
  const gains = new Map(sensors.filter(hasGain).map(({ name, gain }) => [name, gain]));
  const kinds = Map.groupBy(balancing, ({ kind }) => kind);
  return [...kinds].flatMap(([kind, list]) => {
    const bySensor = new Map(list.map(({ sensor, weights }) => [sensor, weights]));
    const channels = [...gains.keys()].filter((name) => bySensor.has(name));
    const references = [...new Set(list.flatMap(({ weights }) => [...weights.keys()]))];
    const weights = matrixOf(channels.length, references.length, (i, j) => {
      const weight = bySensor.get(channels[i])?.get(references[j]) ?? 0;
      return (weight * (gains.get(references[j]) ?? 1)) / gains.get(channels[i])!;
    });
    return weights.data.every(Number.isFinite) ? [{ grade: gradeOfKind(kind), channels, references, weights }] : [];
  });
}
