// The fields that eyes can make. Each eye is a current dipole, which the lid or the gaze turns upwards or sideways.
import { cross, direction, inner, minus, norm, plus, times } from "../../../common/math/vec3.ts";
import type { Channel, RecordingHeader, Vec3 } from "../../../common/model/recording.ts";
import { withStandardPositions } from "../../../common/model/standard-positions.ts";
import { sensorDirections } from "../../head/sensor-directions.ts";
import { fitHeadSphere } from "../../head/sphere-fit.ts";
import { readField } from "../../head/read-field.ts";

/** Fields over the channels that the removal reads. Channels that a model does not cover hold NaN. */
export interface EyeFields {
  kind: "eeg" | "meg";
  /** Variants for different heads and placements of the sensors; the first is the most usual. */
  vertical: Float64Array[];
  horizontal: Float64Array[];
  /** Of sources within the frontal lobes, which fall off more slowly towards the back. */
  frontalLobe: Float64Array[];
  /** For each channel, a unit vector from the centre of the head. */
  directions: (Vec3 | undefined)[];
}

/** The right eye, in head radii from the head's centre. Caps and systems of coordinates differ most in its height. */
const EYE_PLACES: Vec3[] = [
  [0.33, 0.8, -0.25],
  [0.33, 0.8, -0.1],
  [0.33, 0.8, -0.45],
  [0.33, 0.95, -0.25],
  [0.33, 0.6, -0.6],
];
const UPWARDS: Vec3[] = [
  [0, 0.4, 1],
  [0, 0, 1],
  [0, 1, 0.7],
];
const RIGHTWARDS: Vec3 = [1, 0, 0];
const LOBE_PLACES: Vec3[] = [
  [0.2, 0.15, 0.1],
  [0.2, 0.35, 0.25],
  [0.2, 0.4, 0.45],
];
const LOBE_MOMENTS: Vec3[] = [
  [0, 1, 0],
  [0, 1, 0.5],
  [0, 0.6, 1],
];
/** Fp2 and F8, against which an EEG field's size is given. */
const FOREHEAD: Vec3 = [0.29, 0.9, 0.31];
const TEMPLE: Vec3 = [0.77, 0.56, 0.31];
/** In metres, in the head frame, for MEG without a head shape. */
const USUAL_HEAD = { centre: [0, 0, 0.04] as Vec3, radius: 0.09 };

/** The sum of r / r³ over a place and its mirror image. A dipole's potential and magnetic field both follow from it. */
function pairFalloff([x, y, z]: Vec3, at: Vec3): Vec3 {
  return [minus(at, [x, y, z]), minus(at, [-x, y, z])].map((r) => times(r, norm(r) ** -3)).reduce(plus);
}

/** Where nearly all electrodes have 10-20 names, these say better where the eyes are than any file's coordinates do. */
function placedByName(header: RecordingHeader): RecordingHeader {
  const placed = (channels: Channel[]): number =>
    channels.filter(({ type, position }) => type === "eeg" && position).length;
  if (header.channels.some(({ bipolar }) => bipolar)) return header;
  const channels = withStandardPositions(header.channels.map((channel) => ({ ...channel, position: undefined })));
  return placed(channels) >= 0.8 * placed(header.channels) ? { ...header, channels, headPoints: undefined } : header;
}

/** Sized so that a blink is 1 on the forehead, and a horizontal movement 1 at the temple, or where they are larger still. */
export function eegFields(given: RecordingHeader, indices: number[]): EyeFields {
  const header = placedByName(given);
  const all = sensorDirections(header);
  const centre = fitHeadSphere(header)?.centre ?? [0, 0, 0];
  const directions = indices.map((index) => (header.channels[index].type === "eeg" ? all[index] : undefined));
  function field(place: Vec3, moment: Vec3, unitAt: Vec3): Float64Array {
    const potential = (at: Vec3): number => inner(moment, pairFalloff(place, at));
    const size = Math.max(Math.abs(potential(unitAt)), ...directions.map((at) => (at ? Math.abs(potential(at)) : 0)));
    return Float64Array.from(indices, (index, row) => {
      const at = directions[row];
      if (!at) return NaN;
      const pair = header.channels[index].bipolar?.map((end) => potential(direction(minus(end, centre))));
      return (pair ? pair[0] - pair[1] : potential(at)) / size;
    });
  }
  return {
    kind: "eeg",
    vertical: EYE_PLACES.flatMap((place) => UPWARDS.map((moment) => field(place, moment, FOREHEAD))),
    horizontal: EYE_PLACES.map((place) => field(place, RIGHTWARDS, TEMPLE)),
    frontalLobe: LOBE_PLACES.flatMap((place) => LOBE_MOMENTS.map((moment) => field(place, moment, FOREHEAD))),
    directions,
  };
}

export function megFields(header: RecordingHeader, indices: number[]): EyeFields {
  const all = sensorDirections(header);
  const channels = indices.map((index) => header.channels[index]);
  const directions = indices.map((index, row) => (channels[row].coil ? all[index] : undefined));
  const head = header.meg?.deviceToHead
    ? (fitHeadSphere(header) ?? USUAL_HEAD)
    : { ...USUAL_HEAD, centre: [0, 0, 0] as Vec3 };
  function field(place: Vec3, moment: Vec3): Float64Array {
    const inRadii = (at: Vec3): Vec3 => times(minus(at, head.centre), 1 / head.radius);
    const readings = readField({ ...header, channels }, 1, (at) => cross(moment, pairFalloff(place, inRadii(at))));
    return readings.map((value, row) => (directions[row] ? value : NaN));
  }
  // The centre of a measured head lies higher above the eyes than that of an electrode system.
  const places = EYE_PLACES.map((place) => plus(place, [0, 0, -0.2]));
  return {
    kind: "meg",
    vertical: places.flatMap((place) => UPWARDS.map((moment) => field(place, moment))),
    horizontal: places.map((place) => field(place, RIGHTWARDS)),
    frontalLobe: [],
    directions,
  };
}
