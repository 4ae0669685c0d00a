import { transpose } from "../../../common/math/matrix.ts";
import type { Projector } from "../../../common/model/recording.ts";
import { type ChannelRecord, fullNames } from "./channels.ts";
import { BLOCK, TAG } from "./codes.ts";
import { matrixIn, namesIn, numberIn, textIn } from "./decode.ts";
import { blockOf, matrixTag, namesTag, numberTag, textTag } from "./encode.ts";
import { type Block, damaged, findBlock, findBlocks } from "./tree.ts";

const KIND_FIELD = 1;
const KIND_AVERAGE_REFERENCE = 10;

export function readProjectors(info: Block, records: ChannelRecord[], fileName: string): Projector[] {
  const inFull = fullNames(records);
  return findBlocks(findBlock(info, BLOCK.projectors), BLOCK.projector).map((block, index) => {
    const name = textIn(block, TAG.comment) ?? textIn(block, TAG.name) ?? `Projector ${index + 1}`;
    const channels = inFull(namesIn(block, TAG.vectorChannels));
    const stored = matrixIn(block, TAG.vectors);
    const vectors = stored && stored.cols !== channels.length ? transpose(stored) : stored;
    if (vectors?.cols !== channels.length) {
      throw damaged(fileName, `the vectors of the projector "${name}" do not fit its ${channels.length} channels`);
    }
    return { name, channels, vectors, applied: Boolean(numberIn(block, TAG.projectorActive)) };
  });
}

export function projectorBlock({ name, channels, vectors, applied }: Projector): Block {
  const isReference = /^Average .*reference$/i.test(name);
  return blockOf(
    BLOCK.projector,
    numberTag(TAG.channelCount, "int", channels.length),
    namesTag(TAG.vectorChannels, channels),
    textTag(TAG.name, name || "Projector"),
    numberTag(TAG.projectorKind, "int", isReference ? KIND_AVERAGE_REFERENCE : KIND_FIELD),
    isReference ? undefined : numberTag(TAG.projectorTime, "float", 0),
    numberTag(TAG.vectorCount, "int", vectors.rows),
    numberTag(TAG.projectorActive, "int", Number(applied)),
    matrixTag(TAG.vectors, "float", vectors),
  );
}
