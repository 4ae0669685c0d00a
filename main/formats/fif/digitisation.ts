import type { Matrix } from "../../../common/math/matrix.ts";
import type { Channel, HeadPoint, Vec3 } from "../../../common/model/recording.ts";
import { checkLimit } from "../../io/limits.ts";
import { BLOCK, FRAME, TAG, TYPE } from "./codes.ts";
import { floatsAt, numberIn, structureOf } from "./decode.ts";
import { encodeNumbers, tagOf } from "./encode.ts";
import { invertRigid, rigid } from "../channels/rigid-transforms.ts";
import { type Block, findBlock, findTags, type Tag } from "./tree.ts";

/** Points of kind 1 are these landmarks, numbered from 1. */
const LANDMARKS = ["lpa", "nasion", "rpa"] as const;
const POINT_KINDS = { lpa: 1, nasion: 1, rpa: 1, hpi: 2, eeg: 3, shape: 4 } as const;

export function readHeadPoints(info: Block | undefined): HeadPoint[] {
  const block = findBlock(info, BLOCK.digitisation);
  if ((numberIn(block, TAG.frame) ?? FRAME.head) !== FRAME.head) return [];
  return findTags(block, TAG.point, TAG.pointString).flatMap((tag) => {
    const bytes = structureOf(tag, 20);
    const code = bytes.readInt32BE(0);
    const landmark = code === POINT_KINDS.lpa ? LANDMARKS[bytes.readInt32BE(4) - 1] : undefined;
    const kind = landmark ?? (code === POINT_KINDS.hpi ? "hpi" : code === POINT_KINDS.eeg ? "eeg" : "shape");
    const first = tag.kind === TAG.point ? 8 : 12;
    const length = Math.floor((bytes.length - first) / 12);
    checkLimit("headerBytes", length * 256, tag.source.name);
    return Array.from({ length }, (_, index): HeadPoint => ({
      kind,
      position: floatsAt(bytes, first + 12 * index, 3) as Vec3,
    })).filter(({ position }) => position.every(Number.isFinite));
  });
}

/** A position that was guessed from a name is not written, lest it pass for a measured one. */
export function measuredPosition({ position, standardPosition }: Channel): Channel["position"] {
  return standardPosition ? undefined : position;
}

export function electrodePoints(channels: Channel[]): HeadPoint[] {
  return channels.flatMap((channel): HeadPoint[] => {
    const position = channel.type === "eeg" && measuredPosition(channel);
    return position ? [{ kind: "eeg", position }] : [];
  });
}

export function pointTags(points: HeadPoint[]): Tag[] {
  const counts = { hpi: 0, eeg: 0, shape: 0 };
  return points.map(({ kind, position }) => {
    const number = kind === "hpi" || kind === "eeg" || kind === "shape" ? ++counts[kind] : LANDMARKS.indexOf(kind) + 1;
    const fields = [encodeNumbers("int", [POINT_KINDS[kind], number]), encodeNumbers("float", position)];
    return tagOf(TAG.point, TYPE.point, Buffer.concat(fields));
  });
}

/** The transform that a tag holds, turned round if need be, or undefined where it joins other frames. */
export function transformOf(tag: Tag, from: number, to: number): Matrix | undefined {
  const bytes = structureOf(tag, 56);
  const [x, y, z, shift] = [8, 20, 32, 44].map((offset) => floatsAt(bytes, offset, 3) as Vec3);
  const transform = rigid([x, y, z], shift);
  if (!transform.data.every(Number.isFinite)) return undefined;
  const [first, second] = [bytes.readInt32BE(0), bytes.readInt32BE(4)];
  if (first === from && second === to) return transform;
  return first === to && second === from ? invertRigid(transform) : undefined;
}

export function transformTag(from: number, to: number, transform: Matrix): Tag {
  // The rotation, then the shift; then the same of the inverse.
  const entries = [transform, invertRigid(transform)].flatMap(({ data }) =>
    [0, 1, 2, 4, 5, 6, 8, 9, 10, 3, 7, 11].map((at) => data[at]),
  );
  const fields = [encodeNumbers("int", [from, to]), encodeNumbers("float", entries)];
  return tagOf(TAG.transform, TYPE.transform, Buffer.concat(fields));
}
