import type { RecordingHeader, Vec3 } from "../../common/model/recording.ts";
import { fitHeadSphere, fitSphere } from "./sphere-fit.ts";

/** Each channel's place in the head frame. MEG without a measured head position stays in the device frame. */
function positionsOf({ channels, meg }: RecordingHeader): (Vec3 | undefined)[] {
  const transform = meg?.deviceToHead?.data;
  return channels.map(({ position, coil, type }) => {
    if (!coil) return position;
    if (type === "ref_meg") return undefined;
    if (!transform) return coil.origin;
    return [0, 4, 8].map((row) =>
      coil.origin.reduce((sum, value, axis) => sum + transform[row + axis] * value, transform[row + 3]),
    ) as Vec3;
  });
}

/**
 * A unit vector to each sensor: from the centre of the head for electrodes, and of the helmet for MEG. That of a
 * bipolar channel points midway between its electrodes.
 */
export function sensorDirections(header: RecordingHeader): (Vec3 | undefined)[] {
  const positions = positionsOf(header);
  const head = fitHeadSphere(header)?.centre ?? [0, 0, 0];
  const coils = positions.filter((position, index): position is Vec3 =>
    Boolean(position && header.channels[index].coil),
  );
  const helmet = (coils.length >= 30 && fitSphere(coils)?.centre) || head;
  return positions.map((position, index) => {
    const offset = position?.map((value, axis) => value - (header.channels[index].coil ? helmet : head)[axis]);
    const length = Math.hypot(...(offset ?? []));
    return length ? (offset!.map((value) => value / length) as Vec3) : undefined;
  });
}

/** As `sensorDirections`, but with none for a bipolar channel, whose value is not the field at any one place. */
export function electrodeDirections(header: RecordingHeader): (Vec3 | undefined)[] {
  return sensorDirections(header).map((direction, index) => (header.channels[index].bipolar ? undefined : direction));
}
