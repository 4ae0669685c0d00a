import { InputError } from "../../common/errors.ts";
import type { Sphere } from "../../common/model/head.ts";
import type { Vec3 } from "../../common/model/recording.ts";
import { createHeadModel } from "../head/model.ts";
import { inner, minus, plus, times, unit } from "../../common/math/vec3.ts";
import type { Random } from "../linalg/random.ts";
import type { Sensors, Source } from "./mixture.ts";
import { between } from "./noise.ts";
import { EARS } from "./sensors.ts";

export interface Head {
  sphere: Sphere;
  isMeg: boolean;
  /** What every channel reads of a dipole whose moment is given in A m. EEG is against linked ears. */
  field(position: Vec3, moment: Vec3): Float64Array;
}

export interface DipoleSpec {
  name: string;
  /** From the head's centre, in head radii. */
  place: Vec3;
  orientation: Vec3;
  /** In A m, for one unit of the signal. */
  moment: number;
  hz?: number;
}

export function createHead(sensors: Sensors): Head {
  const isMeg = sensors.meg !== undefined;
  const channels = isMeg ? sensors.channels : [...sensors.channels, ...EARS];
  const model = createHeadModel(
    { ...sensors, channels },
    channels.map(({ name }) => name),
  );
  if ("missing" in model) throw new InputError(model.missing);
  const count = sensors.channels.length;
  return {
    sphere: model.sphere,
    isMeg,
    field(position, [x, y, z]) {
      const { data } = model.leadField(position);
      const at = (row: number): number => data[3 * row] * x + data[3 * row + 1] * y + data[3 * row + 2] * z;
      const reference = isMeg ? 0 : (at(count) + at(count + 1)) / 2;
      return Float64Array.from(sensors.channels, ({ type }, row) => at(row) - (type === "eeg" ? reference : 0));
    },
  };
}

export function positionOf({ sphere }: Head, place: Vec3): Vec3 {
  return plus(sphere.centre, times(place, sphere.radius));
}

export function randomDirection(random: Random): Vec3 {
  return unit([random.normal(), random.normal(), random.normal()]);
}

/** MEG cannot see a radial current in a sphere, so there the dipole is turned to be tangential. */
export function dipoleSource(head: Head, spec: DipoleSpec, signal: Float64Array): Source {
  const { name, place, moment, hz } = spec;
  const radial = times(place, inner(place, spec.orientation) / inner(place, place));
  const orientation = unit(head.isMeg ? minus(spec.orientation, radial) : spec.orientation);
  const position = positionOf(head, place);
  return {
    about: { name, label: "brain", position, orientation, moment, ...(hz && { hz }) },
    map: head.field(position, times(orientation, moment)),
    signal,
  };
}

/** A dipole of any orientation, somewhere at the depth of the cortex and not in the base of the skull. */
export function randomDipoleMap(random: Random, head: Head, moment: number): Float64Array {
  let direction = randomDirection(random);
  while (direction[2] < -0.15) direction = randomDirection(random);
  const position = positionOf(head, times(direction, between(random, 0.45, 0.78)));
  return head.field(position, times(randomDirection(random), moment));
}
