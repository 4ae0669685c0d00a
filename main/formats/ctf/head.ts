import { type Matrix, multiply } from "../../../common/math/matrix.ts";
import type { Channel, HeadPoint, Vec3 } from "../../../common/model/recording.ts";
import { hypot } from "../../../common/math/vec3.ts";
import { BLOCK, FRAME } from "../fif/codes.ts";
import { pointTags, transformTag } from "../fif/digitisation.ts";
import { blockOf } from "../fif/encode.ts";
import { fitRigid, invertRigid, landmarksToHead, move } from "../channels/rigid-transforms.ts";
import type { Item } from "../fif/tree.ts";
import { DEWAR_TO_DEVICE } from "./sensors.ts";
import { numberOf, rowsOf } from "./sidecars.ts";

export interface HeadPosition {
  deviceToHead: Matrix;
  /** CTF's head frame has x to the nose and y to the left ear. */
  ctfHeadToHead: Matrix;
  points: HeadPoint[];
  /** For FIF's measurement info: MNE needs these to follow the head's movement. */
  carried: Item[];
}

const LANDMARKS = [
  ["lpa", /left ear|lpa/i],
  ["nasion", /nasion/i],
  ["rpa", /right ear|rpa/i],
] as const;
const COIL_ENTRY = /^\s*measured (.*) relative to (dewar|head).*\s+x\s*=\s*(\S+)\s+y\s*=\s*(\S+)\s+z\s*=\s*(\S+)/gim;
const LARGEST_MISFIT_METRES = 1e-3;

const fromCentimetres = (fields: string[]): Vec3 => fields.map((field) => numberOf(field) / 100) as Vec3;

/** From the .hc file, which gives the three head coils in the dewar's frame and in CTF's head frame. */
export function parseHeadCoils(text: string): HeadPosition | undefined {
  const entries = [
    ...rowsOf(text)
      .map((row) => row.join(" "))
      .join("\n")
      .matchAll(COIL_ENTRY),
  ];
  const [inDewar, inHead] = ["dewar", "head"].map((frame) =>
    LANDMARKS.flatMap(([, pattern]) => {
      const entry = entries.find((match) => pattern.test(match[1]) && match[2].toLowerCase() === frame);
      const position = entry && fromCentimetres(entry.slice(3));
      return position && hypot(position) < 10 ? [position] : [];
    }),
  );
  if (inDewar.length < 3 || inHead.length < 3) return undefined;
  const ctfHeadToHead = landmarksToHead(inHead[1], inHead[0], inHead[2]);
  const { transform, misfit } = fitRigid(inDewar, inHead);
  if (!ctfHeadToHead || !(misfit < LARGEST_MISFIT_METRES)) return undefined;

  const landmarks = (transformation: Matrix, positions: Vec3[]): HeadPoint[] =>
    LANDMARKS.map(([kind], at) => ({ kind, position: move(transformation, positions[at]) }));
  const ctfTransform = transformTag(FRAME.ctfHead, FRAME.head, ctfHeadToHead);
  return {
    deviceToHead: multiply(ctfHeadToHead, multiply(transform, invertRigid(DEWAR_TO_DEVICE))),
    ctfHeadToHead,
    points: landmarks(ctfHeadToHead, inHead),
    carried: [blockOf(BLOCK.hpiResult, pointTags(landmarks(DEWAR_TO_DEVICE, inDewar)), ctfTransform), ctfTransform],
  };
}

/**
 * Reads a .eeg or .pos file, whose rows end in a label and a position in CTF's head frame, in centimetres. A point
 * that is labelled with an electrode's name places that electrode; the others, the head's shape, are returned.
 */
export function placeDigitised(text: string, channels: Channel[], ctfHeadToHead: Matrix): HeadPoint[] {
  const electrodes = new Map(
    channels.filter(({ type }) => type === "eeg").map((channel) => [channel.name.toLowerCase(), channel]),
  );
  return rowsOf(text).flatMap((row): HeadPoint[] => {
    const stored = fromCentimetres(row.slice(-3));
    if (row.length < 4 || row.length > 5 || !(hypot(stored) > 0.01 && hypot(stored) < 1)) return [];
    const position = move(ctfHeadToHead, stored);
    const electrode = electrodes.get(row[row.length - 4].toLowerCase());
    if (electrode) electrode.position = position;
    return electrode ? [] : [{ kind: "shape", position }];
  });
}
