import type { RecordingHeader } from "../../../common/model/recording.ts";
import { BLOCK, TAG, TYPE } from "./codes.ts";
import { dateIn } from "./dates.ts";
import { blockOf, encodeItems } from "./encode.ts";
import { type Block, findBlock, isBlock, type Item, memorySource, readTree } from "./tree.ts";

/**
 * `header.carried` holds FIF blocks: the measurement info, the processing history, and a raw or epochs block with
 * the timing but without the samples. The CTF and KIT readers put there what only MNE has a use for.
 */
export function carry(items: Item[]): RecordingHeader["carried"] {
  return { format: "FIF", bytes: new Uint8Array(encodeItems(items)) };
}

export interface Carried {
  /** Empty where the recording carries nothing for FIF. */
  root: Block;
  anonymise: boolean;
  /** The true date of the acquisition, in microseconds since 1970. It tells how far the recording was cropped. */
  date?: number;
}

// What survives anonymising is listed, so that a vendor's private tag cannot slip a name through.
const ANONYMOUS_BLOCKS: number[] = [
  BLOCK.info,
  BLOCK.channel,
  BLOCK.digitisation,
  BLOCK.hpiMeasurement,
  BLOCK.hpiResult,
  BLOCK.hpiCoil,
  BLOCK.hpiSubsystem,
  BLOCK.triggerList,
  BLOCK.compensations,
  BLOCK.compensation,
  BLOCK.namedMatrix,
  BLOCK.history,
  BLOCK.historyRecord,
  BLOCK.crossTalk,
  BLOCK.sss,
  BLOCK.fineCalibration,
  BLOCK.temporalSss,
  BLOCK.activeShielding,
  BLOCK.raw,
  BLOCK.shieldedRaw,
  BLOCK.epochs,
  BLOCK.events,
];
const CHANNEL_TEXTS: number[] = [
  TAG.channelName,
  TAG.triggerChannel,
  TAG.vectorChannels,
  TAG.rowNames,
  TAG.columnNames,
];
const ANONYMOUS_TYPES: number[] = [TYPE.int, TYPE.float, TYPE.double, TYPE.channel, TYPE.point, TYPE.transform];
/** Acquisition, HPI and SSS parameters; coil types; trigger bits; the cross-talk matrix; MNE's own numbers. */
// prettier-ignore
const ANONYMOUS_KINDS = [[200, 203], [207, 282], [302, 302], [350, 351], [600, 603], [800, 800], [3502, 3803]];

function anonymous(block: Block): Block {
  const items = block.items.flatMap((item): Item[] => {
    if (isBlock(item)) return ANONYMOUS_BLOCKS.includes(item.kind) ? [anonymous(item)] : [];
    const { kind, type } = item;
    const isEventNames = block.kind === BLOCK.events && kind === TAG.comment;
    if (type === TYPE.text) return CHANNEL_TEXTS.includes(kind) || isEventNames ? [item] : [];
    const isListed = ANONYMOUS_KINDS.some(([first, last]) => kind >= first && kind <= last);
    return isListed && ANONYMOUS_TYPES.includes(type & 0xffff) ? [item] : [];
  });
  return { kind: block.kind, items };
}

export function readCarried({ carried }: RecordingHeader): Carried {
  const anonymise = carried?.anonymise === true;
  if (carried?.format !== "FIF") return { root: blockOf(BLOCK.root), anonymise };
  const { root } = readTree(memorySource("The measurement info", carried.bytes));
  return { root: anonymise ? anonymous(root) : root, anonymise, date: dateIn(findBlock(root, BLOCK.info)) };
}
