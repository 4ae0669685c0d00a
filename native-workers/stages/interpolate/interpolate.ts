import { InputError } from "../../../common/errors.ts";
import { pickRows } from "../../../common/math/matrix.ts";
import { type Recording, type Vec3, electrodePosition } from "../../../common/model/recording.ts";
import { fitHeadSphere } from "../../head/sphere-fit.ts";
import { interpolationWeights } from "../../head/spherical-spline.ts";
import { combineSignals } from "../../linalg/products.ts";
import type { Team } from "../../backend/threads/team.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { changeChannels, channelsWhere, namesOf, withHeader } from "../../recording/channels.ts";

/** Rebuilds the bad EEG channels from the good ones by spherical splines. They are then no longer bad. */
export function interpolated(team: Team, source: Recording): Recording {
  const { header } = source;
  const bad = channelsWhere(header, (channel) => channel.type === "eeg" && channel.bad);
  if (bad.length === 0) return source;
  const good = channelsWhere(header, (channel) => channel.type === "eeg" && !channel.bad && electrodePosition(channel));
  const unplaced = bad.filter((index) => !electrodePosition(header.channels[index]));
  const sphere = fitHeadSphere(header);
  if (unplaced.length || good.length < 4 || !sphere) {
    const lack = unplaced.length
      ? `${nameList(namesOf(header, unplaced))} has no position`
      : `only ${good.length} good channels have one, and they outline no head`;
    throw new InputError(
      `Bad channels cannot be interpolated without electrode positions: ${lack}. Add an electrode file, or turn interpolation off.`,
    );
  }
  const positions = (channels: number[]): Vec3[] => channels.map((index) => header.channels[index].position!);
  const weights = interpolationWeights(positions(good), positions(bad), sphere.centre);
  const result = changeChannels(source, bad, (start, stop, wanted) =>
    combineSignals(
      team,
      pickRows(
        weights,
        wanted.map((index) => bad.indexOf(index)),
      ),
      source.read(start, stop, good),
    ),
  );
  return withHeader(result, {
    channels: result.header.channels.map((channel, index) =>
      bad.includes(index) ? { ...channel, bad: undefined } : channel,
    ),
  });
}
