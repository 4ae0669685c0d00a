import { InputError } from "../../common/errors.ts";
import { fromRows } from "../../common/math/matrix.ts";
import type { Channel, Coil, HeadPoint, Vec3 } from "../../common/model/recording.ts";
import { withStandardPositions } from "../../common/model/standard-positions.ts";
import { cross, plus, times, unit } from "../../common/math/vec3.ts";
import type { Sensors } from "./mixture.ts";

const TEN_TWENTY = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2";

/** In the order in which a growing cap takes them up: every part of the list covers the head evenly. */
const CAP = [
  TEN_TWENTY,
  "Oz FC1 FC2 CP1 CP2 FC5 FC6 CP5 CP6 AF3 AF4 PO3 PO4",
  "Fpz FCz CPz POz AFz C1 C2 C5 C6 F1 F2 P1 P2 F5 F6 P5 P6 FC3 FC4 CP3 CP4 FT7 FT8 TP7 TP8 AF7 AF8 PO7 PO8 P9 P10 Iz",
  "FCC1h FCC2h CCP1h CCP2h FCC5h FCC6h CCP5h CCP6h FFC3h FFC4h CPP3h CPP4h AFF1h AFF2h PPO1h PPO2h",
  "FT9 FT10 TP9 TP10 PO9 PO10 F9 F10 AFF5h AFF6h PPO5h PPO6h FFT7h FFT8h TPP7h TPP8h",
  "FCC3h FCC4h CCP3h CCP4h FFC1h FFC2h CPP1h CPP2h FFC5h FFC6h CPP5h CPP6h FTT7h FTT8h TTP7h TTP8h",
  "AFp1 AFp2 POO1 POO2 OI1h OI2h I1 I2 FTT9h FTT10h TPP9h TPP10h PPO9h PPO10h POO9h POO10h",
].flatMap((names) => names.split(" "));

const FEWEST_ELECTRODES = 8;
const HEAD_CENTRE: Vec3 = [0, 0, 0.04];
const HEAD_RADIUS = 0.088;
/** The half axes of the ellipsoid on which the coils lie, about the device's origin. */
const HELMET: Vec3 = [0.11, 0.122, 0.114];
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

function electrodes(names: string[]): Channel[] {
  return withStandardPositions(names.map((name) => ({ name, type: "eeg", unit: "V" })));
}

/** The reference of every simulated EEG. They are not channels of the recording. */
export const EARS = electrodes(["A1", "A2"]);

/** 19 gives the 10-20 system, 64 a 10-10 cap, and 128 a 10-05 cap. */
export function electrodeCap(count: number): Channel[] {
  if (!Number.isInteger(count) || count < FEWEST_ELECTRODES || count > CAP.length) {
    throw new InputError(`There is no cap of ${count} electrodes. Ask for ${FEWEST_ELECTRODES} to ${CAP.length}.`);
  }
  const pool = CAP.slice(0, Math.max(count, TEN_TWENTY.split(" ").length));
  return electrodes(Array.from({ length: count }, (_, i) => pool[Math.round((i * (pool.length - 1)) / (count - 1))]));
}

/** Directions from the top down along a Fibonacci spiral, evenly spread over all but the face and the neck. */
function overTheHead(count: number): Vec3[] {
  for (let total = count; ; total++) {
    const directions = Array.from({ length: total }, (_, i): Vec3 => {
      const z = 1 - (2 * i + 1) / total;
      const level = Math.sqrt(1 - z * z);
      return [level * Math.cos(i * GOLDEN_ANGLE), level * Math.sin(i * GOLDEN_ANGLE), z];
    }).filter(([, y, z]) => z > (y > 0.55 ? 0.05 : -0.45));
    if (directions.length >= count) return directions.slice(0, count);
  }
}

function helmetSites(count: number): Omit<Coil, "type">[] {
  return overTheHead(count).map((direction) => {
    const ez = unit(direction.map((value, axis) => value / HELMET[axis]) as Vec3);
    const ex = unit(cross([0, 0, 1], ez));
    return { origin: direction.map((value, axis) => value * HELMET[axis]) as Vec3, ex, ey: cross(ez, ex), ez };
  });
}

/** A spherical head, a little low in the helmet and nodding by 6 degrees. */
function withHead(channels: Channel[]): Sensors {
  const [cos, sin] = [Math.cos(Math.PI / 30), Math.sin(Math.PI / 30)];
  const deviceToHead = fromRows([
    [1, 0, 0, 0.001],
    [0, cos, -sin, 0.002],
    [0, sin, cos, HEAD_CENTRE[2] + 0.002],
    [0, 0, 0, 1],
  ]);
  const reach = Math.sqrt(HEAD_RADIUS ** 2 - HEAD_CENTRE[2] ** 2);
  const headPoints: HeadPoint[] = [
    { kind: "lpa", position: [-reach, 0, 0] },
    { kind: "nasion", position: [0, reach, 0] },
    { kind: "rpa", position: [reach, 0, 0] },
    ...overTheHead(80).map((direction): HeadPoint => ({
      kind: "shape",
      position: plus(HEAD_CENTRE, times(direction, HEAD_RADIUS)),
    })),
  ];
  return { channels, meg: { deviceToHead }, headPoints };
}

const threeDigits = (index: number): string => String(index + 1).padStart(3, "0");

/** 102 sites, each with a Neuromag magnetometer and two planar gradiometers at right angles. */
export function tripleSensorHelmet(): Sensors {
  return withHead(
    helmetSites(102).flatMap((site, index): Channel[] => {
      const name = `MEG ${threeDigits(index)}`;
      const turned = { ...site, ex: site.ey, ey: times(site.ex, -1) };
      return [
        { name: `${name}1`, type: "mag", unit: "T", coil: { type: 3024, ...site } },
        { name: `${name}2`, type: "grad", unit: "T/m", coil: { type: 3012, ...site } },
        { name: `${name}3`, type: "grad", unit: "T/m", coil: { type: 3012, ...turned } },
      ];
    }),
  );
}

/** KIT axial gradiometers. */
export function axialHelmet(count: number): Sensors {
  return withHead(
    helmetSites(count).map((site, index) => ({
      name: `MEG ${threeDigits(index)}`,
      type: "mag",
      unit: "T",
      coil: { type: 6001, ...site },
    })),
  );
}

/** The MEG sensors and the head of a real recording, without its marks, its processing or its subject. */
export function megSensorsOf({ channels, meg, headPoints }: Sensors): Sensors {
  const sensors = channels.filter(({ type, coil }) => coil && (type === "mag" || type === "grad"));
  if (sensors.length === 0 || !meg?.deviceToHead) {
    throw new InputError(
      "The recording does not say where MEG sensors lie relative to the head. Choose one with a measured head position.",
    );
  }
  return {
    channels: sensors.map(({ name, type, unit, coil }) => ({ name, type, unit, coil })),
    meg: { deviceToHead: meg.deviceToHead },
    headPoints,
  };
}

export function withChannels(sensors: Sensors, ...channels: Channel[]): Sensors {
  return { ...sensors, channels: [...sensors.channels, ...channels] };
}
