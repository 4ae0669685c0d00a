import { basename } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { RecordingHeader } from "../../../common/model/recording.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { isLandmark, isPlaced, type LabelledPoint, toHeadFrame } from "./head-frame.ts";
import { matchNames } from "./match-names.ts";
import { readElectrodeFile } from "./read.ts";

function refuseRepeats(points: LabelledPoint[], channelLabels: Set<string>, fileName: string): void {
  for (const [label, [first, ...others]] of Map.groupBy(points, (point) => point.label)) {
    if (channelLabels.has(label) && others.some(({ position }) => position.join() !== first.position.join())) {
      throw new InputError(`${fileName} gives ${label} more than one position. Remove the wrong one.`);
    }
  }
}

/** Like `applyElectrodeFile`, but undefined where the file places none of the channels. */
export function placeElectrodes(header: RecordingHeader, path: string): RecordingHeader | undefined {
  const fileName = basename(path);
  const layout = readElectrodeFile(path);
  const points = layout.points.filter(isPlaced);
  const matches = matchNames(
    header.channels.map(({ name }) => name),
    points.map(({ label }) => label),
  );
  const used = new Set(matches.flatMap((match) => (match === undefined ? [] : [points[match].label])));
  if (used.size === 0) return undefined;
  refuseRepeats(points, used, fileName);
  const { positions, landmarks, warnings } = toHeadFrame({ ...layout, points }, fileName);

  // Earlier positions all go, because they belong to another frame.
  const channels = header.channels.map((earlier, at) => {
    const channel = { ...earlier };
    delete channel.position;
    delete channel.standardPosition;
    delete channel.bipolar;
    const match = matches[at];
    return match === undefined ? channel : { ...channel, position: positions[match] };
  });
  const unplaced = channels.filter(({ type, position }) => type === "eeg" && !position).map(({ name }) => name);
  const unused = points.map(({ label }) => label).filter((label) => !used.has(label) && !isLandmark(label));
  if (unplaced.length > 0) warnings.push(`${fileName} gives no position for ${nameList(unplaced)}.`);
  if (unused.length > 0) warnings.push(`These names in ${fileName} match no channel: ${nameList(unused)}.`);

  const placed = { ...header, channels, warnings: [...header.warnings, ...warnings] };
  // With MEG, the digitised head also places the sensors, so it stays.
  if (header.meg && header.headPoints) return placed;
  delete placed.headPoints;
  return landmarks.length > 0 ? { ...placed, headPoints: landmarks } : placed;
}

/** Gives channels the positions that a file has under their names. */
export function applyElectrodeFile(header: RecordingHeader, path: string): RecordingHeader {
  const placed = placeElectrodes(header, path);
  if (placed) return placed;
  const labels = readElectrodeFile(path)
    .points.filter(isPlaced)
    .map(({ label }) => label);
  throw new InputError(
    labels.length === 0
      ? `${basename(path)} holds no electrode positions. Choose another file.`
      : `No name in ${basename(path)} (${nameList(labels)}) matches a channel ` +
          `(${nameList(header.channels.map(({ name }) => name))}). Choose another file, or rename the channels.`,
  );
}
