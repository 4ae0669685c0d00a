import type { Sphere } from "../../common/model/head.ts";
import { type Matrix, rowOf, zeros } from "../../common/math/matrix.ts";
import {
  type Channel,
  isBrainType,
  type RecordingHeader,
  type Vec3,
  electrodePosition,
} from "../../common/model/recording.ts";
import { HEAD_LAYERS, layeredSphereField } from "./layered-sphere.ts";
import { hasUsableCoil, isMeg, megSensors } from "./meg-sensors.ts";
import type { FieldWriter } from "./sarvas.ts";
import { FEWEST_OUTLINE_POINTS, fitHeadSphere, type HeadSphere, liesOnHead } from "./sphere-fit.ts";
import { orthonormalBasis } from "./subspace.ts";
import { minus, times, unit } from "../../common/math/vec3.ts";

type Geometry = Pick<RecordingHeader, "channels" | "meg" | "projectors" | "headPoints">;

export type SensorType = "eeg" | "mag" | "grad";

export interface HeadModel {
  /** The scalp. */
  sphere: Sphere;
  /** Sources lie within this distance of the sphere's centre, in metres. */
  brainRadius: number;
  /** What was assumed, each a full sentence. */
  notes: string[];
  /** For each channel; absent where it cannot be modelled. */
  sensorTypes: (SensorType | undefined)[];
  /** The patterns over the channels that applied projectors have taken out of the samples. */
  projectedOut: Float64Array[];
  /**
   * Channels x 3: what each channel reads, in SI units, for 1 A m along x, y and z at a position in the brain
   * (head frame, metres). EEG is against infinity. The rows of channels that cannot be modelled are zero.
   */
  leadField(position: Vec3): Matrix;
}

/** A dipole has six parameters and the EEG reference takes one more, so fewer sensors fit any map perfectly. */
const FEWEST_SENSORS = 8;

/** An adult's head in the frame of the nasion and the ears. */
const USUAL_HEAD: Sphere = { centre: [0, 0, 0.04], radius: 0.09 };

/** The least distance from the brain to a pickup loop, in metres. */
const COIL_MARGIN = 0.005;

/** Projector vectors are stored in single precision, and a file may hold the same one twice. */
export const PROJECTOR_TOLERANCE = 1e-3;

const HOW_TO_ADD =
  'Add electrode positions with --electrodes FILE, or under "Electrode positions" in the Recording step.';

function listed(channels: Channel[]): string {
  const names = channels.slice(0, 5).map(({ name }) => name);
  return names.join(", ") + (channels.length > 5 ? ` and ${channels.length - 5} more` : "");
}

/** From the sphere's centre. Standard positions lie about the origin, so they give only a direction. */
function electrodeOffset({ type, position, standardPosition, bipolar }: Channel, sphere: Sphere): Vec3 | undefined {
  if (type !== "eeg" || !position || bipolar) return undefined;
  if (standardPosition) return times(unit(position), sphere.radius);
  return liesOnHead(position, sphere) ? minus(position, sphere.centre) : undefined;
}

function whyMissing(wanted: Channel[], placedCount: number, fitted: HeadSphere | undefined): string {
  const sensors = wanted.filter(({ type }) => isBrainType(type));
  if (sensors.length < FEWEST_SENSORS) {
    return `A dipole fit needs at least ${FEWEST_SENSORS} EEG or MEG channels, but there are ${sensors.length}.`;
  }
  const count =
    `A head model needs at least ${FEWEST_SENSORS} sensors with a position, ` +
    `but ${placedCount || "none"} of the ${sensors.length} have a usable one.`;
  if (sensors.every(isMeg)) {
    const unknown = new Set(sensors.flatMap((channel) => (hasUsableCoil(channel) ? [] : (channel.coil?.type ?? []))));
    const cause = unknown.size ? ` Coils of type ${[...unknown].join(", ")} are unknown or lack their geometry.` : "";
    return `${count}${cause} Open the MEG system's own file, which holds the coils' positions and types.`;
  }
  if (!fitted && sensors.filter(electrodePosition).length >= FEWEST_SENSORS) {
    return (
      "The electrode positions do not outline a head: they lie in a plane, or their sphere is not of a head's size. " +
      `Check their unit. ${HOW_TO_ADD}`
    );
  }
  return `${count} ${HOW_TO_ADD}`;
}

/** Over all channels of the recording. A projector is applied without the channels that are marked bad. */
function appliedVectors({ channels, projectors = [] }: Geometry): Float64Array[] {
  return projectors
    .filter(({ applied }) => applied)
    .flatMap(({ channels: names, vectors }) => {
      const columns = channels.map(({ name, bad }) => (bad ? -1 : names.indexOf(name)));
      return Array.from({ length: vectors.rows }, (_, i) =>
        Float64Array.from(columns, (column) => rowOf(vectors, i)[column] ?? 0),
      );
    });
}

function projectField(field: Float64Array, basis: Float64Array[]): void {
  for (const direction of basis) {
    for (let axis = 0; axis < 3; axis++) {
      let along = 0;
      for (let i = 0; i < direction.length; i++) along += direction[i] * field[3 * i + axis];
      for (let i = 0; i < direction.length; i++) field[3 * i + axis] -= along * direction[i];
    }
  }
}

/** A spherical head for the named channels, in that order, or the reason why there is none. */
export function createHeadModel(header: Geometry, channelNames: string[]): HeadModel | { missing: string } {
  const { channels } = header;
  const rows = channelNames.map((name) => channels.findIndex((channel) => channel.name === name));
  if (rows.includes(-1)) throw new Error(`The recording has no channel "${channelNames[rows.indexOf(-1)]}".`);
  const wanted = rows.map((row) => channels[row]);

  const hasMeg = wanted.some((channel) => isMeg(channel) && hasUsableCoil(channel));
  const fitted = fitHeadSphere(header);
  // MEG depends on where the centre truly is, which standard electrodes or a few measured ones do not tell.
  const isAssumed = !fitted || (hasMeg && fitted.pointCount < FEWEST_OUTLINE_POINTS);
  const { centre, radius } = isAssumed ? USUAL_HEAD : fitted;
  const sphere: Sphere = { centre: [...centre], radius };
  const offsets = channels.map((channel) => fitted && electrodeOffset(channel, sphere));
  const sensorTypes = wanted.map((channel, i) =>
    offsets[rows[i]] || (isMeg(channel) && hasUsableCoil(channel)) ? (channel.type as SensorType) : undefined,
  );
  const placedCount = sensorTypes.filter(Boolean).length;
  if (placedCount < FEWEST_SENSORS) return { missing: whyMissing(wanted, placedCount, fitted) };

  const notes: string[] = [];
  if (isAssumed) {
    notes.push(
      "No usable head shape was digitised. The head is taken to be a sphere of 90 mm radius, 40 mm above the ears.",
    );
  }
  if (wanted.some(({ standardPosition }, i) => standardPosition && sensorTypes[i])) {
    notes.push("The electrodes are at the standard positions for their names, not at measured ones.");
  }
  const unplaced = wanted.filter(({ type }, i) => isBrainType(type) && !sensorTypes[i]);
  if (unplaced.length) notes.push(`Dipoles leave out the channels without a usable position: ${listed(unplaced)}.`);

  const writers: FieldWriter[] = [];
  let brainRadius = HEAD_LAYERS[0].radius * radius;
  if (sensorTypes.includes("eeg")) {
    const electrodes = offsets.flatMap((offset, row) => (offset ? [{ row, offset }] : []));
    writers.push(layeredSphereField(electrodes));
  }
  if (hasMeg) {
    const { write, clearance, notes: megNotes } = megSensors(channels, header.meg ?? {}, sphere);
    const nearest = `A MEG sensor lies ${(clearance * 1000).toFixed(0)} mm from the head's centre`;
    if (!(clearance > radius / 2)) {
      return { missing: `${nearest}, deep inside the head. Correct the head position with the MEG system's software.` };
    }
    notes.push(...megNotes);
    if (clearance - COIL_MARGIN < brainRadius) {
      brainRadius = clearance - COIL_MARGIN;
      notes.push(`${nearest}, so dipoles are kept within ${(brainRadius * 1000).toFixed(0)} mm of it.`);
    }
    writers.push(write);
  }

  // Projectors mix in channels that were not asked for, so the field is worked out on all and picked afterwards.
  const projectors = orthonormalBasis(appliedVectors(header), PROJECTOR_TOLERANCE);
  const whole = new Float64Array(3 * channels.length);
  function leadField(position: Vec3): Matrix {
    whole.fill(0);
    for (const write of writers) write(minus(position, centre), whole);
    projectField(whole, projectors);
    const field = zeros(rows.length, 3);
    for (let i = 0; i < rows.length; i++) {
      if (sensorTypes[i]) for (let axis = 0; axis < 3; axis++) field.data[3 * i + axis] = whole[3 * rows[i] + axis];
    }
    return field;
  }
  const projectedOut = projectors.map((direction) => Float64Array.from(rows, (row) => direction[row]));
  return { sphere, brainRadius, notes, sensorTypes, projectedOut, leadField };
}
