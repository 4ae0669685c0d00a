import type { Sphere } from "../../common/model/head.ts";
import { type Matrix, rowOf } from "../../common/math/matrix.ts";
import type { Channel, Coil, MegInfo, Vec3 } from "../../common/model/recording.ts";
import { type CoilPoint, coilPoints, isUsableCoil } from "./coils.ts";
import { type FieldWriter, sarvasField } from "./sarvas.ts";
import { fitSphere } from "./sphere-fit.ts";
import { minus, norm, plus, rotate } from "../../common/math/vec3.ts";

export const isMeg = ({ type }: Channel): boolean => type === "mag" || type === "grad";

export function hasUsableCoil(channel: Channel): channel is Channel & { coil: Coil } {
  return channel.coil !== undefined && isUsableCoil(channel.coil);
}

export interface MegSensors {
  write: FieldWriter;
  /** From the sphere's centre to the nearest pickup loop, in metres. */
  clearance: number;
  notes: string[];
}

/** From the device frame to the head's axes about the sphere's centre. */
function placement(channels: Channel[], toHead: Matrix | undefined, sphere: Sphere): (point: CoilPoint) => CoilPoint {
  if (toHead) {
    const shift = minus([toHead.data[3], toHead.data[7], toHead.data[11]], sphere.centre);
    return ({ position, normal, weight }) => ({
      position: plus(rotate(toHead, position), shift),
      normal: rotate(toHead, normal),
      weight,
    });
  }
  const origins = channels.filter(isMeg).filter(hasUsableCoil);
  const helmet = fitSphere(origins.map(({ coil }) => coil.origin));
  const middle: Vec3 = helmet && helmet.radius < 0.2 ? helmet.centre : [0, 0, 0];
  return (point) => ({ ...point, position: minus(point.position, middle) });
}

/** Each compensated channel takes away a weighted sum of what the reference sensors see of the same source. */
function compensation(channels: Channel[], meg: MegInfo): ((field: Float64Array) => void) | undefined {
  const table = meg.compensations?.find(({ grade }) => grade === meg.compensationGrade);
  if (!table) return undefined;
  const indexOf = (name: string): number => channels.findIndex((channel) => channel.name === name);
  const references = table.references.map(indexOf);
  if (!references.every((row) => row >= 0 && hasUsableCoil(channels[row]))) return undefined;
  const targets = table.channels
    .map((name, i) => ({ row: indexOf(name), weights: rowOf(table.weights, i) }))
    .filter(({ row }) => row >= 0 && isMeg(channels[row]) && hasUsableCoil(channels[row]));
  return (field) => {
    for (const { row, weights } of targets) {
      for (let axis = 0; axis < 3; axis++) {
        let sum = 0;
        for (let k = 0; k < weights.length; k++) sum += weights[k] * field[3 * references[k] + axis];
        field[3 * row + axis] -= sum;
      }
    }
  };
}

/** The MEG channels of a recording about a spherical head, at the compensation grade of its samples. */
export function megSensors(channels: Channel[], meg: MegInfo, sphere: Sphere): MegSensors {
  const notes: string[] = [];
  if (!meg.deviceToHead) {
    notes.push(
      "The head's position in the helmet was not measured. It is taken to be upright in the middle of the helmet, " +
        "so dipoles may lie centimetres from their place in the head.",
    );
  }
  const compensate = meg.compensationGrade ? compensation(channels, meg) : undefined;
  if (meg.compensationGrade && !compensate) {
    notes.push(
      `The samples have compensation grade ${meg.compensationGrade}, but its weights or reference sensors are ` +
        "missing from the recording. The model leaves the compensation out, which can move dipoles by centimetres.",
    );
  }
  const place = placement(channels, meg.deviceToHead, sphere);
  const sensors = channels.flatMap((channel, row) =>
    (isMeg(channel) || (compensate && channel.type === "ref_meg")) && hasUsableCoil(channel)
      ? [{ row, points: coilPoints(channel.coil).map(place) }]
      : [],
  );
  const uncompensated = sarvasField(sensors);
  return {
    write(source, field) {
      uncompensated(source, field);
      compensate?.(field);
    },
    clearance: Math.min(...sensors.flatMap(({ points }) => points.map(({ position }) => norm(position)))),
    notes,
  };
}
